#include "lock/load/macros.h"

#include <string.h>

enum { EXPANSION_LIMIT = 8 };

/* What the macro's body calls with exactly the macro's parameters, or NULL. The caller frees it. */
static char *callee_of(const OutlineName *macro)
{
    g_autoptr(GString) pattern = g_string_new("^(?:do\\s*\\{|\\(void\\)|[\\s(])*([\\w:]+)");
    for (char **name = macro->parameters; name && *name; name++)
        g_string_append_printf(pattern, "%s[\\s(]*%s[\\s)]*",
                               name == macro->parameters ? "\\s*\\(" : ",", *name);
    g_string_append(pattern, "[\\s();]*(?:\\}\\s*while\\s*\\(0\\))?$");
    g_autoptr(GRegex) regex = g_regex_new(pattern->str, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return regex && g_regex_match(regex, macro->body, 0, &match) ? g_match_info_fetch(match, 1)
                                                                 : NULL;
}

const char *macro_target(const Outline *outline, const char *name)
{
    g_autofree char *current = g_strdup(name);
    for (int i = 0; i < EXPANSION_LIMIT; i++) {
        const OutlineName *macro = outline_find(outline, current, NAME_MACRO);
        if (!macro)
            break;
        g_free(current);
        current = callee_of(macro);
    }
    const OutlineName *function = outline_find(outline, current, NAME_FUNCTION);
    return function ? function->name : NULL;
}

const char *likely_object_type(const Outline *outline)
{
    const char *found = NULL;
    for (guint i = 0; i < outline->names->len; i++) {
        const OutlineName *name = outline->names->pdata[i];
        if (name->kind != NAME_TYPE || !name->own ||
            !name_matches("(lock|mutex|spin)(_t)?$", name->name))
            continue;
        if (found)
            return NULL;
        found = name->name;
    }
    return found;
}

/* Whether the body treats the parameter as the object itself, as in &(l) or (l).word. */
static bool takes_by_name(const OutlineName *macro, const char *parameter)
{
    g_autofree char *pattern =
        g_strdup_printf("\\b%s\\)?\\s*(\\.|=[^=])|(?<!&)&\\s*(\\(%s\\)|%s\\b)(?!\\s*(->|\\[))",
                        parameter, parameter, parameter);
    return name_matches(pattern, macro->body);
}

bool macro_signature(const OutlineName *macro, const Parameter *object, Signature *found,
                     GError **error)
{
    static const Parameter NUMBER = {
        .type = "int", .base_name = "int", .base = 1, .kind = BASE_INTEGER};
    bool object_taken = false;
    *found = (Signature){.name = macro->name, .file = "", .external = true};
    for (char **name = macro->parameters; name && *name && found->count < PARAMETER_LIMIT; name++) {
        Parameter *parameter = &found->parameters[found->count++];
        *parameter = NUMBER;
        if (!name_matches("^(id|tid|me|i|n|.*thread.*)$", *name)) {
            if (!object)
                return fail(
                    error,
                    "%s is a macro, so the type of `%s` is not known; add type=NAME to --functions",
                    macro->name, *name);
            *parameter =
                object_taken ? (Parameter){.type = "", .base = 2, .kind = BASE_OTHER} : *object;
            parameter->reference = takes_by_name(macro, *name);
            object_taken = true;
        }
        parameter->name = *name;
    }
    return true;
}
