/* How long threads waited, and what their waiting cost. */
#include "reports/scenario/figures.h"

#include "reports/analysis/select.h"
#include "reports/draw/chart.h"

#include <math.h>

/* CPU time is part of the lesson only where one variant uses this many times another's. */
static const double NOTABLE_CPU_RATIO = 2.5;

static char *figure_stem(const json_t *variants, const char *ending)
{
    return g_strdup_printf("scenario-%s-%s", record_text(json_array_get(variants, 0), "name"),
                           ending);
}

static char *figure_heading(const json_t *variants, const char *subject)
{
    return g_strdup_printf("%s: %s", record_text(json_array_get(variants, 0), "name"), subject);
}

Figure *scenario_waits_figure(const json_t *variants)
{
    g_autofree char *name = figure_stem(variants, "waits");
    g_autofree char *title = figure_heading(variants, "how long each thread waited");
    g_autoptr(Chart) chart = chart_new((ChartStyle){.kind = CHART_LOG_BARS,
                                                    .name = name,
                                                    .title = title,
                                                    .value_axis = "mean wait (µs)",
                                                    .mark_name = "longest wait"});
    FOR_EACH (record, variants)
        FOR_EACH (thread, json_object_get(record, "per_thread")) {
            g_autofree char *note = g_strdup_printf(
                "mean %s, %s done", show_duration(record_number(thread, "mean_wait")).text,
                show_count(record_number(thread, "operations")).text);
            chart_add(chart, (ChartPoint){.label = record_text(record, "variant"),
                                          .series = record_text(thread, "name"),
                                          .note = note,
                                          .value = 1e6 * record_number(thread, "mean_wait"),
                                          .mark = 1e6 * record_number(thread, "longest_wait")});
        }
    return chart_figure(chart);
}

/* NAN unless every thread timed its waits: the CPU time of others is not the price of waiting. */
static double waiters_cpu_percent(const json_t *record)
{
    FOR_EACH (thread, json_object_get(record, "per_thread"))
        if (isnan(record_number(thread, "mean_wait")))
            return NAN;
    return 100 * record_number(record, "cpu_seconds") / record_number(record, "seconds");
}

Figure *scenario_cpu_figure(const json_t *variants)
{
    g_autofree char *name = figure_stem(variants, "cpu");
    g_autofree char *title = figure_heading(variants, "what waiting costs");
    g_autoptr(Chart) chart =
        chart_new((ChartStyle){.kind = CHART_BARS,
                               .name = name,
                               .title = title,
                               .value_axis = "CPU time of all threads (% of one CPU)"});
    double least = INFINITY;
    double most = 0;
    FOR_EACH (record, variants) {
        double percent = waiters_cpu_percent(record);
        chart_add(chart, (ChartPoint){.label = record_text(record, "variant"), .value = percent});
        least = fmin(least, percent);
        most = fmax(most, percent);
    }
    return most > NOTABLE_CPU_RATIO * least ? chart_figure(chart) : NULL;
}
