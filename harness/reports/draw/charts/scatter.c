#include "reports/draw/charts/layout.h"

#include <math.h>

enum { PLOT_LEFT = 84, PLOT_WIDTH = 606, PLOT_HEIGHT = 380, AXIS_HEIGHT = 56 };
enum { MARKER = 6, LABEL_HALF_HEIGHT = 7, RINGS = 30, RING_STEP = 9, DIRECTIONS = 24 };

/* A centre and half sizes, in pixels from the plot's lower left corner. */
typedef struct {
    double x, y, half_width, half_height;
} Box;

static bool is_free(Box box, const GArray *taken)
{
    if (box.x < box.half_width + 2 || box.x + box.half_width > FIGURE_WIDTH - PLOT_LEFT ||
        box.y < box.half_height + 2 || box.y > PLOT_HEIGHT)
        return false;
    for (guint i = 0; i < taken->len; i++) {
        Box other = g_array_index(taken, Box, i);
        if (fabs(box.x - other.x) < box.half_width + other.half_width &&
            fabs(box.y - other.y) < box.half_height + other.half_height)
            return false;
    }
    return true;
}

/* Searches outward from the marker for a place where the label covers nothing. */
static bool place_label(Box marker, Box *label, const GArray *taken)
{
    for (int ring = 0; ring < RINGS; ring++) {
        for (int direction = 0; direction < DIRECTIONS; direction++) {
            double angle = 2 * G_PI * direction / DIRECTIONS;
            double distance = MARKER + 2 + ring * RING_STEP;
            label->x = marker.x + cos(angle) * (distance + label->half_width);
            label->y = marker.y + sin(angle) * (distance + label->half_height);
            if (is_free(*label, taken))
                return true;
        }
    }
    return false;
}

static void add_labels(const Chart *chart, Figure *figure, Axis across, Axis up)
{
    g_autoptr(GArray) taken = g_array_new(FALSE, FALSE, sizeof(Box));
    for (guint i = 0; i < chart->points->len; i++) {
        const ChartPoint *point = chart_point(chart, i);
        Box marker = {axis_fraction(across, point->x) * PLOT_WIDTH,
                      axis_fraction(up, point->value) * PLOT_HEIGHT, MARKER, MARKER};
        g_array_append_val(taken, marker);
    }
    figure_block(figure, "in pixels: marker x y, end of its leader x y, label x y; label");
    for (guint i = 0; i < chart->points->len; i++) {
        const char *text = chart_point(chart, i)->label;
        Box marker = g_array_index(taken, Box, i);
        Box label = {0, 0, 0.43 * text_width(text) + 3, LABEL_HALF_HEIGHT};
        if (!place_label(marker, &label, taken))
            continue;
        g_array_append_val(taken, label);
        figure_row(figure, "ffffffs", marker.x, marker.y,
                   CLAMP(marker.x, label.x - label.half_width, label.x + label.half_width),
                   CLAMP(marker.y, label.y - label.half_height, label.y + label.half_height),
                   label.x, label.y, text);
    }
}

Figure *scatter_figure(const Chart *chart)
{
    double least = INFINITY;
    double most = 0;
    for (guint i = 0; i < chart->points->len; i++) {
        least = fmin(least, chart_point(chart, i)->x);
        most = fmax(most, chart_point(chart, i)->x);
    }
    Axis across = axis_fit(least, most, chart->style.log_x && least > 0);
    Axis up = chart_value_axis(chart, chart->style.log_value);
    if (!up.log) {
        up.step = axis_fit(0, up.to - chart->style.floor, false).step;
        up.from = up.step * floor(chart->style.floor / up.step + 0.01);
        up.to += 0.95 * up.step; /* room for labels above the highest points */
    }

    Figure *figure = chart_begin(chart, "scatter");
    add_labels(chart, figure, across, up);
    g_autoptr(GPtrArray) series = chart_series(chart);
    for (guint turn = 0; turn < series->len; turn++) {
        figure_block(figure, "x, value, label, series");
        for (guint i = 0; i < chart->points->len; i++) {
            const ChartPoint *point = chart_point(chart, i);
            if (point->series == series->pdata[turn])
                figure_row(figure, "ffss", point->x, point->value, point->label, point->series);
        }
    }
    double top = chart_key_on_top(chart, figure) + 8;
    axis_describe(across, figure, "x");
    axis_describe(up, figure, "value");
    figure_set_area(figure, (FigureArea){PLOT_LEFT, top, PLOT_WIDTH, PLOT_HEIGHT}, AXIS_HEIGHT);
    return figure;
}
