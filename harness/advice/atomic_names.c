#include "advice/atomic_names.h"

#include "advice/syntax.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    const Token *name;
    const Token *scope_end; /* NULL outside functions */
    bool is_variable, is_member, is_type;
    bool is_atomic;
    AtomicShape shape;
} Declaration;

struct AtomicNames {
    GArray *declarations;
};

typedef struct {
    const Token *end;
    BraceKind kind;
} Scope;

AtomicNames *atomic_names_new(void)
{
    AtomicNames names = {g_array_new(FALSE, FALSE, sizeof(Declaration))};
    return g_memdup2(&names, sizeof names);
}

void atomic_names_free(AtomicNames *names)
{
    g_array_unref(names->declarations);
    g_free(names);
}

static const Declaration *find_type(const AtomicNames *names, const Token *word)
{
    for (guint i = 0; i < names->declarations->len; i++) {
        const Declaration *known = &g_array_index(names->declarations, Declaration, i);
        if (known->is_type && tokens_equal(known->name, word))
            return known;
    }
    return NULL;
}

static const Token *closing_angle(const Token *open)
{
    for (int depth = 0; !syntax_is_edge(open) && !token_is_any(open, WORDS(";", "{")); open++) {
        depth += token_is(open, "<") - token_is(open, ">");
        if (depth == 0)
            return open;
    }
    return NULL;
}

/* The brackets after _Atomic or a template's name. An atomic within a container is one deeper. */
static void read_type_arguments(const Token *open, const Token *close, Declaration *type)
{
    type->is_atomic |= token_is(open - 1, "atomic");
    for (const Token *token = open; token < close; token++) {
        if (token_is_any(token, WORDS("*", "float", "double", "bool", "_Bool")))
            type->shape.is_integer = false;
        if (!type->is_atomic && token_is_any(open - 1, WORDS("array", "vector")) &&
            g_str_has_prefix(token->start, "atomic") && token - open <= 3) {
            type->is_atomic = true;
            type->shape.depth++;
        }
    }
}

static void read_type_word(const AtomicNames *names, const Token *word, Declaration *type)
{
    const Declaration *alias = find_type(names, word);
    type->is_type |= token_is(word, "typedef");
    if (alias) {
        type->is_atomic |= alias->is_atomic;
        type->shape = alias->shape;
    } else if (token_is(word, "_Atomic") ||
               (g_str_has_prefix(word->start, "atomic_") && !token_is(word, "atomic_t"))) {
        type->is_atomic = true;
    }
    if (token_is_any(word, WORDS("float", "double", "bool", "_Bool", "atomic_bool")))
        type->shape.is_integer = false;
}

/* Reads the words of a type, and returns what follows them: the first declarator, if any. */
static const Token *read_type(const AtomicNames *names, const Token *token, Declaration *type)
{
    for (bool has_word = false; syntax_is_name(token) || token_is(token, "::"); token++) {
        bool is_attribute = token_is_any(token, WORDS("_Alignas", "alignas", "__attribute__"));
        const Token *close =
            token_is(token + 1, "<") ? closing_angle(token + 1)
            : token_is(token + 1, "(") && (is_attribute || token_is(token, "_Atomic"))
                ? token_closing(token + 1)
                : NULL;
        if (has_word && !close &&
            token_is_any(token + 1, WORDS("[", "=", ",", ";", ")", "{", "(", ":", "__attribute__")))
            break;
        if (close && close->kind == TOKEN_END)
            break;
        read_type_word(names, token, type);
        if (close && !is_attribute)
            read_type_arguments(token + 1, close, type);
        has_word = true;
        token = close ? close : token;
    }
    return token;
}

/* Returns the token that ends the declarator and its initialiser, or NULL if there is none. */
static const Token *read_declarator(const Token *token, Declaration *declared)
{
    for (; token_is_any(token, WORDS("*", "&", "const", "volatile", "restrict", "_Atomic"));
         token++) {
        declared->shape.depth += token_is(token, "*");
        if (token_is(token, "_Atomic"))
            *declared = (Declaration){.is_type = declared->is_type, .is_atomic = true};
    }
    if (!syntax_is_name(token))
        return NULL;
    declared->name = token;
    for (token++; token_is(token, "[") && token_closing(token)->kind != TOKEN_END;
         token = token_closing(token) + 1)
        declared->shape.depth++;
    if (token_is(token, "(")) {
        /* A C++ variable may be given its value so; anything else is a function. */
        const Token *close = token_closing(token);
        return declared->is_atomic && close->kind != TOKEN_END &&
                       token_is_any(close + 1, WORDS(",", ";"))
                   ? close + 1
                   : NULL;
    }
    return token_is_any(token, WORDS("=", ",", ";", ")", "{", ":", "__attribute__"))
               ? syntax_expression_end(token)
               : NULL;
}

/* Parameters and a loop's variable last to the end of the statement after their parenthesis. */
static const Token *end_of_parenthesised(const Token *token)
{
    while (token_is_any(token = syntax_expression_end(token), WORDS(",", ";")))
        token++;
    while (token->kind != TOKEN_END && !token_is_any(token, WORDS("{", ";")))
        token++;
    return token_is(token, "{") ? token_closing(token) : token;
}

static void read_declaration(AtomicNames *names, const Token *first, Scope scope, bool is_cxx)
{
    Declaration type = {.shape.is_integer = true};
    bool is_alias =
        token_is(first, "using") && syntax_is_name(first + 1) && token_is(first + 2, "=");
    bool is_parameter = token_is_any(first - 1, WORDS("(", ","));
    const Token *token = read_type(names, is_alias ? first + 3 : first, &type);
    if (is_alias) {
        Declaration alias = {first + 1, .is_type = true, type.is_atomic, type.shape};
        g_array_append_val(names->declarations, alias);
    }
    /* In a call, `a * b` and `a & b` declare nothing. */
    if (is_alias || token == first ||
        (is_parameter && scope.kind == BRACE_CODE && token == first + 1 && !syntax_is_name(token)))
        return;
    for (Declaration next = type; (token = read_declarator(token, &next)); next = type, token++) {
        next.scope_end = is_parameter               ? end_of_parenthesised(first)
                         : scope.kind == BRACE_CODE ? scope.end
                                                    : NULL;
        next.is_member = !next.is_type && !is_parameter && scope.kind == BRACE_MEMBERS;
        next.is_variable = !next.is_type && (!next.is_member || is_cxx);
        g_array_append_val(names->declarations, next);
        if (is_parameter || !token_is(token, ","))
            break;
    }
}

void atomic_names_learn(AtomicNames *names, const GArray *tokens, bool is_cxx)
{
    g_autoptr(GArray) scopes = g_array_new(FALSE, FALSE, sizeof(Scope));
    Scope scope = {NULL, BRACE_NAMESPACE};
    for (const Token *token = syntax_first(tokens); token->kind != TOKEN_END; token++) {
        if (token == scope.end) {
            scope = g_array_index(scopes, Scope, scopes->len - 1);
            g_array_set_size(scopes, scopes->len - 1);
        } else if (token_is(token, "{")) {
            g_array_append_val(scopes, scope);
            scope =
                (Scope){token_closing(token), syntax_brace_kind(token, scope.kind == BRACE_CODE)};
        } else if (syntax_is_edge(token - 1) ||
                   token_is_any(token - 1, WORDS(";", "{", "}", "(", ",", ":"))) {
            read_declaration(names, token, scope, is_cxx);
        }
    }
}

/* Tokens of different files lie in different arrays, so they are compared as numbers. */
static bool is_between(const Token *token, const Token *first, const Token *last)
{
    return (uintptr_t)token >= (uintptr_t)first && (uintptr_t)token <= (uintptr_t)last;
}

const AtomicShape *atomic_names_find(const AtomicNames *names, const Token *name)
{
    bool is_member = token_is_any(name - 1, WORDS(".", "->"));
    const Declaration *local = NULL;
    const Declaration *outer = NULL;
    bool is_ambiguous = false;
    for (guint i = 0; i < names->declarations->len; i++) {
        const Declaration *known = &g_array_index(names->declarations, Declaration, i);
        if (known->name == name)
            return NULL;
        if (!(is_member ? known->is_member : known->is_variable) ||
            !tokens_equal(known->name, name))
            continue;
        if (known->scope_end) {
            local = is_between(name, known->name, known->scope_end) ? known : local;
            continue;
        }
        is_ambiguous |= outer && (outer->is_atomic != known->is_atomic ||
                                  outer->shape.depth != known->shape.depth);
        outer = known;
    }
    const Declaration *meant = local ? local : is_ambiguous ? NULL : outer;
    return meant && meant->is_atomic ? &meant->shape : NULL;
}
