#include "lock/load/roles.h"

#include "base/text.h"

#include <string.h>

#define ROLE(key, plain, result, parameter, ...)                                                   \
    {                                                                                              \
        key, plain, "fenceline_adapted_" plain, result, parameter,                                 \
        {                                                                                          \
            plain, __VA_ARGS__                                                                     \
        }                                                                                          \
    }

const RoleSpelling ROLES[ROLE_COUNT] = {
    [ROLE_LOCK] = ROLE("lock", "lock", "void", "id", "write_lock"),
    [ROLE_TRYLOCK] = ROLE("trylock", "trylock", "int", "id", "try_lock", "write_trylock"),
    [ROLE_UNLOCK] = ROLE("unlock", "unlock", "void", "id", "write_unlock"),
    [ROLE_READ_LOCK] = ROLE("read_lock", "read_lock", "void", "id", "lock_shared"),
    [ROLE_READ_UNLOCK] = ROLE("read_unlock", "read_unlock", "void", "id", "unlock_shared"),
    [ROLE_INIT] = ROLE("init", "lock_init", "void", "threads", "init"),
    [ROLE_NODE_INIT] = ROLE("node_init", "node_init", "void", "id", NULL),
};

GStrv split_arguments(const char *text)
{
    g_autoptr(GStrvBuilder) parts = g_strv_builder_new();
    int depth = 0;
    int angles = 0; /* of a template; inside brackets they may be operators */
    for (const char *start = text, *at = text; *text; at++) {
        depth += (*at && strchr("([{", *at)) - (*at && strchr(")]}", *at));
        if (depth == 0)
            angles += (*at == '<') - (*at == '>' && angles > 0);
        if (*at && (*at != ',' || depth > 0 || angles > 0))
            continue;
        g_autofree char *part = g_strndup(start, (size_t)(at - start));
        g_strv_builder_add(parts, g_strstrip(part));
        if (!*at)
            break;
        start = at + 1;
    }
    return g_strv_builder_end(parts);
}

static bool read_function(FunctionNames *names, LockRole role, const char *value, GError **error)
{
    g_autoptr(GRegex) form =
        g_regex_new("^(!?)([A-Za-z_][\\w:]*)\\s*(?:\\((.*)\\))?$", G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    NamedFunction *function = &names->of[role];
    if (function->name)
        return fail(error, "%s is named twice", ROLES[role].key);
    if (!g_regex_match(form, value, 0, &match) || (*value == '!' && role != ROLE_TRYLOCK))
        return fail(error, "'%s' is not a function's name", value);
    g_autofree char *arguments = g_match_info_fetch(match, 3);
    function->name = g_match_info_fetch(match, 2);
    function->arguments = arguments && *arguments ? split_arguments(arguments) : NULL;
    function->negated = *value == '!';
    return true;
}

static bool read_item(FunctionNames *names, const char *item, GError **error)
{
    g_auto(GStrv) sides = g_strsplit(item, "=", 2);
    if (!sides[0] || !sides[1] || !*g_strstrip(sides[1]))
        return fail(error, "expected lock=NAME,unlock=NAME, not '%s'", item);
    const char *key = g_strdelimit(g_strstrip(sides[0]), "-", '_');
    const char *keys[ROLE_COUNT + 2] = {[ROLE_COUNT] = "type"};
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        keys[role] = ROLES[role].key;
        if (strcmp(key, keys[role]) == 0 || g_strv_contains(ROLES[role].usual, key))
            return read_function(names, role, sides[1], error);
    }
    if (strcmp(key, "type") == 0 || strcmp(key, "class") == 0) {
        g_free(names->type);
        names->type = g_strdup(sides[1]);
        return true;
    }
    g_autofree char *suggestion = text_suggestion(key, keys);
    g_autofree char *all = g_strjoinv(", ", (char **)keys);
    return fail(error, "'%s'%s is not one of %s", key, suggestion, all);
}

FunctionNames *function_names_parse(const char *text, GError **error)
{
    g_autoptr(FunctionNames) names = g_new0(FunctionNames, 1);
    g_auto(GStrv) items = split_arguments(text ? text : "");
    for (char **item = items; *item; item++) {
        if (!read_item(names, *item, error)) {
            g_prefix_error(error, "--functions: ");
            return NULL;
        }
    }
    return g_steal_pointer(&names);
}

void function_names_free(FunctionNames *names)
{
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        g_free(names->of[role].name);
        g_strfreev(names->of[role].arguments);
    }
    g_free(names->type);
    g_free(names);
}
