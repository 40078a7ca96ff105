/* Entries a second for each lock and fence, and what the fences cost. */
#include "reports/format/labels.h"

#include "reports/sections/sections.h"
#include "reports/sections/timing_parts.h"
#include "reports/study/story.h"

#include <math.h>

enum { MOST_BARS = 48, MOST_DOTS = 500, MOST_SERIES = 8, WIDE_RANGE = 25 };

static const char *failure_note(const json_t *timing)
{
    return record_is(timing, "fault", "unseen") ? "" : ", failed";
}

/* The locks that held as written, from the fastest down, and then the others. */
static json_t *by_speed(const json_t *timings)
{
    g_autoptr(json_t) as_written = records_where(timings, "fence", "as-written", "fault", "unseen");
    g_autoptr(json_t) leaders = records_ranked(as_written, "throughput");
    json_array_extend(leaders, (json_t *)timings);
    g_autoptr(json_t) locks = records_grouped(leaders, "name", "file");
    json_t *ordered = json_array();
    FOR_EACH (lock, locks) {
        const json_t *first = json_array_get(lock, 0);
        g_autoptr(json_t) own = records_where(timings, "name", record_text(first, "name"), "file",
                                              record_text(first, "file"));
        json_array_extend(ordered, own);
    }
    return ordered;
}

static void chart_throughput(Chart *chart, const json_t *timing, bool by_workload)
{
    ChartPoint point = timing_point(timing, "throughput");
    g_autofree char *note = g_strconcat(show_rounded(point.value).text, failure_note(timing), NULL);
    g_autofree char *name = timing_name(timing);
    point.note = note;
    if (chart->style.kind == CHART_DOTS && *failure_note(timing))
        point.mark = point.value;
    if (by_workload) {
        point.label = name;
        point.series =
            *record_text(timing, "workload") ? record_text(timing, "workload") : "default workload";
        point.colour = 0;
    }
    chart_add(chart, point);
}

static char *throughput_subtitle(const json_t *records, const json_t *timings, bool by_workload)
{
    const json_t *first = json_array_get(timings, 0);
    if (record_is(first, "distance", "other"))
        return g_strdup_printf("%s threads, CPUs not at their usual distance, %s",
                               show_count(record_number(first, "threads")).text,
                               cpu_label(records));
    g_autoptr(json_t) conditions = json_pack("[o*]", json_copy((json_t *)first));
    if (by_workload)
        json_object_del(json_array_get(conditions, 0), "workload");
    return timing_subtitle(records, conditions);
}

/* `at` are of one thread count. */
static void draw_throughput(Page *page, const json_t *records, const json_t *at, const char *name)
{
    size_t workloads = records_variety(at, "workload");
    bool by_workload = workloads > 1 && workloads <= MOST_SERIES;
    g_autoptr(json_t) shown = by_workload ? json_copy((json_t *)at) : timings_contended(at);
    g_autoptr(json_t) timings = by_speed(shown);
    g_autoptr(json_t) sound = records_where(timings, "fault", "unseen");
    bool dots = json_array_size(timings) > MOST_BARS;
    bool log = dots && records_most(timings, "throughput") >
                           WIDE_RANGE * records_least(timings, "throughput");
    g_autofree char *subtitle = throughput_subtitle(records, timings, by_workload);
    g_autoptr(Chart) chart = chart_new((ChartStyle){
        .kind = dots ? CHART_DOTS : CHART_BARS,
        .name = name,
        .title = records_most(at, "threads") > 1 ? "Throughput under contention"
                                                 : "Throughput of a thread alone",
        .subtitle = subtitle,
        .log_value = log,
        .mark_name =
            dots && json_array_size(sound) < json_array_size(timings) ? "the lock failed" : NULL,
        .value_axis = log ? "entries a second (log scale)" : "entries a second"});
    FOR_EACH (timing, timings)
        if (timing_index < MOST_DOTS)
            chart_throughput(chart, timing, by_workload);
    exhibit_chart(page, chart, prose(name));
}

/* Beside other locks, those that were run at several shares of readers have only their curves. */
static json_t *without_reader_sweeps(const json_t *timings)
{
    g_autoptr(json_t) locks = records_grouped(timings, "name", "file");
    json_t *kept = json_array();
    FOR_EACH (lock, locks)
        if (records_variety(lock, "readers") == 1)
            json_array_extend(kept, lock);
    if (json_array_size(kept) == 0)
        json_array_extend(kept, (json_t *)timings);
    return kept;
}

static void draw_throughputs(Page *page, const json_t *records, const json_t *all)
{
    g_autoptr(json_t) timings = without_reader_sweeps(all);
    double most = contended_threads(timings);
    g_autoptr(json_t) contended = records_at(timings, "threads", most);
    g_autoptr(json_t) usual = records_where(contended, "distance", "usual");
    g_autoptr(json_t) moved = records_where(contended, "distance", "other");
    g_autoptr(json_t) alone = records_at(timings, "threads", 1);
    draw_throughput(page, records, usual, "throughput");
    draw_throughput(page, records, moved, "throughput-moved");
    if (most > 1)
        draw_throughput(page, records, alone, "throughput-alone");
}

static void list_throughput(Page *page, const json_t *timings)
{
    g_autoptr(Table) table =
        timing_table_new(timings, (const char *const[]){"status", ">entries/s", ">95% interval",
                                                        ">repeats", ">CPUs apart", "noise", NULL});
    FOR_EACH (timing, timings) {
        g_autofree char *noise = texts_joined(json_object_get(timing, "noise"), ", ");
        timing_table_start_row(table, timing);
        table_add(table, *failure_note(timing) ? TONE_NOTABLE : TONE_GOOD, "%s",
                  record_text(timing, "status"));
        table_add_text(table, show_rounded(record_number(timing, "throughput")).text);
        table_add_text(table, timing_interval(timing, "throughput").text);
        table_add_text(table, show_count(record_number(timing, "repeats")).text);
        table_add(table, TONE_PLAIN, "%s%s",
                  show_duration(record_number(timing, "core_latency_ns") / 1e9).text,
                  timing_distance_mark(timing));
        table_add(table, TONE_FAINT, "%s", noise);
    }
    exhibit_table(page, "throughput", table, prose("throughput-table"));
}

/* Of the first lock that was timed both without and with fences, or of Peterson's if it was. */
static json_t *priced_timings(const json_t *timings)
{
    g_autoptr(json_t) locks = records_grouped(timings, "name", "file", "workload");
    json_t *chosen = NULL;
    FOR_EACH (lock, locks) {
        bool priced = records_first(lock, "fence", "none") && records_variety(lock, "fence") > 1;
        if (priced && (!chosen || (record_is(json_array_get(lock, 0), "name", "peterson") &&
                                   !records_first(chosen, "name", "peterson"))))
            chosen = lock;
    }
    return json_incref(chosen);
}

static void draw_price(Page *page, const json_t *records, const json_t *lock, double threads)
{
    g_autoptr(json_t) timings = records_at(lock, "threads", threads);
    g_autoptr(json_t) fences = fence_groups(timings);
    const json_t *bare = records_first(timings, "fence", "none");
    g_autofree char *title = g_strdup_printf("The price of each fence in %s, %s",
                                             record_subject(json_array_get(lock, 0)),
                                             threads == 1 ? "alone" : "contended");
    g_autofree char *subtitle = timing_subtitle(records, timings);
    g_autoptr(Chart) chart =
        chart_new((ChartStyle){.kind = CHART_BARS,
                               .name = threads == 1 ? "fence-price-alone" : "fence-price-contended",
                               .title = title,
                               .subtitle = subtitle,
                               .keyless = true,
                               .value_axis = "time for one entry (ns)"});
    FOR_EACH (group, fences) {
        const json_t *timing = json_array_get(group, 0);
        ChartPoint point = timing_point(timing, "entry_ns");
        double added = point.value - record_number(bare, "entry_ns");
        g_autoptr(GString) note = g_string_new(show_duration(point.value / 1e9).text);
        bool starved = fmin(record_number(timing, "fewest_entries"),
                            record_number(bare, "fewest_entries")) < ENTRIES_FOR_A_PRICE;
        if (timing != bare && !isnan(added) && !starved && timings_comparable(timing, bare))
            g_string_append_printf(note, " (%s%.1f)", added < 0 ? "−" : "+", fabs(added));
        point.label = point.series;
        g_string_append_printf(note, "%s%s", failure_note(timing), timing_distance_mark(timing));
        point.note = note->str;
        chart_add(chart, point);
    }
    exhibit_chart(page, chart, prose("fence-price"));
}

void draw_fence_price(Page *page, const json_t *records)
{
    g_autoptr(json_t) timings = timings_of(records);
    g_autoptr(json_t) lock = priced_timings(timings);
    if (!lock)
        return;
    draw_price(page, records, lock, 1);
    if (contended_threads(lock) > 1)
        draw_price(page, records, lock, contended_threads(lock));
}

void section_throughput(Page *page, const json_t *records)
{
    g_autoptr(json_t) timings = timings_of(records);
    if (json_array_size(timings) == 0)
        return;
    page_section(page, "Throughput");
    page_prose(page, "throughput-intro");
    if (records_most(timings, "usual_ns") > 0)
        page_prose(page, "cpus-moved", "least",
                   show_duration(records_least(records, "core_latency_ns") / 1e9).text, "most",
                   show_duration(records_most(records, "core_latency_ns") / 1e9).text);
    draw_throughputs(page, records, timings);
    if (!story_applies(records))
        draw_fence_price(page, records);
    draw_sweeps(page, records, timings);
    list_throughput(page, timings);
}
