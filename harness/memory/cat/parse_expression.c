#include "memory/cat/parser.h"

/* From the loosest to the tightest. */
static const struct {
    const char *sign;
    SyntaxKind kind;
} INFIXES[] = {
    {"|", SYNTAX_UNION},       {"++", SYNTAX_ADD},         {";", SYNTAX_SEQUENCE},
    {"\\", SYNTAX_DIFFERENCE}, {"&", SYNTAX_INTERSECTION}, {"*", SYNTAX_PRODUCT},
};

static Syntax *parse_infix(CatParser *parser, size_t level);

static Syntax *named(CatParser *parser, SyntaxKind kind, const char *name)
{
    Syntax *syntax = cat_syntax(parser, kind, NULL, NULL);
    syntax->name = name;
    return syntax;
}

static Syntax *parse_item(CatParser *parser)
{
    return parse_infix(parser, 0);
}

/* Items parted by commas. One alone is not a tuple. */
static Syntax *parse_tuple(CatParser *parser, Syntax *(*parse_one)(CatParser *))
{
    Syntax *first = parse_one(parser);
    for (Syntax *last = first; cat_accept(parser, ","); last = last->next)
        last->next = parse_one(parser);
    return first->next ? cat_syntax(parser, SYNTAX_TUPLE, first, NULL) : first;
}

static bool starts_argument(const CatToken *token)
{
    static const char *const OPENINGS[] = {"(", "[", "{", "_", "0", "begin", NULL};
    return token->kind == CAT_NAME || token->kind == CAT_TAG ||
           (token->kind == CAT_SIGN && g_strv_contains(OPENINGS, token->text));
}

static Syntax *parse_enclosed(CatParser *parser, const char *closing)
{
    Syntax *inside = cat_parse_expression(parser);
    cat_expect(parser, closing);
    return inside;
}

static Syntax *parse_set(CatParser *parser)
{
    Syntax *set = cat_syntax(parser, SYNTAX_SET, NULL, NULL);
    if (cat_accept(parser, "}"))
        return set;
    Syntax **link = &set->a;
    do {
        *link = parse_item(parser);
        link = &(*link)->next;
    } while (cat_accept(parser, ","));
    cat_expect(parser, "}");
    return set;
}

Syntax *cat_parse_argument(CatParser *parser)
{
    const CatToken *token = parser->at;
    if (token->kind == CAT_NAME || token->kind == CAT_TAG) {
        parser->at++;
        return named(parser, token->kind == CAT_NAME ? SYNTAX_NAME : SYNTAX_TAG, token->text);
    }
    if (cat_accept(parser, "("))
        return cat_accept(parser, ")") ? named(parser, SYNTAX_TUPLE, NULL)
                                       : parse_enclosed(parser, ")");
    if (cat_accept(parser, "begin"))
        return parse_enclosed(parser, "end");
    if (cat_accept(parser, "["))
        return cat_syntax(parser, SYNTAX_IDENTITY, parse_enclosed(parser, "]"), NULL);
    if (cat_accept(parser, "{"))
        return parse_set(parser);
    if (cat_accept(parser, "_"))
        return named(parser, SYNTAX_ALL, NULL);
    if (!cat_accept(parser, "0"))
        cat_expected(parser, "a set or a relation");
    return named(parser, SYNTAX_EMPTY, NULL);
}

/* A star is a product when an operand follows it; `~empty` starts the next statement. */
static bool sees_product(const CatToken *star)
{
    return starts_argument(star + 1) || (cat_sees(star + 1, "~") && starts_argument(star + 2));
}

static Syntax *parse_postfix(CatParser *parser)
{
    Syntax *operand = cat_parse_argument(parser);
    if (operand->kind == SYNTAX_NAME)
        while (starts_argument(parser->at))
            operand = cat_syntax(parser, SYNTAX_APPLY, operand, cat_parse_argument(parser));
    for (;;) {
        SyntaxKind kind = SYNTAX_INVERSE;
        if (cat_accept(parser, "^"))
            cat_expect(parser, "-1");
        else if (cat_accept(parser, "+"))
            kind = SYNTAX_PLUS;
        else if (cat_accept(parser, "?"))
            kind = SYNTAX_OPTIONAL;
        else if (cat_sees(parser->at, "*") && !sees_product(parser->at) && cat_accept(parser, "*"))
            kind = SYNTAX_STAR;
        else
            return operand;
        operand = cat_syntax(parser, kind, operand, NULL);
    }
}

static Syntax *parse_prefix(CatParser *parser)
{
    Syntax *result = cat_descend(parser) && cat_accept(parser, "~")
                         ? cat_syntax(parser, SYNTAX_COMPLEMENT, parse_prefix(parser), NULL)
                         : parse_postfix(parser);
    parser->depth--;
    return result;
}

static Syntax *parse_infix(CatParser *parser, size_t level)
{
    if (level == G_N_ELEMENTS(INFIXES))
        return parse_prefix(parser);
    Syntax *left = parse_infix(parser, level + 1);
    while (cat_accept(parser, INFIXES[level].sign)) {
        left = cat_syntax(parser, INFIXES[level].kind, left, NULL);
        cat_descend(parser);
        left->b = parse_infix(parser, left->kind == SYNTAX_ADD ? level : level + 1);
        parser->depth--;
    }
    return left;
}

static Syntax *parse_parameter(CatParser *parser)
{
    return named(parser, SYNTAX_NAME,
                 cat_accept(parser, "_") ? NULL : cat_expect_kind(parser, CAT_NAME, "a name"));
}

Syntax *cat_parse_pattern(CatParser *parser)
{
    if (!cat_accept(parser, "("))
        return parse_tuple(parser, parse_parameter);
    Syntax *pattern = cat_sees(parser->at, ")") ? named(parser, SYNTAX_TUPLE, NULL)
                                                : parse_tuple(parser, parse_parameter);
    cat_expect(parser, ")");
    return pattern;
}

static Syntax *parse_function(CatParser *parser, const char *sign)
{
    Syntax *function = cat_syntax(parser, SYNTAX_FUNCTION, cat_parse_pattern(parser), NULL);
    cat_expect(parser, sign);
    function->b = cat_parse_expression(parser);
    return function;
}

static Syntax *parse_binding(CatParser *parser)
{
    Syntax *binding = cat_syntax(parser, SYNTAX_BINDING, cat_parse_pattern(parser), NULL);
    bool has_parameters =
        binding->a->kind == SYNTAX_NAME &&
        (parser->at->kind == CAT_NAME || cat_sees(parser->at, "(") || cat_sees(parser->at, "_"));
    if (!has_parameters)
        cat_expect(parser, "=");
    binding->b = has_parameters ? parse_function(parser, "=") : cat_parse_expression(parser);
    return binding;
}

Syntax *cat_parse_let(CatParser *parser)
{
    Syntax *let = named(parser, cat_accept(parser, "rec") ? SYNTAX_LET_REC : SYNTAX_LET, NULL);
    Syntax **link = &let->a;
    do {
        *link = parse_binding(parser);
        link = &(*link)->next;
    } while (cat_accept(parser, "and"));
    return let;
}

/* 'tag, _, {} or first ++ rest. */
static Syntax *parse_case(CatParser *parser)
{
    if (parser->at->kind == CAT_TAG)
        return cat_parse_argument(parser);
    if (cat_accept(parser, "{")) {
        cat_expect(parser, "}");
        return named(parser, SYNTAX_SET, NULL);
    }
    Syntax *first = parse_parameter(parser);
    if (first->name == NULL && cat_sees(parser->at, "->"))
        return first;
    cat_expect(parser, "++");
    return cat_syntax(parser, SYNTAX_ADD, first, parse_parameter(parser));
}

Syntax *cat_parse_match(CatParser *parser, Syntax *(*parse_body)(CatParser *))
{
    Syntax *match = named(parser, SYNTAX_MATCH, NULL);
    match->a = cat_parse_expression(parser);
    cat_expect(parser, "with");
    cat_accept(parser, "||");
    Syntax **link = &match->b;
    do {
        *link = cat_syntax(parser, SYNTAX_BINDING, parse_case(parser), NULL);
        cat_expect(parser, "->");
        (*link)->b = parse_body(parser);
        link = &(*link)->next;
    } while (cat_accept(parser, "||"));
    cat_expect(parser, "end");
    return match;
}

static bool parse_variant_term(CatParser *parser)
{
    bool holds = false;
    if (cat_descend(parser) && cat_accept(parser, "not")) {
        holds = !parse_variant_term(parser);
    } else if (cat_accept(parser, "(")) {
        holds = cat_parse_variant(parser);
        cat_expect(parser, ")");
    } else {
        cat_accept(parser, "variant");
        holds = g_strv_contains(parser->variants,
                                cat_expect_kind(parser, CAT_STRING, "a variant's name in quotes"));
    }
    parser->depth--;
    return holds;
}

bool cat_parse_variant(CatParser *parser)
{
    bool any = false;
    do {
        bool all = parse_variant_term(parser);
        while (cat_accept(parser, "&&"))
            all &= parse_variant_term(parser);
        any |= all;
    } while (cat_accept(parser, "||"));
    return any;
}

static Syntax *parse_comparison(CatParser *parser)
{
    Syntax *left = cat_parse_expression(parser);
    SyntaxKind kind = SYNTAX_EQUAL;
    if (cat_accept(parser, "subset"))
        kind = SYNTAX_SUBSET;
    else if (cat_accept(parser, "in"))
        kind = SYNTAX_MEMBER;
    else
        cat_expect(parser, "=");
    return cat_syntax(parser, kind, left, cat_parse_expression(parser));
}

static Syntax *parse_if(CatParser *parser)
{
    const CatToken *first = parser->at;
    while (cat_sees(first, "("))
        first++;
    bool on_variant =
        first->kind == CAT_STRING || cat_sees(first, "not") || cat_sees(first, "variant");
    bool holds = on_variant && cat_parse_variant(parser);
    Syntax *choice = named(parser, SYNTAX_IF, NULL);
    choice->a = on_variant ? NULL : parse_comparison(parser);
    cat_expect(parser, "then");
    choice->b = cat_parse_expression(parser);
    cat_expect(parser, "else");
    choice->c = cat_parse_expression(parser);
    if (!on_variant)
        return choice;
    return holds ? choice->b : choice->c;
}

Syntax *cat_parse_expression(CatParser *parser)
{
    Syntax *result = NULL;
    if (cat_descend(parser) && cat_accept(parser, "let")) {
        result = cat_parse_let(parser);
        cat_expect(parser, "in");
        result->b = cat_parse_expression(parser);
    } else if (cat_accept(parser, "try")) {
        result = cat_syntax(parser, SYNTAX_TRY, cat_parse_expression(parser), NULL);
        cat_expect(parser, "with");
        result->b = cat_parse_expression(parser);
    } else if (cat_accept(parser, "fun")) {
        result = parse_function(parser, "->");
    } else if (cat_accept(parser, "if")) {
        result = parse_if(parser);
    } else if (cat_accept(parser, "match")) {
        result = cat_parse_match(parser, cat_parse_expression);
    } else {
        result = parse_tuple(parser, parse_item);
    }
    parser->depth--;
    return result;
}
