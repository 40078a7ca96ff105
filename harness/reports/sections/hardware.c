/* What instructions and moves between cores cost, and how near the locks come to that. */
#include "reports/format/labels.h"
#include "reports/sections/sections.h"
#include "reports/sections/timing_parts.h"

#include <math.h>

enum {
    MAP_LEFT = 80,
    MAP_RIGHT = 140,
    MAP_TOP = 62,
    MAP_BELOW = 56,
    MAP_SIDE = 500,
    LARGEST_CELL = 110
};
enum { CELLS_NUMBERED = 16, MOST_TICKS = 16 };

static void show_instructions(Page *page, const json_t *records, const json_t *instructions)
{
    g_autoptr(Chart) chart =
        chart_new((ChartStyle){.kind = CHART_BARS,
                               .name = "instructions",
                               .title = "What each fence and atomic instruction costs",
                               .subtitle = cpu_label(records),
                               .value_axis = "time added (ns)"});
    g_autoptr(Table) table = table_new("instruction", "store buffer", ">ns", ">95% interval", NULL);
    FOR_EACH (record, instructions) {
        g_autofree char *series = g_strconcat("store buffer ", record_text(record, "buffer"), NULL);
        double cost = record_number(record, "nanoseconds");
        g_autofree char *note = g_strdup_printf("%.1f ns", cost);
        ChartPoint point = {.label = record_text(record, "name"),
                            .note = note,
                            .series = series,
                            .value = cost,
                            .low = record_number(record, "low"),
                            .high = record_number(record, "high")};
        table_add_text(table, point.label);
        table_add_text(table, record_text(record, "buffer"));
        table_add_text(table, show_rounded(cost).text);
        table_add_text(table, show_interval(point.low, point.high).text);
        chart_add(chart, point);
    }
    exhibit_chart(page, chart, prose("instructions"));
    exhibit_table(page, "instructions", table, prose("instructions-table"));
}

static double latency_at(const json_t *map, size_t row, size_t column)
{
    return number_of(
        json_array_get(json_array_get(json_object_get(map, "nanoseconds"), row), column));
}

/* Returns the largest latency, or NAN when there is none. */
static double add_cells(Figure *figure, const json_t *map, size_t count)
{
    double most = NAN;
    figure_block(figure, "column, row, nanoseconds");
    for (size_t row = 0; row < count; row++) {
        for (size_t column = 0; column < count; column++) {
            double latency = latency_at(map, row, column);
            most = fmax(most, latency);
            if (!isnan(latency))
                figure_row(figure, "fff", (double)column, (double)row, latency);
        }
    }
    return most;
}

static void draw_heat_map(Page *page, const json_t *records, const json_t *map)
{
    const json_t *cpus = json_object_get(map, "cpus");
    size_t count = json_array_size(cpus);
    g_autoptr(Figure) figure =
        figure_plot("core-latency", "heat-map", "Time for a store to reach another CPU");
    figure_block(figure, "position, CPU");
    for (size_t i = 0; i < count; i += (count + MOST_TICKS - 1) / MOST_TICKS)
        figure_row(figure, "fs", (double)i, show_count(number_of(json_array_get(cpus, i))).text);
    double most = add_cells(figure, map, count);
    if (!(most > 0)) {
        page_prose(page, "core-latency-absent");
        return;
    }
    double side = fmin(MAP_SIDE, LARGEST_CELL * (double)count);
    figure_set_text(figure, "subheading", cpu_label(records));
    figure_set_number(figure, "count", (double)count);
    figure_set_number(figure, "most", most);
    figure_set_number(figure, "width", MAP_LEFT + side + MAP_RIGHT);
    figure_set_number(figure, "numbered", count <= CELLS_NUMBERED);
    figure_set_area(figure, (FigureArea){MAP_LEFT, MAP_TOP, side, side}, MAP_BELOW);
    exhibit_figure(page, g_steal_pointer(&figure), prose("core-latency"));
}

/* The latency measured around a pair of threads, or else the least between two of the CPUs that the
 * lock ran on. NAN if none was measured. */
static double latency_limit(const json_t *map, const json_t *timing)
{
    if (record_number(timing, "core_latency_ns") > 0 &&
        (!map || record_number(timing, "threads") == 2))
        return record_number(timing, "core_latency_ns");
    if (record_is(timing, "distance", "other"))
        return NAN;
    g_autoptr(GArray) used = g_array_new(FALSE, FALSE, sizeof(size_t));
    FOR_EACH (measured, json_object_get(map, "cpus")) {
        FOR_EACH (cpu, json_object_get(timing, "cpus"))
            if (json_equal(cpu, measured))
                g_array_append_val(used, measured_index);
    }
    double least = NAN;
    for (guint i = 0; i < used->len; i++)
        for (guint j = 0; j < used->len; j++)
            least = fmin(least, latency_at(map, g_array_index(used, size_t, i),
                                           g_array_index(used, size_t, j)));
    return least;
}

static void draw_handovers(Page *page, const json_t *records, const json_t *map,
                           const json_t *timings)
{
    bool limited = map || records_most(timings, "core_latency_ns") > 0;
    g_autofree char *subtitle = timing_subtitle(records, timings);
    g_autoptr(Chart) chart =
        chart_new((ChartStyle){.kind = CHART_BARS,
                               .name = "handover",
                               .title = "Hand-over time against its physical limit",
                               .subtitle = subtitle,
                               .mark_name = limited ? "core-to-core latency" : NULL,
                               .value_axis = "time from one holder to the next (ns)"});
    g_autoptr(json_t) ranked = records_ranked(timings, "handover_ns");
    for (size_t i = json_array_size(ranked); i-- > 0;) {
        const json_t *timing = json_array_get(ranked, i);
        ChartPoint point = timing_point(timing, "handover_ns");
        point.mark = latency_limit(map, timing);
        g_autoptr(GString) note = g_string_new(show_duration(point.value / 1e9).text);
        if (point.mark > 0)
            g_string_append_printf(note, " (%.1f×)", point.value / point.mark);
        point.note = g_string_append(note, timing_distance_mark(timing))->str;
        chart_add(chart, point);
    }
    exhibit_chart(page, chart, prose(limited ? "handover" : "handover-no-limit"));
}

/* At the highest thread count at which each thread had a CPU of its own. */
static json_t *handover_timings(const json_t *records)
{
    g_autoptr(json_t) timings = timings_of(records);
    g_autoptr(json_t) handed = json_array();
    FOR_EACH (timing, timings)
        if (record_number(timing, "handover_ns") > 0 && !record_flag(timing, "oversubscribed"))
            json_array_append(handed, timing);
    g_autoptr(json_t) contended = timings_contended(handed);
    return timings_to_compare(contended);
}

void section_hardware(Page *page, const json_t *records)
{
    g_autoptr(json_t) instructions = records_where(records, "kind", "instruction");
    g_autoptr(json_t) timings = handover_timings(records);
    const json_t *map = records_first(records, "kind", "core-latency");
    if (!map && json_array_size(instructions) + json_array_size(timings) == 0)
        return;
    page_section(page, "What the hardware charges");
    show_instructions(page, records, instructions);
    if (map)
        draw_heat_map(page, records, map);
    draw_handovers(page, records, map, timings);
}
