#include "memory/cat/parser.h"

const char *const CHECK_KIND_NAMES[CHECK_KIND_COUNT] = {
    [CHECK_ACYCLIC] = "acyclic", [CHECK_IRREFLEXIVE] = "irreflexive", [CHECK_EMPTY] = "empty"};

bool cat_accept(CatParser *parser, const char *sign)
{
    bool seen = cat_sees(parser->at, sign);
    parser->at += seen;
    return seen;
}

void cat_expected(CatParser *parser, const char *what)
{
    const CatToken *token = parser->at;
    if (parser->error == NULL && token->kind == CAT_END)
        fail_at(&parser->error, parser->file, token->line, "expected %s, but the file ends", what);
    else if (parser->error == NULL)
        fail_at(&parser->error, parser->file, token->line, "expected %s, not '%.60s'", what,
                token->text);
    parser->at = parser->end;
}

void cat_expect(CatParser *parser, const char *sign)
{
    if (cat_accept(parser, sign))
        return;
    g_autofree char *quoted = g_strdup_printf("'%s'", sign);
    cat_expected(parser, quoted);
}

const char *cat_expect_kind(CatParser *parser, CatTokenKind kind, const char *what)
{
    if (parser->at->kind == kind)
        return parser->at++->text;
    cat_expected(parser, what);
    return "";
}

bool cat_descend(CatParser *parser)
{
    if (++parser->depth <= CAT_NESTING_LIMIT)
        return true;
    if (parser->error == NULL)
        fail_at(&parser->error, parser->file, parser->at->line,
                "this is nested more deeply than the limit of %d", CAT_NESTING_LIMIT);
    parser->at = parser->end;
    return false;
}

Syntax *cat_syntax(CatParser *parser, SyntaxKind kind, Syntax *a, Syntax *b)
{
    return ARENA_NEW(parser->arena, Syntax, kind, parser->at[-1].line, parser->file, .a = a,
                     .b = b);
}

static Syntax *parse_block(CatParser *parser);

static Syntax *nothing(CatParser *parser)
{
    return cat_syntax(parser, SYNTAX_BLOCK, NULL, NULL);
}

static Syntax *with_name(CatParser *parser, SyntaxKind kind)
{
    Syntax *statement = cat_syntax(parser, kind, NULL, NULL);
    statement->name = cat_expect_kind(parser, CAT_NAME, "a name");
    return statement;
}

static const char *parse_as(CatParser *parser)
{
    return cat_accept(parser, "as") ? cat_expect_kind(parser, CAT_NAME, "a name") : NULL;
}

static Syntax *parse_check(CatParser *parser)
{
    static const char *const ROLES[] = {[ROLE_FLAG] = "flag",
                                        [ROLE_UNDEFINED_UNLESS] = "undefined_unless",
                                        [ROLE_ASSERT] = "assert"};
    Syntax *check = cat_syntax(parser, SYNTAX_CHECK, NULL, NULL);
    check->line = parser->at->line;
    for (size_t role = 0; role < G_N_ELEMENTS(ROLES) && check->role == ROLE_AXIOM; role++)
        if (ROLES[role] != NULL && cat_accept(parser, ROLES[role]))
            check->role = (CheckRole)role;
    check->negated = cat_accept(parser, "~");
    while (check->check < CHECK_KIND_COUNT && !cat_accept(parser, CHECK_KIND_NAMES[check->check]))
        check->check++;
    if (check->check == CHECK_KIND_COUNT)
        cat_expected(parser, "a statement such as let, acyclic, irreflexive or empty");
    check->a = cat_parse_expression(parser);
    check->name = parse_as(parser);
    return check;
}

static Syntax *parse_let(CatParser *parser)
{
    Syntax *let = cat_parse_let(parser);
    if (let->kind == SYNTAX_LET_REC && cat_accept(parser, "when"))
        let->next = parse_check(parser);
    cat_accept(parser, "in");
    return cat_syntax(parser, SYNTAX_BLOCK, let, NULL);
}

/* What only steers herd's drawings. */
static Syntax *parse_show(CatParser *parser)
{
    cat_parse_expression(parser);
    parse_as(parser);
    return nothing(parser);
}

/* Says which annotations each kind of event may have; it changes no verdict. */
static Syntax *parse_instructions(CatParser *parser)
{
    cat_expect_kind(parser, CAT_NAME, "a kind of event");
    cat_parse_argument(parser);
    return nothing(parser);
}

static Syntax *parse_include(CatParser *parser)
{
    Syntax *include = cat_syntax(parser, SYNTAX_INCLUDE, NULL, NULL);
    include->name = cat_expect_kind(parser, CAT_STRING, "a file's name in quotes");
    return include;
}

static Syntax *parse_enum(CatParser *parser)
{
    Syntax *tags = with_name(parser, SYNTAX_ENUM);
    cat_expect(parser, "=");
    cat_accept(parser, "||");
    Syntax **link = &tags->a;
    do {
        *link = cat_syntax(parser, SYNTAX_TAG, NULL, NULL);
        (*link)->name = cat_expect_kind(parser, CAT_TAG, "a tag such as 'once");
        link = &(*link)->next;
    } while (cat_accept(parser, "||"));
    return tags;
}

static Syntax *parse_procedure(CatParser *parser)
{
    cat_accept(parser, "rec");
    Syntax *procedure = with_name(parser, SYNTAX_PROCEDURE);
    procedure->a = cat_parse_pattern(parser);
    cat_expect(parser, "=");
    procedure->b = parse_block(parser);
    cat_expect(parser, "end");
    return procedure;
}

static Syntax *parse_call(CatParser *parser)
{
    Syntax *call = cat_syntax(parser, SYNTAX_CALL, with_name(parser, SYNTAX_NAME), NULL);
    call->b = cat_parse_argument(parser);
    call->name = parse_as(parser);
    return call;
}

static Syntax *parse_forall(CatParser *parser)
{
    Syntax *forall = with_name(parser, SYNTAX_FORALL);
    cat_expect(parser, "in");
    forall->a = cat_parse_expression(parser);
    cat_expect(parser, "do");
    forall->b = parse_block(parser);
    cat_expect(parser, "end");
    return forall;
}

static Syntax *parse_with(CatParser *parser)
{
    Syntax *with = with_name(parser, SYNTAX_WITH);
    cat_expect(parser, "from");
    with->a = cat_parse_expression(parser);
    return with;
}

static Syntax *parse_if(CatParser *parser)
{
    bool holds = cat_parse_variant(parser);
    Syntax *then = parse_block(parser);
    Syntax *otherwise = cat_accept(parser, "else") ? parse_block(parser) : nothing(parser);
    cat_expect(parser, "end");
    return holds ? then : otherwise;
}

static Syntax *parse_match(CatParser *parser)
{
    return cat_parse_match(parser, parse_block);
}

static Syntax *parse_statement(CatParser *parser)
{
    static const struct {
        const char *keyword;
        Syntax *(*parse)(CatParser *);
    } STATEMENTS[] = {
        {"let", parse_let},
        {"show", parse_show},
        {"unshow", parse_show},
        {"debug", parse_show},
        {"instructions", parse_instructions},
        {"default", parse_instructions},
        {"include", parse_include},
        {"enum", parse_enum},
        {"procedure", parse_procedure},
        {"call", parse_call},
        {"forall", parse_forall},
        {"with", parse_with},
        {"if", parse_if},
        {"match", parse_match},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(STATEMENTS); i++)
        if (cat_accept(parser, STATEMENTS[i].keyword))
            return STATEMENTS[i].parse(parser);
    return parse_check(parser);
}

static bool ends_block(const CatToken *token)
{
    return token->kind == CAT_END || cat_sees(token, "end") || cat_sees(token, "else") ||
           cat_sees(token, "||");
}

static Syntax *parse_block(CatParser *parser)
{
    Syntax *block = nothing(parser);
    cat_descend(parser);
    for (Syntax **link = &block->a; !ends_block(parser->at); link = &(*link)->next)
        *link = parse_statement(parser);
    parser->depth--;
    return block;
}

/* An architecture and a title, both optional. The second is on the line of the first, so that a
 * misspelt keyword is not taken for one. */
static void skip_title(CatParser *parser)
{
    const CatToken *first = parser->at;
    parser->at += first->kind == CAT_NAME || first->kind == CAT_STRING;
    if (first->kind == CAT_NAME)
        parser->at += parser->at->kind == CAT_STRING ||
                      (parser->at->kind == CAT_NAME && parser->at->line == first->line);
    cat_accept(parser, "catdep");
}

const Syntax *cat_parse(Arena *arena, const char *file, const char *text,
                        const char *const *variants, GError **error)
{
    g_autoptr(GArray) tokens = cat_tokens(file, text, error);
    if (tokens == NULL)
        return NULL;
    /* So that there is always a last token read. */
    g_array_prepend_vals(tokens, &(CatToken){CAT_END, "", 1}, 1);
    CatParser parser = {arena, g_intern_string(file), variants,
                        .at = &g_array_index(tokens, CatToken, 1),
                        .end = &g_array_index(tokens, CatToken, tokens->len - 1)};
    skip_title(&parser);
    const Syntax *block = parse_block(&parser);
    if (parser.at != parser.end)
        cat_expected(&parser, "a statement");
    if (parser.error == NULL)
        return block;
    g_propagate_error(error, parser.error);
    return NULL;
}
