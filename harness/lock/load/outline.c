#include "lock/load/outline.h"

#include "lock/load/roles.h"
#include "native/rewrite/tokens.h"

#include <string.h>

static const char WORD[] = G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_$";

static const char *const NOT_NAMES[] = {
    "__attribute__",  "__attribute",   "__asm__",  "__asm",   "asm",
    "__typeof__",     "typeof",        "decltype", "_Atomic", "_Alignas",
    "alignas",        "noexcept",      "throw",    "sizeof",  "operator",
    "_Static_assert", "static_assert", "void",     "int",     NULL};

typedef struct {
    Outline *outline;
    const char *at;
    bool own;
    int depth;           /* of brackets, other than those of namespaces */
    GPtrArray *prefixes; /* "", "a::", "a::b::" */
    /* Of the declaration being read: */
    char *first_word;
    char *last_word;
    bool after_word;
    bool says_inline;
    bool says_linkage; /* static or extern */
    bool nameless;     /* the rest is an initialiser, or belongs to a class or template */
    OutlineName *function;
} Skim;

bool name_matches(const char *pattern, const char *text)
{
    return text && g_regex_match_simple(pattern, text, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

static void name_free(void *element)
{
    OutlineName *name = element;
    g_free(name->name);
    g_strfreev(name->parameters);
    g_free(name->body);
    g_free(name);
}

/* Takes over `text`. A name keeps its first kind, unless a macro hides it. */
static OutlineName *add_name(Skim *skim, char *text, NameKind kind)
{
    OutlineName *name = g_hash_table_lookup(skim->outline->by_name, text);
    if (name && kind != NAME_MACRO) {
        g_free(text);
        return name;
    }
    name = g_new(OutlineName, 1);
    *name = (OutlineName){.name = text, .kind = kind, .own = skim->own};
    g_ptr_array_add(skim->outline->names, name);
    g_hash_table_replace(skim->outline->by_name, text, name);
    return name;
}

static OutlineName *add_last_word(Skim *skim, NameKind kind)
{
    const char *prefix = skim->prefixes->pdata[skim->prefixes->len - 1];
    return add_name(skim, g_strconcat(prefix, skim->last_word, NULL), kind);
}

static void read_macro(Skim *skim, const char *text)
{
    size_t length = strspn(text, WORD);
    OutlineName *macro = add_name(skim, g_strndup(text, length), NAME_MACRO);
    text += length;
    if (*text == '(') {
        g_autofree char *list = g_strndup(text + 1, strcspn(text + 1, ")"));
        macro->parameters = split_arguments(list);
        text += strcspn(text, " ");
    }
    macro->body = g_strstrip(g_strdup(text));
}

static void read_directive(Skim *skim)
{
    g_autofree char *line = g_strndup(skim->at, strcspn(skim->at, "\n"));
    const char *flags = strrchr(line, '"');
    skim->at += strlen(line);
    if (g_str_has_prefix(line, "#define "))
        read_macro(skim, line + strlen("#define "));
    else if (g_str_has_prefix(line, "#undef "))
        g_hash_table_remove(skim->outline->by_name, line + strlen("#undef "));
    else if (line[1] == ' ' && flags) /* a line marker, where flag 3 means a system header */
        skim->own = !strchr(flags, '3') && !strstr(line, "\"<");
}

static void end_declaration(Skim *skim)
{
    g_clear_pointer(&skim->first_word, g_free);
    g_clear_pointer(&skim->last_word, g_free);
    skim->function = NULL;
    skim->nameless = skim->says_inline = skim->says_linkage = false;
}

static void read_word(Skim *skim)
{
    size_t length = token_at(skim->at).length;
    skim->at += length;
    if (skim->depth > 0)
        return;
    g_autofree char *word = g_strndup(skim->at - length, length);
    bool qualified =
        skim->at - length > skim->outline->text && strchr(":~", *(skim->at - length - 1));
    skim->after_word = !g_strv_contains(NOT_NAMES, word);
    skim->nameless |= qualified && skim->at[strspn(skim->at, " ")] == '(';
    skim->nameless |= strcmp(word, "template") == 0 || strcmp(word, "operator") == 0;
    skim->says_inline |= strcmp(word, "inline") == 0 || g_str_has_prefix(word, "__inline");
    skim->says_linkage |= strcmp(word, "static") == 0 || strcmp(word, "extern") == 0;
    if (!skim->first_word && strcmp(word, "__extension__") != 0 && strcmp(word, "inline") != 0)
        skim->first_word = g_strdup(word);
    if (skim->after_word) {
        g_free(skim->last_word);
        skim->last_word = g_steal_pointer(&word);
    }
}

static bool starts_with(const Skim *skim, const char *word)
{
    return g_strcmp0(skim->first_word, word) == 0;
}

static void open_brace(Skim *skim)
{
    bool linkage = starts_with(skim, "extern") && g_strcmp0(skim->last_word, "extern") == 0;
    if (skim->depth > 0 || !(linkage || starts_with(skim, "namespace"))) {
        if (skim->depth++ == 0 && skim->function) {
            skim->function->has_body = true;
            skim->function->only_inline = skim->says_inline && !skim->says_linkage;
        }
        return;
    }
    const char *outer = skim->prefixes->pdata[skim->prefixes->len - 1];
    bool named = g_strcmp0(skim->last_word, skim->first_word) != 0;
    g_ptr_array_add(skim->prefixes, g_strconcat(outer, named ? skim->last_word : NULL, "::", NULL));
    end_declaration(skim);
}

static void close_brace(Skim *skim)
{
    if (skim->depth == 0 && skim->prefixes->len > 1)
        g_ptr_array_remove_index(skim->prefixes, skim->prefixes->len - 1);
    skim->depth = MAX(skim->depth - 1, 0);
    if (skim->depth == 0 && !starts_with(skim, "typedef"))
        end_declaration(skim);
}

static void read_outer_mark(Skim *skim, char mark)
{
    bool is_typedef = starts_with(skim, "typedef");
    bool pointer_follows = skim->at[strspn(skim->at, " ")] == '*';
    skim->nameless |= mark == '=';
    if (mark == '(' && skim->after_word && !skim->function && !skim->nameless && !is_typedef &&
        !pointer_follows)
        skim->function = add_last_word(skim, NAME_FUNCTION);
    if (mark != ';')
        return;
    if (skim->last_word && !skim->function && (is_typedef || starts_with(skim, "extern")))
        add_last_word(skim, is_typedef ? NAME_TYPE : NAME_EXTERN);
    end_declaration(skim);
}

static void read_mark(Skim *skim)
{
    char mark = *skim->at++;
    if (skim->depth == 0)
        read_outer_mark(skim, mark);
    if (mark == '"' || mark == '\'') {
        while (*skim->at && *skim->at != mark && *skim->at != '\n')
            skim->at += 1 + (skim->at[0] == '\\' && skim->at[1]);
        skim->at += *skim->at == mark;
    } else if (mark == '{') {
        open_brace(skim);
    } else if (mark == '}') {
        close_brace(skim);
    } else {
        skim->depth += (mark == '(' || mark == '[') - (skim->depth && (mark == ')' || mark == ']'));
    }
    skim->after_word = false;
}

Outline *outline_new(char *text)
{
    Outline *outline = g_new(Outline, 1);
    *outline = (Outline){g_ptr_array_new_with_free_func(name_free),
                         g_hash_table_new(g_str_hash, g_str_equal), text};
    g_autoptr(GPtrArray) prefixes = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(prefixes, g_strdup(""));
    Skim skim = {.outline = outline, .at = text, .prefixes = prefixes};
    while (*skim.at) {
        if (g_ascii_isspace(*skim.at))
            skim.at++;
        else if (*skim.at == '#')
            read_directive(&skim);
        else if (strchr(WORD, *skim.at))
            read_word(&skim);
        else
            read_mark(&skim);
    }
    end_declaration(&skim);
    return outline;
}

void outline_free(Outline *outline)
{
    g_hash_table_unref(outline->by_name);
    g_ptr_array_unref(outline->names);
    g_free(outline->text);
    g_free(outline);
}

const OutlineName *outline_find(const Outline *outline, const char *name, NameKind kind)
{
    const OutlineName *found = name ? g_hash_table_lookup(outline->by_name, name) : NULL;
    return found && found->kind == kind ? found : NULL;
}

bool outline_can_call(const Outline *outline, const char *name)
{
    return outline_find(outline, name, NAME_FUNCTION) || outline_find(outline, name, NAME_MACRO);
}

bool outline_mentions(const Outline *outline, const char *word)
{
    for (const char *at = outline->text; (at = strstr(at, word)); at++)
        if (strspn(at, WORD) == strlen(word) && (at == outline->text || !strchr(WORD, at[-1])))
            return true;
    return false;
}
