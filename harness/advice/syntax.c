#include "advice/syntax.h"

#include <string.h>

static bool joins_previous(const GArray *tokens, const Token *token)
{
    const Token *last = &g_array_index(tokens, Token, tokens->len - 1);
    if (last->kind != TOKEN_MARK || token->kind != TOKEN_MARK ||
        last->start + last->length != token->start)
        return false;
    Token joined = *last;
    joined.length++;
    return token_is_any(&joined,
                        WORDS("->", "++", "--", "+=", "-=", "|=", "&=", "^=", "*=", "/=", "%=",
                              "==", "!=", "<=", ">=", "&&", "||", "::", "<<", "<<="));
}

static void append(GArray *tokens, Token token)
{
    if (joins_previous(tokens, &token))
        g_array_index(tokens, Token, tokens->len - 1).length++;
    else if (!token_is(&token, "\\"))
        g_array_append_val(tokens, token);
}

static void append_macro(GArray *tokens, const Token *directive)
{
    g_autofree char *text = g_strndup(directive->start + 1, directive->length - 1);
    g_autoptr(GArray) inner = tokens_of(g_strdelimit(text, "#", '@'));
    const Token *token = &g_array_index(inner, Token, 0);
    int first_line = directive->line;
    if (!token_is(token, "define"))
        return;
    for (const char *at = text; (at = strchr(at, '\n')); at++)
        first_line--;
    append(tokens, *directive);
    while ((++token)->kind != TOKEN_END)
        append(tokens, (Token){token->kind, directive->start + 1 + (token->start - text),
                               token->length, first_line + token->line - 1});
    append(tokens, *directive);
}

GArray *syntax_tokens(const char *text, bool macros)
{
    g_autoptr(GArray) plain = tokens_of(text);
    GArray *tokens = g_array_new(FALSE, FALSE, sizeof(Token));
    g_array_append_vals(tokens, &(Token){TOKEN_END, text, 0, 0}, 1);
    for (guint i = 0; i < plain->len; i++) {
        const Token *token = &g_array_index(plain, Token, i);
        if (token->kind != TOKEN_DIRECTIVE)
            append(tokens, *token);
        else if (macros)
            append_macro(tokens, token);
    }
    return tokens;
}

const Token *syntax_opening(const Token *close)
{
    for (int depth = 0; close->kind != TOKEN_END; close--) {
        depth +=
            token_is_any(close, WORDS(")", "]", "}")) - token_is_any(close, WORDS("(", "[", "{"));
        if (depth == 0)
            break;
    }
    return close;
}

const Token *syntax_expression_end(const Token *first)
{
    for (; !syntax_is_edge(first) && !token_is_any(first, WORDS(",", ";", ")", "]", "}"));
         first++) {
        if (token_is_any(first, WORDS("(", "[", "{")))
            first = token_closing(first);
        if (first->kind == TOKEN_END)
            break;
    }
    return first;
}

bool syntax_is_name(const Token *token)
{
    return token->kind == TOKEN_WORD && !g_ascii_isdigit(*token->start) &&
           !token_is_any(token, WORDS("return", "else", "do", "if", "while", "for", "switch",
                                      "case", "goto", "sizeof", "new", "delete", "throw", "not",
                                      "and", "or", "break", "continue"));
}

/* Whether one of `words` is in the declaration that the brace continues, outside any brackets. */
static bool head_has(const Token *brace, const char *const *words)
{
    const Token *token = brace - 1;
    for (; !syntax_is_edge(token) && !token_is_any(token, WORDS(";", "{", "}", "(")); token--) {
        if (token_is_any(token, words))
            return true;
        if (token_is_any(token, WORDS(")", "]")))
            token = syntax_opening(token);
        if (token->kind == TOKEN_END)
            break;
    }
    return false;
}

/* `(Type){...}` and `struct __attribute__((x)) {...}` also follow a parenthesis. */
static bool follows_head(const Token *brace)
{
    const Token *last = brace - 1;
    while (token_is_any(last, WORDS("const", "noexcept", "override", "final", "mutable")))
        last--;
    const Token *open = token_is_any(last, WORDS(")", "]")) ? syntax_opening(last) : NULL;
    if (!open || open->kind == TOKEN_END)
        return false;
    if (token_is(last, "]"))
        return token_is_any(open - 1, WORDS("(", ",", "=", "return"));
    return token_is(open - 1, "]") ||
           (open[-1].kind == TOKEN_WORD &&
            !token_is_any(open - 1, WORDS("return", "__attribute__", "sizeof", "alignas")));
}

BraceKind syntax_brace_kind(const Token *brace, bool in_code)
{
    if (head_has(brace, WORDS("constexpr", "consteval")) && !head_has(brace, WORDS("if")))
        return BRACE_OTHER;
    if (follows_head(brace) ||
        (in_code && token_is_any(brace - 1, WORDS("else", "do", "try", ";", "{", "}", ":"))))
        return BRACE_CODE;
    if (head_has(brace, WORDS("=", "enum", "return")) || token_is(brace - 1, "]"))
        return BRACE_OTHER;
    if (head_has(brace, WORDS("->")))
        return BRACE_CODE;
    if (head_has(brace, WORDS("namespace")) || brace[-1].kind == TOKEN_STRING)
        return BRACE_NAMESPACE;
    return head_has(brace, WORDS("struct", "class", "union")) ? BRACE_MEMBERS : BRACE_OTHER;
}

char *syntax_text(const Token *token)
{
    return g_strndup(token->start, token->length);
}
