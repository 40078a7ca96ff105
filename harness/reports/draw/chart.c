#include "reports/draw/chart.h"

#include "base/units.h"
#include "reports/draw/charts/layout.h"

#include <math.h>

/* In characters. A longer label would leave no room for the data. */
enum { LABEL_LIMIT = 44, LABEL_HEAD = 14 };

Chart *chart_new(ChartStyle style)
{
    Chart *chart = g_new(Chart, 1);
    *chart = (Chart){style, g_array_new(FALSE, FALSE, sizeof(ChartPoint)), g_string_chunk_new(256),
                     g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    return chart;
}

void chart_free(Chart *chart)
{
    if (!chart)
        return;
    g_array_unref(chart->points);
    g_string_chunk_free(chart->strings);
    g_hash_table_unref(chart->shortened);
    g_free(chart);
}

static const char *intern(Chart *chart, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    glong length = g_utf8_strlen(valid, -1);
    if (length <= LABEL_LIMIT)
        return g_string_chunk_insert_const(chart->strings, valid);

    /* Texts that differ only in the part left out must still be different pointers. */
    char *shortened = g_hash_table_lookup(chart->shortened, valid);
    if (!shortened) {
        g_autofree char *head = g_utf8_substring(valid, 0, LABEL_HEAD);
        const char *tail = g_utf8_offset_to_pointer(valid, length - (LABEL_LIMIT - LABEL_HEAD - 1));
        shortened = g_strconcat(head, "…", tail, NULL);
        g_hash_table_insert(chart->shortened, g_steal_pointer(&valid), shortened);
    }
    return shortened;
}

void chart_add(Chart *chart, ChartPoint point)
{
    if ((!isfinite(point.value) && !chart->style.notes_unmeasured) || !isfinite(point.x))
        return;
    if (!(point.high > point.low) || !isfinite(point.high - point.low))
        point.low = point.high = NAN;
    if (!(point.mark > 0))
        point.mark = NAN;
    Formatted value = format_rounded(point.value);
    point.label = intern(chart, point.label);
    point.series = intern(chart, point.series);
    point.note = intern(chart, point.note ? point.note : value.text);
    g_array_append_val(chart->points, point);
}

Figure *chart_figure(const Chart *chart)
{
    static Figure *(*const LAYOUTS[])(const Chart *) = {
        [CHART_BARS] = bars_figure,   [CHART_LOG_BARS] = bars_figure,   [CHART_DOTS] = dots_figure,
        [CHART_LINES] = lines_figure, [CHART_SCATTER] = scatter_figure,
    };
    return chart->points->len ? LAYOUTS[chart->style.kind](chart) : NULL;
}
