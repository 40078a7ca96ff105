#include "base/strings.h"

#include <dlfcn.h>
#include <string.h>

bool strings_contain(const GPtrArray *strings, const char *string)
{
    return g_ptr_array_find_with_equal_func((GPtrArray *)strings, string, g_str_equal, NULL);
}

void strings_add_once(GPtrArray *strings, const char *string)
{
    if (!strings_contain(strings, string))
        g_ptr_array_add(strings, g_strdup(string));
}

void strings_take_once(GPtrArray *strings, char *string)
{
    if (strings_contain(strings, string))
        g_free(string);
    else
        g_ptr_array_add(strings, string);
}

char *stripped_line(const char *text, int number)
{
    const char *start = number > 0 ? text : NULL;
    for (; start != NULL && number > 1; number--) {
        const char *end = strchr(start, '\n');
        start = end != NULL ? end + 1 : NULL;
    }
    return start != NULL ? g_strstrip(g_strndup(start, strcspn(start, "\n"))) : NULL;
}

char *regex_replaced(const char *text, const char *pattern, const char *replacement)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    return g_regex_replace(regex, text, -1, 0, replacement, 0, NULL);
}

/* The library is loaded only now, so that the program does not depend on it. */
char *demangled(const char *symbol)
{
    typedef char *Demangler(const char *name, char *buffer, size_t *size, int *status);
    void *cxx = g_str_has_prefix(symbol, "_Z") ? dlopen("libstdc++.so.6", RTLD_LAZY) : NULL;
    Demangler *demangle = cxx ? (Demangler *)dlsym(cxx, "__cxa_demangle") : NULL;
    char *spelled = demangle ? demangle(symbol, NULL, NULL, NULL) : NULL;
    return spelled ? spelled : g_strdup(symbol);
}
