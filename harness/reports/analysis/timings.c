#include "reports/analysis/timings.h"

#include "reports/analysis/conditions.h"
#include "reports/format/labels.h"
#include "reports/lock/lock_summary.h"

#include <math.h>

enum { FEW = 8 };

static const struct {
    const char *field, *inner;
} MEDIANS[] = {
    {"throughput", NULL},   {"handover_ns", NULL},        {"core_latency_ns", NULL},
    {"fairness", "jain"},   {"latency", "p50_ns"},        {"latency", "p99_ns"},
    {"latency", "p999_ns"}, {"latency", "resolution_ns"},
};

static void set_estimate(json_t *timing, const char *measure, Estimate estimate)
{
    g_autofree char *low = g_strconcat(measure, "_low", NULL);
    g_autofree char *high = g_strconcat(measure, "_high", NULL);
    record_set_number(timing, measure, estimate.value);
    record_set_number(timing, low, estimate.low);
    record_set_number(timing, high, estimate.high);
}

static Estimate get_estimate(const json_t *timing, const char *measure)
{
    g_autofree char *low = g_strconcat(measure, "_low", NULL);
    g_autofree char *high = g_strconcat(measure, "_high", NULL);
    return (Estimate){record_number(timing, measure), record_number(timing, low),
                      record_number(timing, high)};
}

static Estimate entry_time(const LockSummary *summary)
{
    g_autoptr(GArray) rates = lock_summary_values(summary, "throughput", NULL);
    g_autofree double *times = g_new(double, rates->len);
    for (guint i = 0; i < rates->len; i++)
        times[i] = 1e9 / g_array_index(rates, double, i);
    return estimate_median(times, rates->len);
}

static double largest(const LockSummary *summary, const char *field, const char *inner)
{
    double most = NAN;
    for (guint i = 0; i < summary->repeats->len; i++)
        most = fmax(most, record_number(json_object_get(summary->repeats->pdata[i], field), inner));
    return most;
}

static double fewest_entries(const LockSummary *summary)
{
    double fewest = NAN;
    for (guint i = 0; i < summary->repeats->len; i++)
        fewest = fmin(fewest, record_number(summary->repeats->pdata[i], "acquisitions"));
    return fewest;
}

static const json_t *quantiles_of(const json_t *run)
{
    return json_object_get(json_object_get(run, "latency"), "quantiles");
}

static double quantile_median(const LockSummary *summary, double fraction)
{
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; i < summary->repeats->len; i++) {
        FOR_EACH (pair, quantiles_of(summary->repeats->pdata[i])) {
            double value = number_of(json_array_get(pair, 1));
            if (number_of(json_array_get(pair, 0)) == fraction && !isnan(value))
                g_array_append_val(values, value);
        }
    }
    return estimate_median((const double *)(void *)values->data, values->len).value;
}

/* What any repeat has is in the result, also when the first one stalled. */
static void merge_lists(json_t *timing, const LockSummary *summary)
{
    json_t *counters = json_object();
    json_t *noise = json_object();
    const json_t *longest = NULL;
    for (guint i = 0; i < summary->repeats->len; i++) {
        const json_t *run = summary->repeats->pdata[i];
        json_object_update(counters, json_object_get(run, "counters_per_acquisition"));
        FOR_EACH (flag, json_object_get(run, "noise"))
            record_set_flag(noise, text_of(flag), true);
        if (json_array_size(quantiles_of(run)) > json_array_size(longest))
            longest = quantiles_of(run);
    }
    const char *event;
    json_t *unused;
    json_object_foreach (counters, event, unused)
        record_set_number(counters, event,
                          lock_summary_median(summary, "counters_per_acquisition", event).value);
    json_t *quantiles = json_array();
    FOR_EACH (pair, longest) {
        double fraction = number_of(json_array_get(pair, 0));
        json_array_append_new(quantiles,
                              json_pack("[oo]", json_measured(fraction),
                                        json_measured(quantile_median(summary, fraction))));
    }
    json_object_set_new(timing, "counters_per_acquisition", counters);
    json_object_set_new(timing, "quantiles", quantiles);
    json_object_set_new(timing, "noise", keys_of(noise));
    json_decref(noise);
}

static json_t *timing_new(const LockSummary *summary)
{
    json_t *timing = json_copy((json_t *)summary->first);
    record_set_text(timing, "workload", summary->workload);
    record_set_text(timing, "status", summary->status);
    record_set_text(timing, "fault", lock_summary_has_failed(summary) ? "seen" : "unseen");
    record_set_count(timing, "repeats", summary->repeats->len);
    record_set_number(timing, "fewest_entries", fewest_entries(summary));
    for (size_t i = 0; i < G_N_ELEMENTS(MEDIANS); i++)
        set_estimate(timing, MEDIANS[i].inner ? MEDIANS[i].inner : MEDIANS[i].field,
                     lock_summary_median(summary, MEDIANS[i].field, MEDIANS[i].inner));
    set_estimate(timing, "entry_ns", entry_time(summary));
    record_set_number(timing, "max_ns", largest(summary, "latency", "max_ns"));
    record_set_number(timing, "longest_overtaking",
                      largest(summary, "fairness", "longest_overtaking"));
    double entries = lock_summary_total(summary, "acquisitions");
    record_set_number(timing, "cpu_ns", 1e9 * lock_summary_total(summary, "cpu_seconds") / entries);
    record_set_number(timing, "switches",
                      (lock_summary_total(summary, "voluntary_switches") +
                       lock_summary_total(summary, "involuntary_switches")) /
                          entries);
    merge_lists(timing, summary);
    return timing;
}

static json_t *timing_at_distance(const LockSummary *summary, double usual)
{
    g_autoptr(GPtrArray) near = runs_at_speed(summary->repeats, usual);
    LockSummary kept = *summary;
    if (near->len > 0)
        kept.repeats = near;
    json_t *timing = timing_new(&kept);
    record_set_number(timing, "usual_ns", usual);
    record_set_text(timing, "distance", isnan(usual) || near->len > 0 ? "usual" : "other");
    return timing;
}

json_t *timings_of(const json_t *records)
{
    g_autoptr(json_t) distances = usual_distances(records);
    g_autoptr(GPtrArray) summaries = lock_summaries(records);
    g_autoptr(json_t) timings = json_array();
    for (guint i = 0; i < summaries->len; i++) {
        const LockSummary *summary = summaries->pdata[i];
        if (!record_flag(summary->first, "hunt") && !g_str_equal(summary->status, "error"))
            json_array_append_new(
                timings, timing_at_distance(summary, usual_distance(distances, summary->first)));
    }
    g_autoptr(json_t) locks = records_grouped(timings, "name", "file");
    return fences_in_order(locks);
}

double contended_threads(const json_t *timings)
{
    double most = 1;
    FOR_EACH (timing, timings)
        if (!record_flag(timing, "oversubscribed"))
            most = fmax(most, record_number(timing, "threads"));
    return most > 1 ? most : records_most(timings, "threads");
}

json_t *timings_contended(const json_t *timings)
{
    g_autoptr(json_t) crowded = records_at(timings, "threads", contended_threads(timings));
    return records_where(crowded, "workload", record_text(json_array_get(crowded, 0), "workload"));
}

json_t *timings_to_compare(const json_t *timings)
{
    g_autoptr(json_t) sound = records_where(timings, "fence", "as-written", "fault", "unseen");
    if (records_variety(timings, "name", "file", "fence") <= FEW || json_array_size(sound) == 0)
        return json_copy((json_t *)timings);
    json_t *chosen = json_array();
    FOR_EACH (timing, sound)
        if (!record_is(timing, "expected", "may-fail"))
            json_array_append(chosen, timing);
    return chosen;
}

ChartPoint timing_point(const json_t *timing, const char *measure)
{
    Estimate estimate = get_estimate(timing, measure);
    const char *fence = record_text(timing, "fence");
    return (ChartPoint){.label = record_subject(timing),
                        .series = fence_label(fence),
                        .colour = fence_colour(fence),
                        .value = estimate.value,
                        .low = estimate.low,
                        .high = estimate.high};
}

bool timings_comparable(const json_t *one, const json_t *other)
{
    return (record_is(one, "distance", "usual") && record_is(other, "distance", "usual")) ||
           (record_number(one, "core_latency_ns") > 0 &&
            run_at_speed(one, record_number(other, "core_latency_ns")));
}

const char *timing_distance_mark(const json_t *timing)
{
    return record_is(timing, "distance", "other") ? " ‡" : "";
}

char *timing_name(const json_t *timing)
{
    bool as_written = record_is(timing, "fence", "as-written");
    return g_strconcat(record_subject(timing), as_written ? "" : ", ",
                       as_written ? "" : fence_label(record_text(timing, "fence")), NULL);
}

char *timing_subtitle(const json_t *records, const json_t *timings)
{
    const json_t *timing = json_array_get(timings, 0);
    double threads = record_number(timing, "threads");
    GString *text = g_string_new(show_count(threads).text);
    g_string_append(text, threads == 1 ? " thread, " : " threads, ");
    if (*record_text(timing, "workload"))
        g_string_append_printf(text, "%s, ", record_text(timing, "workload"));
    if (record_number(timing, "usual_ns") > 0)
        g_string_append_printf(text, "CPUs about %.0f ns apart%s, ",
                               record_number(timing, "usual_ns"),
                               records_first(timings, "distance", "other") ? " except ‡" : "");
    return g_string_free(g_string_append(text, cpu_label(records)), FALSE);
}

Formatted timing_interval(const json_t *timing, const char *measure)
{
    Estimate estimate = get_estimate(timing, measure);
    return show_interval(estimate.low, estimate.high);
}
