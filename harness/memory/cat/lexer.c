#include "memory/cat/lexer.h"

#include <string.h>

static const char *const KEYWORDS[] = {
    "acyclic",      "and",         "as",
    "assert",       "begin",       "call",
    "catdep",       "debug",       "default",
    "do",           "else",        "empty",
    "end",          "enum",        "flag",
    "forall",       "from",        "fun",
    "if",           "in",          "include",
    "instructions", "irreflexive", "let",
    "match",        "not",         "procedure",
    "rec",          "show",        "subset",
    "then",         "try",         "undefined_unless",
    "unshow",       "variant",     "when",
    "with",         "_",           NULL,
};

/* Longer ones first. */
static const char *const SIGNS[] = {"||", "&&", "++", "->", "-1", "(", ")", "{",
                                    "}",  "[",  "]",  "0",  "|",  "&", "*", "~",
                                    "+",  "^",  "\\", "?",  "=",  ";", ","};

typedef struct {
    const char *file, *at;
    int line;
    GArray *tokens;
} Lexer;

static void add(Lexer *lexer, CatTokenKind kind, const char *start, size_t length)
{
    g_autofree char *text = g_strndup(start, length);
    if (kind == CAT_NAME && g_strv_contains(KEYWORDS, text))
        kind = CAT_SIGN;
    CatToken token = {kind, g_intern_string(text), lexer->line};
    g_array_append_val(lexer->tokens, token);
    lexer->at = start + length;
}

static bool starts_name(char c)
{
    return g_ascii_isalpha(c) || c == '_';
}

static size_t name_length(const char *name)
{
    const char *at = name;
    while (g_ascii_isalnum(*at) || *at == '_' || *at == '.' || (*at == '-' && at[1] != '>'))
        at++;
    return (size_t)(at - name) + (*at == '\'');
}

static bool skip_comment(Lexer *lexer, GError **error)
{
    int first_line = lexer->line;
    int depth = 0;
    do {
        if (*lexer->at == '\0')
            return fail_at(error, lexer->file, first_line, "this comment is never closed");
        int step = g_str_has_prefix(lexer->at, "(*") - g_str_has_prefix(lexer->at, "*)");
        lexer->line += *lexer->at == '\n';
        lexer->at += step == 0 ? 1 : 2;
        depth += step;
    } while (depth > 0);
    return true;
}

static bool read_string(Lexer *lexer, GError **error)
{
    const char *end = strchr(lexer->at + 1, '"');
    if (end == NULL)
        return fail_at(error, lexer->file, lexer->line, "this string is never closed");
    const char *start = lexer->at + 1;
    add(lexer, CAT_STRING, start, (size_t)(end - start));
    for (; start < end; start++)
        lexer->line += *start == '\n';
    lexer->at++;
    return true;
}

static bool read_sign(Lexer *lexer, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNS); i++) {
        if (strncmp(lexer->at, SIGNS[i], strlen(SIGNS[i])) == 0) {
            add(lexer, CAT_SIGN, lexer->at, strlen(SIGNS[i]));
            return true;
        }
    }
    g_autofree char *valid = g_utf8_make_valid(lexer->at, (gssize)strnlen(lexer->at, 4));
    return fail_at(error, lexer->file, lexer->line, "'%.*s' has no meaning in a model",
                   (int)(g_utf8_next_char(valid) - valid), valid);
}

static bool read_next(Lexer *lexer, GError **error)
{
    const char *at = lexer->at;
    if (g_ascii_isspace(*at)) {
        lexer->line += *lexer->at++ == '\n';
    } else if (at[0] == '#' || (at[0] == '/' && at[1] == '/')) {
        lexer->at += strcspn(at, "\n");
    } else if (at[0] == '(' && at[1] == '*') {
        return skip_comment(lexer, error);
    } else if (*at == '"') {
        return read_string(lexer, error);
    } else if (*at == '\'' && starts_name(at[1])) {
        add(lexer, CAT_TAG, at + 1, name_length(at + 1));
    } else if (starts_name(*at)) {
        add(lexer, CAT_NAME, at, name_length(at));
    } else {
        return read_sign(lexer, error);
    }
    return true;
}

GArray *cat_tokens(const char *file, const char *text, GError **error)
{
    g_autoptr(GArray) tokens = g_array_new(FALSE, FALSE, sizeof(CatToken));
    Lexer lexer = {file, text, 1, tokens};
    while (*lexer.at != '\0')
        if (!read_next(&lexer, error))
            return NULL;
    lexer.line = tokens->len > 0 ? g_array_index(tokens, CatToken, tokens->len - 1).line : 1;
    add(&lexer, CAT_END, lexer.at, 0);
    return g_steal_pointer(&tokens);
}
