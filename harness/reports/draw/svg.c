#include "reports/draw/svg.h"

#include <glib.h>

static char *replace(const char *text, const char *pattern, const char *replacement)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);
    return g_regex_replace(regex, text, -1, 0, replacement, 0, NULL);
}

char *svg_inline(const char *path, const char *prefix)
{
    g_autofree char *file = NULL;
    if (!g_file_get_contents(path, &file, NULL, NULL))
        return NULL;
    const char *element = strstr(file, "<svg");
    if (!element || !strstr(element, "</svg>"))
        return NULL;

    /* Titles would pop up as tooltips such as "gnuplot_plot_1". */
    g_autofree char *bare =
        replace(element, "<title>.*?</title>|<desc>.*?</desc>|<!--.*?-->|\\t", "");
    /* Each match starts inside a tag, so a label that looks like an attribute is left alone. */
    g_autofree char *with_prefix = g_strdup_printf("\\1%s-", prefix);
    g_autofree char *defined = replace(bare, "(<[^<>]*\\sid=['\"])", with_prefix);
    return replace(defined, "(<[^<>]*(?:href=['\"]#|url\\(#))", with_prefix);
}
