/* The tokens of assembly, and of the rest of a litmus file. The first error sticks and ends the
 * input, so a parser need only make sure that its loops stop at TOKEN_END. */
#pragma once

#include "base/error.h"

#include <stdint.h>
#include <string.h>

enum { TOKEN_LENGTH_LIMIT = 100, NESTING_LIMIT = 200 };

typedef enum { TOKEN_END, TOKEN_NAME, TOKEN_NUMBER, TOKEN_SYMBOL } TokenKind;

typedef struct {
    TokenKind kind;
    char text[TOKEN_LENGTH_LIMIT + 1];
    uint64_t number;
    int line;
    bool follows_space;
} Token;

typedef struct {
    const char *label;
    const char *rest; /* what follows `token` */
    int line;
    Token token;
    bool in_c;           /* where "(*" may start a dereference */
    bool hash_is_symbol; /* as in Arm's #1; elsewhere it starts a comment */
    GString *echo;       /* when set, receives each token that is passed */
    int depth;
    GError *error;
} Scanner;

void scan_advance(Scanner *scanner);

/* Returns the current token and moves on. */
Token scan_next(Scanner *scanner);

/* The token after the current one. */
Token scan_peek(const Scanner *scanner);

/* Moves `rest` past white space and comments. */
void scan_skip_space(Scanner *scanner);

static inline bool scan_at(const Scanner *scanner, const char *text)
{
    return scanner->token.text[0] == text[0] && strcmp(scanner->token.text, text) == 0;
}

bool scan_accept(Scanner *scanner, const char *text);
void scan_expect(Scanner *scanner, const char *text);
Token scan_name(Scanner *scanner, const char *what);
uint64_t scan_number(Scanner *scanner); /* with an optional sign */

/* Counts one level of nesting, until `depth` is decremented. */
void scan_descend(Scanner *scanner);

void scan_fail(Scanner *scanner, int line, const char *format, ...) G_GNUC_PRINTF(3, 4);
void scan_expected(Scanner *scanner, const char *what);
