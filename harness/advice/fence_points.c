#include "advice/fence_points.h"

#include "advice/syntax.h"

enum { NESTING_LIMIT = 200 };

typedef struct {
    GArray *points;
    GHashTable *outer_names; /* every name that appears outside the functions so far */
    const char *text;
    guint file;
    int depth;
    bool has_accessed; /* since the last point */
} Scan;

static void add_if_last_on_line(Scan *scan, const Token *token)
{
    if (token[1].line == token->line || token_is_any(token + 1, WORDS("else", "catch")))
        return;
    FencePoint point = {scan->file, token->line,
                        (size_t)(token->start - scan->text) + token->length, scan->has_accessed};
    g_array_append_val(scan->points, point);
    scan->has_accessed = false;
}

static void note_token(Scan *scan, const Token *token, bool in_code)
{
    g_autofree char *name = syntax_is_name(token) ? syntax_text(token) : NULL;
    if (in_code)
        scan->has_accessed |=
            token_is_any(token, WORDS("[", "->", "*", ".")) ||
            (name && (token_is(token + 1, "(") || g_hash_table_contains(scan->outer_names, name)));
    else if (name && token_is_any(token + 1, WORDS(",", ";", "=", "[", "{", "__attribute__")))
        g_hash_table_add(scan->outer_names, g_steal_pointer(&name));
}

static const Token *scan_braces(Scan *scan, const Token *brace, bool in_code);

/* Only a lambda within parentheses has statements. */
static const Token *scan_parentheses(Scan *scan, const Token *open, bool in_code)
{
    const Token *close = token_closing(open);
    for (const Token *token = open + 1; in_code && token < close; token++) {
        note_token(scan, token, true);
        if (token_is(token, "{"))
            token = scan_braces(scan, token, false);
    }
    return close;
}

static const Token *scan_block(Scan *scan, const Token *token, bool in_code)
{
    bool in_braceless_do = false;
    for (; token->kind != TOKEN_END && !token_is(token, "}"); token++) {
        bool ends_statement = token_is(token, ";");
        note_token(scan, token, in_code);
        if (token_is(token, "(")) {
            token = scan_parentheses(scan, token, in_code);
        } else if (token_is(token, "{")) {
            ends_statement =
                syntax_brace_kind(token, in_code) == BRACE_CODE && !token_is(token - 1, "do");
            token = scan_braces(scan, token, in_code);
            scan->has_accessed = true;
        } else if (token_is_any(token, WORDS("do", "while"))) {
            in_braceless_do = token_is(token, "do") && !token_is(token + 1, "{");
        }
        if (token->kind == TOKEN_END)
            break;
        if (in_code && ends_statement && !in_braceless_do)
            add_if_last_on_line(scan, token);
    }
    return token;
}

/* Returns the closing brace. */
static const Token *scan_braces(Scan *scan, const Token *brace, bool in_code)
{
    BraceKind kind = syntax_brace_kind(brace, in_code);
    if (kind == BRACE_OTHER || scan->depth == NESTING_LIMIT)
        return token_closing(brace);
    scan->has_accessed |= !in_code;
    if (kind == BRACE_CODE)
        add_if_last_on_line(scan, brace);
    scan->depth++;
    const Token *close = scan_block(scan, brace + 1, kind == BRACE_CODE);
    scan->depth--;
    return close;
}

static void scan_file(Scan *scan, const Sources *sources, guint file)
{
    scan->file = file;
    scan->text = sources_file(sources, file)->text;
    g_autoptr(GArray) tokens = syntax_tokens(scan->text, false);
    /* Branches of an #if may leave a brace over. */
    for (const Token *token = scan_block(scan, syntax_first(tokens), false);
         token->kind != TOKEN_END;)
        token = scan_block(scan, token + 1, false);
}

GArray *fence_points_find(const Sources *sources)
{
    g_autoptr(GHashTable) names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Scan scan = {.points = g_array_new(FALSE, FALSE, sizeof(FencePoint)), .outer_names = names};
    /* The first pass only learns the names, since a header comes after the file that uses it. */
    for (int pass = 0; pass < 2; pass++) {
        g_array_set_size(scan.points, 0);
        for (guint file = 0; file < sources->files->len; file++)
            scan_file(&scan, sources, file);
    }
    return scan.points;
}
