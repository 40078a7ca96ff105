/* How long threads wait for a lock, and how evenly it serves them. */
#include "reports/sections/sections.h"
#include "reports/sections/timing_parts.h"

#include <math.h>

enum { WIDE_RANGE = 10 };

/* Each further nine of a percentile takes the same width, so that the tail can be seen. */
static void trace_latency(Chart *chart, const json_t *timing, ChartPoint curve,
                          G_GNUC_UNUSED const void *context)
{
    FOR_EACH (pair, json_object_get(timing, "quantiles")) {
        double fraction = number_of(json_array_get(pair, 0));
        double nanoseconds = number_of(json_array_get(pair, 1));
        g_autofree char *tick = g_strdup_printf("%g", 100 * fraction);
        if (fraction >= 0 && fraction < 1 && nanoseconds > 0)
            chart_add(chart, (ChartPoint){.label = tick,
                                          .series = curve.series,
                                          .colour = curve.colour,
                                          .x = 1 / (1 - fraction),
                                          .value = nanoseconds});
    }
}

static void draw_fairness(Page *page, const json_t *timings, const char *subtitle)
{
    bool log =
        records_most(timings, "throughput") > WIDE_RANGE * records_least(timings, "throughput");
    g_autoptr(Chart) chart =
        chart_new((ChartStyle){.kind = CHART_SCATTER,
                               .name = "fairness",
                               .title = "Fairness against throughput",
                               .subtitle = subtitle,
                               .log_x = log,
                               .floor = 1 / fmax(2, records_most(timings, "threads")),
                               .x_axis = log ? "entries a second (log scale)" : "entries a second",
                               .value_axis = "Jain's index (1 is an equal share each)"});
    FOR_EACH (timing, timings) {
        g_autofree char *lock = timing_name(timing);
        g_autofree char *name = g_strconcat(lock, timing_distance_mark(timing), NULL);
        if (record_number(timing, "threads") > 1)
            chart_add(chart, (ChartPoint){.label = name,
                                          .x = record_number(timing, "throughput"),
                                          .value = record_number(timing, "jain")});
    }
    exhibit_chart(page, chart, prose("fairness"));
}

static void add_row(Table *table, const json_t *timing)
{
    static const char *const LATENCIES[] = {"p50_ns", "p99_ns", "p999_ns", "max_ns"};
    timing_table_start_row(table, timing);
    for (size_t i = 0; i < G_N_ELEMENTS(LATENCIES); i++)
        table_add_text(table, show_wait(record_number(timing, LATENCIES[i]),
                                        record_number(timing, "resolution_ns"))
                                  .text);
    double jain = record_number(timing, "jain");
    table_add(table, TONE_PLAIN, isnan(jain) ? NOT_MEASURED : "%.3f", jain);
    table_add_text(table, show_count(record_number(timing, "longest_overtaking")).text);
}

void section_waiting(Page *page, const json_t *records)
{
    g_autoptr(json_t) timings = timings_of(records);
    g_autoptr(Table) table = timing_table_new(
        timings, (const char *const[]){">p50", ">p99", ">p99.9", ">maximum", ">Jain's index",
                                       ">longest overtaking", NULL});
    FOR_EACH (timing, timings)
        if (record_number(timing, "p50_ns") >= 0 || record_number(timing, "jain") >= 0)
            add_row(table, timing);
    if (table_rows(table) == 0)
        return;

    g_autoptr(json_t) contended = timings_contended(timings);
    g_autoptr(json_t) compared = timings_to_compare(contended);
    g_autofree char *subtitle = timing_subtitle(records, compared);
    page_section(page, "Latency and fairness");
    draw_curves(page,
                (ChartStyle){.kind = CHART_LINES,
                             .name = "latency",
                             .title = "Time to acquire the lock",
                             .subtitle = subtitle,
                             .x_axis = "percentile of acquisitions (%)",
                             .log_x = true,
                             .log_value = true,
                             .value_axis = "latency (ns, log scale)"},
                compared, trace_latency, NULL);
    draw_fairness(page, compared, subtitle);
    exhibit_table(page, "latency", table, prose("latency-table"));
}
