#include "reports/draw/charts/layout.h"

#include "reports/format/labels.h"

#include <math.h>

enum { TITLE_HEIGHT = 38, SUBTITLE_HEIGHT = 18, KEY_ROW = 20, KEY_SAMPLE = 64, TITLE_MARGINS = 20 };

/* Their widths, against a label of the same text. */
static const double TITLE_SIZE = 1.2, SUBTITLE_SIZE = 0.9;

static const char BOUND_NAME[] = "95% upper bound";

static GPtrArray *distinct(const Chart *chart, size_t field)
{
    GPtrArray *texts = g_ptr_array_new();
    for (guint i = 0; i < chart->points->len; i++) {
        char *text = G_STRUCT_MEMBER(char *, chart_point(chart, i), (glong)field);
        if (!g_ptr_array_find(texts, text, NULL))
            g_ptr_array_add(texts, text);
    }
    return texts;
}

GPtrArray *chart_labels(const Chart *chart)
{
    return distinct(chart, offsetof(ChartPoint, label));
}

GPtrArray *chart_series(const Chart *chart)
{
    return distinct(chart, offsetof(ChartPoint, series));
}

double text_width(const char *text)
{
    double width = 0;
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        if (g_unichar_iswide(character) || strchr("mwMW%+@", *at))
            width += 1.5;
        else if (strchr(" .,:;'()-fijlrt", *at))
            width += 0.6;
        else
            width += g_unichar_isupper(character) ? 1.2 : 1.05;
    }
    return width * FIGURE_CHARACTER;
}

double widest_text(const GPtrArray *texts)
{
    double widest = 0;
    for (guint i = 0; i < texts->len; i++)
        widest = fmax(widest, text_width(texts->pdata[i]));
    return widest;
}

static int series_colour(const Chart *chart, const char *series, guint turn)
{
    for (guint i = 0; i < chart->points->len; i++)
        if (chart_point(chart, i)->series == series && chart_point(chart, i)->colour)
            return chart_point(chart, i)->colour;
    return (int)turn;
}

/* `text`, cut short if at that size it would not fit across a figure. The caller frees it. */
static char *fit_across(const char *text, double size)
{
    char *fitted = g_utf8_make_valid(text, -1);
    glong length = MIN(g_utf8_strlen(fitted, -1), FIGURE_WIDTH);
    while (size * text_width(fitted) > FIGURE_WIDTH - TITLE_MARGINS) {
        g_autofree char *head = g_utf8_substring(fitted, 0, --length);
        g_free(fitted);
        fitted = g_strconcat(head, "…", NULL);
    }
    return fitted;
}

Figure *chart_begin(const Chart *chart, const char *script)
{
    const ChartStyle *style = &chart->style;
    g_autofree char *title = fit_across(style->title, TITLE_SIZE);
    g_autofree char *subtitle = style->subtitle ? fit_across(style->subtitle, SUBTITLE_SIZE) : NULL;
    Figure *figure = figure_plot(style->name, script, title);
    figure_set_text(figure, "value_axis", style->value_axis);
    if (subtitle)
        figure_set_text(figure, "subheading", subtitle);
    figure_set_text(figure, "mark_name", style->mark_name ? style->mark_name : "");
    if (style->x_axis)
        figure_set_text(figure, "x_axis", style->x_axis);
    g_autoptr(GPtrArray) series = chart_series(chart);
    figure_set_number(figure, "series", series->len);
    for (guint turn = 1; turn <= series->len; turn++) {
        g_autofree char *name = g_strdup_printf("series_%u", turn);
        g_autofree char *colour = g_strdup_printf("colour_%u", turn);
        figure_set_text(figure, name, series->pdata[turn - 1]);
        figure_set_number(figure, colour, series_colour(chart, series->pdata[turn - 1], turn));
    }
    return figure;
}

static bool has_bounded_zero(const Chart *chart)
{
    for (guint i = 0; i < chart->points->len; i++)
        if (chart_point(chart, i)->value == 0 && chart_point(chart, i)->high > 0)
            return true;
    return false;
}

double chart_key_on_top(const Chart *chart, Figure *figure)
{
    g_autoptr(GPtrArray) entries = chart_series(chart);
    if (chart->style.mark_name)
        g_ptr_array_add(entries, (char *)chart->style.mark_name);
    bool bounds = chart->style.kind == CHART_LOG_BARS && has_bounded_zero(chart);
    figure_set_text(figure, "bound_name", bounds ? BOUND_NAME : "");
    if (bounds)
        g_ptr_array_add(entries, (char *)BOUND_NAME);
    double widest = widest_text(entries);
    bool usual = entries->len == 1 && g_str_equal(entries->pdata[0], fence_label("as-written"));
    bool keyless = chart->style.keyless || widest == 0 || usual;
    if (keyless)
        figure_set_number(figure, "keyless", 1);
    double columns = fmax(1, floor(FIGURE_WIDTH / (1.1 * widest + KEY_SAMPLE)));
    double rows = ceil(entries->len / columns);
    figure_set_number(figure, "key_rows", rows);
    double titles = TITLE_HEIGHT + (chart->style.subtitle ? SUBTITLE_HEIGHT : 0);
    figure_set_number(figure, "key_top", titles - 2);
    return titles + (keyless ? 4 : rows * KEY_ROW + 8);
}

Axis axis_fit(double least, double most, bool log)
{
    if (!(most > 0))
        least = most = 1;
    if (log) {
        double to = pow(10, ceil(log10(most)));
        return (Axis){fmin(to / 10, pow(10, floor(log10(least)))), to, 10, true};
    }
    double decade = pow(10, floor(log10(most / 5)));
    double rough = most / 5 / decade;
    double step = decade * (rough <= 1 ? 1 : rough <= 2 ? 2 : rough <= 5 ? 5 : 10);
    return (Axis){0, step * ceil(most / step), step, false};
}

double axis_fraction(Axis axis, double value)
{
    if (axis.log)
        return value > 0 ? log(value / axis.from) / log(axis.to / axis.from) : 0;
    return (value - axis.from) / (axis.to - axis.from);
}

void axis_describe(Axis axis, Figure *figure, const char *name)
{
    const struct {
        const char *suffix;
        double value;
    } parts[] = {{"from", axis.from}, {"to", axis.to}, {"step", axis.step}, {"log", axis.log}};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        g_autofree char *variable = g_strconcat(name, "_", parts[i].suffix, NULL);
        figure_set_number(figure, variable, parts[i].value);
    }
}

Axis chart_value_axis(const Chart *chart, bool log)
{
    double least = INFINITY;
    double most = 0;
    for (guint i = 0; i < chart->points->len; i++) {
        const ChartPoint *point = chart_point(chart, i);
        const double values[] = {point->value, point->low, point->high, point->mark};
        for (size_t j = 0; j < G_N_ELEMENTS(values); j++) {
            if (values[j] > 0) {
                least = fmin(least, values[j]);
                most = fmax(most, values[j]);
            }
        }
    }
    return axis_fit(least, most, log);
}
