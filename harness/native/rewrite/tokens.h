/* Just enough of a C lexer to find statements and brackets. Comments and white space are skipped.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum { TOKEN_WORD, TOKEN_STRING, TOKEN_DIRECTIVE, TOKEN_MARK, TOKEN_END } TokenKind;

typedef struct {
    TokenKind kind;
    const char *start; /* in the text given to tokens_of */
    size_t length;
    int line; /* where it ends */
} Token;

/* Tokens, the last of which is TOKEN_END. The caller frees the array. */
GArray *tokens_of(const char *text);

/* The one that starts there, with no line. */
Token token_at(const char *start);

bool token_is(const Token *token, const char *text);

/* Whether they are spelled alike. False if either is NULL. */
bool tokens_equal(const Token *left, const Token *right);

/* Whether the token is one of the NULL-ended `texts`. */
bool token_is_any(const Token *token, const char *const *texts);

/* The bracket that closes the one at `open`, or the TOKEN_END. */
const Token *token_closing(const Token *open);
