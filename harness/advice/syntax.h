/* Reading C and C++ as it was written, before the preprocessor, since advice is given by line. */
#pragma once

#include "native/rewrite/tokens.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Tokens with operators such as -> and += whole. Directives are left out, and with `macros` the
 * name, parameters and body of each #define stand between two TOKEN_DIRECTIVEs. A TOKEN_END comes
 * before the first token as well as after the last. The caller frees the array. */
GArray *syntax_tokens(const char *text, bool macros);

static inline const Token *syntax_first(const GArray *tokens)
{
    return &g_array_index(tokens, Token, 1);
}

static inline bool syntax_is_edge(const Token *token)
{
    return token->kind == TOKEN_END || token->kind == TOKEN_DIRECTIVE;
}

/* The bracket that opens the one at `close`, or the first TOKEN_END. */
const Token *syntax_opening(const Token *close);

/* The comma, semicolon, closing bracket or edge that ends the expression at `first`. */
const Token *syntax_expression_end(const Token *first);

/* A word that is not one of the language's own. */
bool syntax_is_name(const Token *token);

typedef enum {
    BRACE_CODE,
    BRACE_MEMBERS,
    BRACE_NAMESPACE,
    BRACE_OTHER, /* an initialiser, an enum, or code that must stay a constant expression */
} BraceKind;

/* Tells them apart by what stands before the brace. */
BraceKind syntax_brace_kind(const Token *brace, bool in_code);

/* The caller frees it. */
char *syntax_text(const Token *token);
