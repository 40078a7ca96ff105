#include "reports/draw/svg.h"

#include "base/strings.h"

#include <glib.h>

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
        regex_replaced(element, "(?s)<title>.*?</title>|<desc>.*?</desc>|<!--.*?-->|\\t", "");
    /* Each match starts inside a tag, so a label that looks like an attribute is left alone. */
    g_autofree char *with_prefix = g_strdup_printf("\\1%s-", prefix);
    g_autofree char *defined = regex_replaced(bare, "(<[^<>]*\\sid=['\"])", with_prefix);
    return regex_replaced(defined, "(<[^<>]*(?:href=['\"]#|url\\(#))", with_prefix);
}
