#include "reports/draw/charts/layout.h"

#include <math.h>

enum { ROW_HEIGHT = 30, DODGE = 18, AXIS_HEIGHT = 54, PADDING = 24 };

Figure *dots_figure(const Chart *chart)
{
    Figure *figure = chart_begin(chart, "dots");
    g_autoptr(GPtrArray) labels = chart_labels(chart);
    g_autoptr(GPtrArray) series = chart_series(chart);
    figure_block(figure, "position, label");
    for (guint row = 0; row < labels->len; row++)
        figure_row(figure, "fs", (row + 0.5) * ROW_HEIGHT, labels->pdata[row]);

    for (guint turn = 0; turn < series->len; turn++) {
        /* Each series has a height of its own in the row, so that equal values stay apart. */
        double offset = DODGE * ((turn + 0.5) / series->len - 0.5);
        figure_block(figure, "position, value, 95% low, 95% high, mark, label, series");
        for (guint i = 0; i < chart->points->len; i++) {
            const ChartPoint *point = chart_point(chart, i);
            guint row = 0;
            if (point->series == series->pdata[turn] &&
                g_ptr_array_find(labels, point->label, &row))
                figure_row(figure, "fffffss", (row + 0.5) * ROW_HEIGHT + offset, point->value,
                           point->low, point->high, point->mark, point->label, point->series);
        }
    }

    double left = ceil(widest_text(labels)) + PADDING;
    axis_describe(chart_value_axis(chart, chart->style.log_value), figure, "value");
    figure_set_number(figure, "row_height", ROW_HEIGHT);
    FigureArea area = {left, chart_key_on_top(chart, figure), FIGURE_WIDTH - left - PADDING,
                       labels->len * ROW_HEIGHT};
    figure_set_area(figure, area, AXIS_HEIGHT);
    return figure;
}
