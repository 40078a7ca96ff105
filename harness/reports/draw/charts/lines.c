#include "reports/draw/charts/layout.h"

#include "reports/analysis/select.h"

#include <math.h>

enum { PLOT_LEFT = 84, PLOT_WIDTH = 606, PLOT_HEIGHT = 290, AXIS_HEIGHT = 56, TICK_GAP = 12 };

static int by_x(const void *left, const void *right)
{
    double difference = ((const ChartPoint *)left)->x - ((const ChartPoint *)right)->x;
    return (difference > 0) - (difference < 0);
}

/* A log axis has no zero, so zero is put a short way before the least positive x. */
static double place_of_zero(const GArray *sorted, bool log)
{
    for (guint i = 0; log && i < sorted->len; i++)
        if (g_array_index(sorted, ChartPoint, i).x > 0)
            return g_array_index(sorted, ChartPoint, i).x / 4;
    return log ? 1 : 0;
}

static double place(const ChartPoint *point, double zero)
{
    return point->x == 0 ? zero : point->x;
}

static Axis x_axis(const GArray *sorted, double zero, bool log)
{
    double first = place(&g_array_index(sorted, ChartPoint, 0), zero);
    double last = place(&g_array_index(sorted, ChartPoint, sorted->len - 1), zero);
    if (log) {
        double margin = last > first ? pow(last / first, 0.04) : 2;
        return (Axis){first / margin, last * margin, 10, true};
    }
    double margin = last > first ? 0.04 * (last - first) : 1;
    return (Axis){first - margin, last + margin, 1, false};
}

/* A tick at each measured x, as long as its label has room. */
static void add_ticks(Figure *figure, const GArray *sorted, Axis axis, double zero)
{
    figure_block(figure, "x, tick");
    double taken = -INFINITY;
    for (guint i = 0; i < sorted->len; i++) {
        const ChartPoint *point = &g_array_index(sorted, ChartPoint, i);
        Formatted number = show_rounded(point->x);
        const char *tick = *point->label ? point->label : number.text;
        double centre = axis_fraction(axis, place(point, zero)) * PLOT_WIDTH;
        if (centre - text_width(tick) / 2 < taken + TICK_GAP)
            continue;
        figure_row(figure, "fs", place(point, zero), tick);
        taken = centre + text_width(tick) / 2;
    }
}

static bool all_positive(const Chart *chart)
{
    for (guint i = 0; i < chart->points->len; i++)
        if (chart_point(chart, i)->value <= 0)
            return false;
    return true;
}

Figure *lines_figure(const Chart *chart)
{
    Figure *figure = chart_begin(chart, "lines");
    g_autoptr(GArray) sorted = g_array_copy(chart->points);
    g_array_sort(sorted, by_x);
    double zero = place_of_zero(sorted, chart->style.log_x);
    Axis across = x_axis(sorted, zero, chart->style.log_x);
    add_ticks(figure, sorted, across, zero);

    g_autoptr(GPtrArray) series = chart_series(chart);
    for (guint turn = 0; turn < series->len; turn++) {
        figure_block(figure, "x as drawn, value, 95% low, 95% high, x, series");
        for (guint i = 0; i < sorted->len; i++) {
            const ChartPoint *point = &g_array_index(sorted, ChartPoint, i);
            if (point->series == series->pdata[turn])
                figure_row(figure, "fffffs", place(point, zero), point->value, point->low,
                           point->high, point->x, point->series);
        }
    }

    double top = chart_key_on_top(chart, figure) + 8;
    axis_describe(across, figure, "x");
    axis_describe(chart_value_axis(chart, chart->style.log_value && all_positive(chart)), figure,
                  "value");
    figure_set_area(figure, (FigureArea){PLOT_LEFT, top, PLOT_WIDTH, PLOT_HEIGHT}, AXIS_HEIGHT);
    return figure;
}
