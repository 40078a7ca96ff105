#include "reports/draw/charts/layout.h"

#include <math.h>

enum { BAR_PITCH = 17, GROUP_GAP = 9, AXIS_HEIGHT = 54, PADDING = 26, LEAST_PLOT = 200 };

/* On a log scale, the share of the axis that lies between zero and the first decade. */
static const double ZERO_GAP = 0.09;

/* Fills `positions` with the centre of each point's bar, and returns the height of all. */
static double place_bars(const Chart *chart, Figure *figure, double *positions)
{
    g_autoptr(GPtrArray) labels = chart_labels(chart);
    g_autoptr(GPtrArray) series = chart_series(chart);
    double top = GROUP_GAP / 2.0;
    figure_block(figure, "position, label");
    for (guint group = 0; group < labels->len; group++) {
        double bottom = top;
        for (guint turn = 0; turn < series->len; turn++) {
            for (guint i = 0; i < chart->points->len; i++) {
                const ChartPoint *point = chart_point(chart, i);
                if (point->label != labels->pdata[group] || point->series != series->pdata[turn])
                    continue;
                positions[i] = bottom + BAR_PITCH / 2.0;
                bottom += BAR_PITCH;
            }
        }
        figure_row(figure, "fs", (top + bottom) / 2, labels->pdata[group]);
        top = bottom + GROUP_GAP;
    }
    return top - GROUP_GAP / 2.0;
}

/* The widest plot in which every note still ends inside the figure. */
static double plot_width(const Chart *chart, Axis axis, double room)
{
    double width = room - PADDING;
    for (guint i = 0; i < chart->points->len; i++) {
        const ChartPoint *point = chart_point(chart, i);
        double end = axis_fraction(axis, fmax(point->value, fmax(point->high, point->mark)));
        if (axis.log)
            end = ZERO_GAP + (1 - ZERO_GAP) * end;
        if (end > 0)
            width = fmin(width, (room - PADDING - text_width(point->note)) / end);
    }
    return fmax(width, LEAST_PLOT);
}

Figure *bars_figure(const Chart *chart)
{
    Figure *figure = chart_begin(chart, "bars");
    g_autofree double *positions = g_new0(double, chart->points->len);
    double top = chart_key_on_top(chart, figure);
    double extent = place_bars(chart, figure, positions);

    g_autoptr(GPtrArray) series = chart_series(chart);
    for (guint turn = 0; turn < series->len; turn++) {
        figure_block(figure, "position, value, 95% low, 95% high, mark, note, label, series");
        for (guint i = 0; i < chart->points->len; i++) {
            const ChartPoint *point = chart_point(chart, i);
            if (point->series == series->pdata[turn])
                figure_row(figure, "fffffsss", positions[i], point->value, point->low, point->high,
                           point->mark, point->note, point->label, point->series);
        }
    }

    g_autoptr(GPtrArray) labels = chart_labels(chart);
    Axis axis = chart_value_axis(chart, chart->style.kind == CHART_LOG_BARS);
    double left = ceil(widest_text(labels)) + PADDING + (axis.log ? 8 : 0);
    axis_describe(axis, figure, "value");
    figure_set_number(figure, "zero_gap", ZERO_GAP);
    double width = floor(plot_width(chart, axis, FIGURE_WIDTH - left));
    figure_set_area(figure, (FigureArea){left, top, width, extent}, AXIS_HEIGHT);
    return figure;
}
