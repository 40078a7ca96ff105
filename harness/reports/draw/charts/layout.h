/* What the kinds of chart share. Lengths are in pixels. */
#pragma once

#include "reports/draw/chart.h"

static inline const ChartPoint *chart_point(const Chart *chart, guint index)
{
    return &g_array_index(chart->points, ChartPoint, index);
}

/* The distinct labels, or series, in order. The caller frees the array. */
GPtrArray *chart_labels(const Chart *chart);
GPtrArray *chart_series(const Chart *chart);

double text_width(const char *text);
double widest_text(const GPtrArray *texts);

/* Starts the chart's figure, and tells its script the axes' names and each series' name and
 * colour. */
Figure *chart_begin(const Chart *chart, const char *script);

/* Lays the key out in rows under the title, and returns the height of both. */
double chart_key_on_top(const Chart *chart, Figure *figure);

typedef struct {
    double from, to;
    double step; /* between ticks, on a linear scale */
    bool log;
} Axis;

/* Round limits that hold `least` to `most`: from zero, or whole decades when `log`. */
Axis axis_fit(double least, double most, bool log);

/* 0 at the axis's start and 1 at its end. */
double axis_fraction(Axis axis, double value);

/* Sets <name>_from, <name>_to, <name>_step and <name>_log. */
void axis_describe(Axis axis, Figure *figure, const char *name);

/* The axis that holds every value, interval and mark. On a log axis zeros do not count. */
Axis chart_value_axis(const Chart *chart, bool log);

Figure *bars_figure(const Chart *chart);
Figure *dots_figure(const Chart *chart);
Figure *lines_figure(const Chart *chart);
Figure *scatter_figure(const Chart *chart);
