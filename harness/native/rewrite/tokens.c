#include "native/rewrite/tokens.h"

#include <string.h>

static bool is_word_character(char character)
{
    return g_ascii_isalnum(character) || character == '_' || character == '$' ||
           (unsigned char)character >= 0x80;
}

/* The end of the comment at `at`, which is `at` itself when there is none. */
static const char *after_comment(const char *at)
{
    if (at[0] == '/' && at[1] == '/')
        return at + strcspn(at, "\n");
    if (at[0] != '/' || at[1] != '*')
        return at;
    const char *end = strstr(at + 2, "*/");
    return end != NULL ? end + 2 : at + strlen(at);
}

static const char *after_blanks(const char *at)
{
    for (;;) {
        const char *next = g_ascii_isspace(*at) ? at + 1 : after_comment(at);
        if (next == at)
            return at;
        at = next;
    }
}

static const char *after_quoted(const char *at)
{
    char quote = *at++;
    while (*at != '\0' && *at != quote && *at != '\n')
        at += at[0] == '\\' && at[1] != '\0' ? 2 : 1;
    return *at == quote ? at + 1 : at;
}

/* The end of a raw string such as R"x(...)x" that starts at `at`, or NULL. */
static const char *after_raw_string(const char *at)
{
    size_t length = at[1] == '"' ? strcspn(at + 2, "() \\\n") : 0;
    if (at[1] != '"' || at[2 + length] != '(')
        return NULL;
    g_autofree char *closing = g_strdup_printf(")%.*s\"", (int)length, at + 2);
    const char *end = strstr(at, closing);
    return end != NULL ? end + strlen(closing) : NULL;
}

static bool is_digit_separator(const char *word, const char *at)
{
    return g_ascii_isdigit(*word) && *at == '\'' && g_ascii_isalnum(at[1]);
}

static const char *after_directive(const char *at)
{
    while (*at != '\0' && *at != '\n') {
        const char *next = *at == '"' ? after_quoted(at) : after_comment(at);
        at = next != at ? next : at + (at[0] == '\\' && at[1] != '\0' ? 2 : 1);
    }
    return at;
}

Token token_at(const char *start)
{
    Token token = {.kind = TOKEN_MARK, .start = start};
    const char *end = start + 1;

    if (*start == '\0') {
        token.kind = TOKEN_END;
        end = start;
    } else if (*start == '#') {
        token.kind = TOKEN_DIRECTIVE;
        end = after_directive(start);
    } else if (*start == '"' || *start == '\'') {
        token.kind = TOKEN_STRING;
        end = after_quoted(start);
    } else if (*start == 'R' && after_raw_string(start) != NULL) {
        token.kind = TOKEN_STRING;
        end = after_raw_string(start);
    } else if (is_word_character(*start)) {
        token.kind = TOKEN_WORD;
        while (is_word_character(*end) || is_digit_separator(start, end))
            end++;
    }
    token.length = (size_t)(end - start);
    return token;
}

GArray *tokens_of(const char *text)
{
    GArray *tokens = g_array_new(FALSE, FALSE, sizeof(Token));
    int line = 1;
    Token token;

    do {
        token = token_at(after_blanks(text));
        for (; text < token.start + token.length; text++)
            line += *text == '\n';
        token.line = line;
        g_array_append_val(tokens, token);
    } while (token.kind != TOKEN_END);
    return tokens;
}

bool token_is(const Token *token, const char *text)
{
    return strncmp(token->start, text, token->length) == 0 && strlen(text) == token->length;
}

bool tokens_equal(const Token *left, const Token *right)
{
    return left && right && left->length == right->length &&
           memcmp(left->start, right->start, left->length) == 0;
}

bool token_is_any(const Token *token, const char *const *texts)
{
    while (*texts != NULL && !token_is(token, *texts))
        texts++;
    return *texts != NULL;
}

const Token *token_closing(const Token *open)
{
    int depth = 0;

    for (; open->kind != TOKEN_END; open++) {
        if (open->kind == TOKEN_MARK)
            depth += (strchr("([{", *open->start) != NULL) - (strchr(")]}", *open->start) != NULL);
        if (depth == 0)
            break;
    }
    return open;
}
