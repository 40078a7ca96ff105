#include "native/rewrite/fence_points.h"

#include "native/rewrite/tokens.h"

typedef struct {
    const GArray *lines;
    const char *statement;
    const char *copied; /* the text before this is in `result` */
    GString *result;
} Insertion;

typedef enum { BLOCK_OF_FUNCTION, BLOCK_OF_DO, BLOCK_OTHER } BlockKind;

bool lines_contain(const GArray *lines, int line)
{
    for (guint i = 0; lines != NULL && i < lines->len; i++)
        if (g_array_index(lines, int, i) == line)
            return true;
    return false;
}

static void insert_if_last_on_line(Insertion *insertion, const Token *token)
{
    const Token *next = token + 1;
    bool last_on_line = next->line > token->line;

    while (next->kind == TOKEN_DIRECTIVE)
        next++;
    if (!last_on_line || token_is(next, "else") ||
        (insertion->lines != NULL && !lines_contain(insertion->lines, token->line)))
        return;
    const char *end = token->start + token->length;
    g_string_append_len(insertion->result, insertion->copied, end - insertion->copied);
    g_string_append_printf(insertion->result, " %s", insertion->statement);
    insertion->copied = end;
}

/* Tells code from an initialiser or the members of a type, by what stands before the brace. */
static bool opens_code(const Token *before, bool in_code)
{
    static const char *const BEFORE_CODE[] = {"else", "do", ";", "{", "}", ":", NULL};
    return token_is(before, ")") || (in_code && token_is_any(before, BEFORE_CODE));
}

/* `(Type){...}` and `struct __attribute__((x)) {...}` also follow a parenthesis. */
static bool heads_code(const Token *before_parenthesis)
{
    static const char *const NOT_A_HEAD[] = {"return", "__attribute__", "sizeof", NULL};
    return before_parenthesis != NULL && before_parenthesis->kind == TOKEN_WORD &&
           !token_is_any(before_parenthesis, NOT_A_HEAD);
}

static void insert_in_code(Insertion *insertion, const Token *token)
{
    g_autoptr(GArray) blocks = g_array_new(FALSE, FALSE, sizeof(BlockKind));
    const Token *before = NULL;
    bool after_head = false;
    bool in_braceless_do = false;

    for (; token->kind != TOKEN_END; token++) {
        bool can_follow = false;
        if (token->kind == TOKEN_DIRECTIVE)
            continue;
        if (token_is(token, "(")) {
            after_head = heads_code(before);
            token = token_closing(token);
        } else if (token_is(token, "{")) {
            can_follow = before != NULL && opens_code(before, blocks->len > 0) &&
                         (after_head || !token_is(before, ")"));
            BlockKind kind = blocks->len == 0 ? BLOCK_OF_FUNCTION : BLOCK_OTHER;
            if (can_follow && token_is(before, "do"))
                kind = BLOCK_OF_DO;
            if (can_follow)
                g_array_append_val(blocks, kind);
            else
                token = token_closing(token);
        } else if (token_is(token, "}") && blocks->len > 0) {
            can_follow = g_array_index(blocks, BlockKind, blocks->len - 1) == BLOCK_OTHER;
            g_array_set_size(blocks, blocks->len - 1);
        } else if (token_is(token, ";")) {
            can_follow = blocks->len > 0;
        } else if (token_is(token, "do") || token_is(token, "while")) {
            in_braceless_do = token_is(token, "do") && !token_is(token + 1, "{");
        }
        if (token->kind == TOKEN_END)
            break;
        if (can_follow && !in_braceless_do)
            insert_if_last_on_line(insertion, token);
        before = token;
    }
}

char *insert_after_lines(const char *text, const GArray *lines, const char *statement)
{
    g_autoptr(GArray) tokens = tokens_of(text);
    Insertion insertion = {lines, statement, text, g_string_new(NULL)};

    insert_in_code(&insertion, &g_array_index(tokens, Token, 0));
    g_string_append(insertion.result, insertion.copied);
    return g_string_free(insertion.result, FALSE);
}
