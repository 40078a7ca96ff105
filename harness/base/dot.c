#include "base/dot.h"

#include <glib.h>

char *dot_quote(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *quoted = g_string_new("\"");
    for (const char *at = valid; *at; at++) {
        if (*at == '"' || *at == '\\')
            g_string_append_printf(quoted, "\\%c", *at);
        else if (*at == '\n')
            g_string_append(quoted, "\\n");
        else if (*at == '&')
            g_string_append(quoted, "&amp;");
        else
            g_string_append_c(quoted, g_ascii_iscntrl(*at) ? ' ' : *at);
    }
    return g_string_free(g_string_append_c(quoted, '"'), FALSE);
}
