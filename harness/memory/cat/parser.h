/* What the two halves of the parser share. After an error it sees only the end of the file, so
 * every function returns a tree and the error is tested once. */
#pragma once

#include "memory/cat/lexer.h"
#include "memory/cat/syntax.h"

typedef struct {
    Arena *arena;
    const char *file;
    const char *const *variants;
    const CatToken *at, *end;
    int depth;
    GError *error;
} CatParser;

static inline bool cat_sees(const CatToken *token, const char *sign)
{
    return token->kind == CAT_SIGN && strcmp(token->text, sign) == 0;
}

bool cat_accept(CatParser *parser, const char *sign);
void cat_expect(CatParser *parser, const char *sign);
void cat_expected(CatParser *parser, const char *what);
const char *cat_expect_kind(CatParser *parser, CatTokenKind kind, const char *what);

/* Counts a level of nesting, which the caller takes off `depth` again. False past the limit. */
bool cat_descend(CatParser *parser);

/* On the line of the last token read. */
Syntax *cat_syntax(CatParser *parser, SyntaxKind kind, Syntax *a, Syntax *b);

Syntax *cat_parse_expression(CatParser *parser);
Syntax *cat_parse_argument(CatParser *parser);
Syntax *cat_parse_pattern(CatParser *parser);
Syntax *cat_parse_let(CatParser *parser); /* after `let`, and up to `in` */
Syntax *cat_parse_match(CatParser *parser, Syntax *(*parse_body)(CatParser *));
bool cat_parse_variant(CatParser *parser);
