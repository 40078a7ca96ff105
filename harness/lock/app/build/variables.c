#include "lock/app/build/variables.h"

#include <string.h>

#define WORDS(...)                                                                                 \
    (const char *const[])                                                                          \
    {                                                                                              \
        __VA_ARGS__, NULL                                                                          \
    }

/* Their brackets hold no parameters. */
static const char *const SPECIFIERS[] = {"_Atomic",    "_Alignas", "alignas",  "__attribute__",
                                         "__typeof__", "typeof",   "decltype", NULL};
static const char *const TAGS[] = {"struct", "union", "enum", "class", NULL};

static bool opens(const Token *token)
{
    return token_is_any(token, WORDS("(", "[", "{"));
}

static const Token *after(const Token *token)
{
    const Token *last = opens(token) ? token_closing(token) : token;
    return last->kind == TOKEN_END ? last : last + 1;
}

static const Token *next_of(const Token *token, const char *const *marks)
{
    while (token->kind != TOKEN_END && !token_is_any(token, marks))
        token = after(token);
    return token;
}

/* A name in capitals beside the real one is a macro, such as CK_CC_CACHELINE. */
static bool is_capitals(const Token *word)
{
    for (size_t i = 0; i < word->length; i++)
        if (g_ascii_islower(word->start[i]))
            return false;
    return word->length > 2;
}

typedef struct {
    Variable variable;
    const Token *parameters; /* the `(` of a function */
    int words;
    bool in_type;     /* after `struct`, and before its tag or body */
    bool tag_named;   /* a body may follow */
    bool is_constant; /* no `*` follows the `const` */
    bool defines_nothing;
} Declaration;

static void read_word(Declaration *declaration, const Token *word)
{
    Variable *variable = &declaration->variable;
    declaration->tag_named = declaration->in_type;
    declaration->in_type = token_is_any(word, TAGS);
    if (token_is_any(word, WORDS("typedef", "extern", "using", "template", "operator")))
        declaration->defines_nothing = true;
    else if (token_is_any(word, WORDS("const", "constexpr")))
        declaration->is_constant = true;
    else if (token_is_any(word, WORDS("_Thread_local", "thread_local", "__thread")))
        variable->is_thread_local = true;
    else if (!declaration->in_type && !token_is(word, "static") && declaration->words++ > 0 &&
             !declaration->tag_named && !token_is_any(word, SPECIFIERS) && !variable->is_array &&
             !declaration->parameters && !(variable->name && is_capitals(word)))
        variable->name = word;
}

static void end_declarator(Skim *skim, Declaration *declaration, const Token *end)
{
    Variable *variable = &declaration->variable;
    variable->value_end = end;
    variable->last = next_of(end, WORDS(";"));
    if (variable->name && !declaration->parameters && !declaration->is_constant &&
        !declaration->defines_nothing && variable->last->kind != TOKEN_END)
        g_array_append_val(skim->variables, *variable);
    variable->name = variable->value = declaration->parameters = NULL;
    variable->is_array = false;
}

static void add_function(Skim *skim, const Token *open, const Token *body)
{
    const Token *last = token_closing(open) - 1;
    Function function = {open - 1, last->kind == TOKEN_WORD && last - 1 != open ? last : NULL, open,
                         token_closing(body)};
    g_array_append_val(skim->functions, function);
}

/* Gives the token after the declaration or function that starts at `first`. */
static const Token *read_declaration(Skim *skim, const Token *first)
{
    Declaration declaration = {.variable.first = first};
    Variable *variable = &declaration.variable;
    int angles = 0;
    for (const Token *token = first;; token = after(token)) {
        if (token_is(token, "=")) {
            variable->value = token;
            token = next_of(token, WORDS(",", ";"));
        }
        if (token->kind == TOKEN_END)
            return token;
        angles += token_is(token, "<") - token_is(token, ">");
        if (token_is(token, ";") || (token_is(token, ",") && angles <= 0)) {
            end_declarator(skim, &declaration, token);
            if (token_is(token, ";"))
                return token + 1;
        } else if (token_is(token, "{") && declaration.parameters) {
            add_function(skim, declaration.parameters, token);
            return after(token);
        } else if (token_is(token, "{") && token_is_any(first, WORDS("namespace", "extern"))) {
            return token + 1;
        } else if (token_is(token, "{")) {
            bool is_body = declaration.in_type || declaration.tag_named || !variable->name;
            variable->value = is_body ? NULL : token;
            declaration.words++;
            declaration.in_type = declaration.tag_named = false;
        } else if (token_is(token, "(") && token > first && !token_is_any(token - 1, SPECIFIERS)) {
            declaration.parameters = declaration.parameters ? declaration.parameters : token;
        } else if (token_is(token, "[")) {
            variable->is_array = true;
        } else if (token_is(token, "*")) {
            declaration.is_constant = false;
        } else if (token->kind == TOKEN_WORD && angles <= 0) {
            read_word(&declaration, token);
        }
    }
}

Skim *skim_new(const char *text)
{
    Skim *skim = g_new(Skim, 1);
    *skim = (Skim){tokens_of(text), g_array_new(FALSE, FALSE, sizeof(Variable)),
                   g_array_new(FALSE, FALSE, sizeof(Function))};
    const Token *token = &g_array_index(skim->tokens, Token, 0);
    while (token->kind != TOKEN_END)
        token = token->kind == TOKEN_DIRECTIVE || token_is(token, "}")
                    ? token + 1
                    : read_declaration(skim, token);
    return skim;
}

void skim_free(Skim *skim)
{
    g_array_unref(skim->tokens);
    g_array_unref(skim->variables);
    g_array_unref(skim->functions);
    g_free(skim);
}

bool is_member(const Token *word)
{
    return token_is(word - 1, ".") || (token_is(word - 1, ">") && token_is(word - 2, "-")) ||
           token_is_any(word - 1, TAGS);
}

static bool is_declared_here(const Token *word)
{
    static const char *const LEAD_TO_A_VALUE[] = {"return", "else", "do", "sizeof", "case", NULL};
    const Token *type = word - 1;
    while (token_is(type, "*"))
        type--;
    if (type->kind != TOKEN_WORD || token_is_any(type, LEAD_TO_A_VALUE))
        return false;
    return type == word - 1 || token_is_any(type - 1, TAGS) ||
           token_is_any(type - 1, WORDS("(", ",", ";", "{", "}", "const", "volatile"));
}

void find_uses(const Function *function, const Token *name, GPtrArray *uses)
{
    for (const Token *token = function->open + 1; token < function->close; token++) {
        if (!tokens_equal(token, name) || is_member(token))
            continue;
        if (is_declared_here(token))
            return;
        g_ptr_array_add(uses, (void *)token);
    }
}
