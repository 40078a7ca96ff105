#include "reports/lock/lock_tables.h"

#include "base/units.h"
#include "reports/analysis/select.h"
#include "reports/analysis/tally.h"
#include "reports/format/table.h"
#include "reports/lock/lock_summary.h"

#include <math.h>
#include <string.h>

typedef struct {
    bool hunts;
    bool workloads;
    bool repeats;
} Columns;

static void add_measure(Table *table, double value, Formatted (*format)(double))
{
    table_add(table, isnan(value) ? TONE_FAINT : TONE_PLAIN, "%s",
              isnan(value) ? "-" : format(value).text);
}

static void add_wait(Table *table, const LockSummary *summary, const char *percentile)
{
    double wait = lock_summary_median(summary, "latency", percentile).value;
    double resolution = lock_summary_median(summary, "latency", "resolution_ns").value;
    table_add(table, isnan(wait) ? TONE_FAINT : TONE_PLAIN, "%s",
              isnan(wait) ? "-" : show_wait(wait, resolution).text);
}

static Table *table_of_configurations(Columns columns, const char *const *headings)
{
    Table *table = table_new("lock", "fence", ">threads", NULL);
    if (columns.workloads)
        table_add_column(table, "workload");
    for (; *headings; headings++)
        table_add_column(table, *headings);
    return table;
}

static void add_configuration(Table *table, const LockSummary *summary, Columns columns)
{
    table_add(table, TONE_PLAIN, "%s", record_subject(summary->first));
    table_add(table, TONE_PLAIN, "%s", record_text(summary->first, "fence"));
    add_measure(table, record_number(summary->first, "threads"), show_count);
    if (columns.workloads)
        table_add(table, TONE_PLAIN, "%s", summary->workload);
}

static void add_violations(Table *table, const LockSummary *summary)
{
    g_autoptr(json_t) runs = json_array();
    for (guint i = 0; i < summary->repeats->len; i++)
        json_array_append(runs, summary->repeats->pdata[i]);
    Tally tally = tally_lock(runs);
    if (*tally_caveat(tally) && (tally.one_cpu || !tally.inconclusive))
        table_add(table, TONE_NOTABLE, "0 (%s)", tally_caveat(tally));
    else
        add_measure(table, lock_summary_total(summary, "violations"), show_count);
}

static void add_outcome(Table *table, const LockSummary *summary)
{
    bool bad = strcmp(summary->status, "error") == 0;
    for (guint i = 0; i < summary->repeats->len; i++)
        bad = bad || record_flag(summary->repeats->pdata[i], "unexpected");
    Tone tone = strcmp(summary->status, "ok") == 0 ? TONE_GOOD : bad ? TONE_BAD : TONE_NOTABLE;
    table_add(table, tone, "%s", summary->status);
    add_violations(table, summary);
    add_measure(table, lock_summary_total(summary, "lost_updates"), show_count);
    add_measure(table, lock_summary_total(summary, "acquisitions"), show_count);
}

static void add_hunt(Table *table, const LockSummary *summary)
{
    double entries = lock_summary_total(summary, "acquisitions");
    add_measure(table, lock_summary_total(summary, "violations") / entries * 1e6, format_rounded);
    add_measure(table, lock_summary_median(summary, "first_violation_seconds", NULL).value,
                format_duration);
}

static void add_speed(Table *table, const LockSummary *summary, Columns columns)
{
    Estimate rate = lock_summary_median(summary, "throughput", NULL);
    add_measure(table, rate.value, format_rounded);
    add_wait(table, summary, "p50_ns");
    add_wait(table, summary, "p99_ns");
    add_measure(table, lock_summary_median(summary, "fairness", "jain").value, format_rounded);
    if (columns.repeats && isnan(rate.low))
        table_add(table, TONE_FAINT, "-");
    else if (columns.repeats)
        table_add(table, TONE_PLAIN, "%s to %s", format_rounded(rate.low).text,
                  format_rounded(rate.high).text);
}

static void print_outcomes(const GPtrArray *summaries, Columns columns, FILE *stream)
{
    const char *const hunted[] = {
        "status", ">violations", ">lost updates", ">entries", ">per million", ">first after", NULL};
    const char *const timed[] = {
        "status",   ">violations", ">lost updates",
        ">entries", ">entries/s",  ">wait p50",
        ">p99",     ">fairness",   columns.repeats ? ">entries/s, 95% interval" : NULL,
        NULL};
    g_autoptr(Table) table = table_of_configurations(columns, columns.hunts ? hunted : timed);
    for (guint i = 0; i < summaries->len; i++) {
        add_configuration(table, summaries->pdata[i], columns);
        add_outcome(table, summaries->pdata[i]);
        if (columns.hunts)
            add_hunt(table, summaries->pdata[i]);
        else
            add_speed(table, summaries->pdata[i], columns);
    }
    table_print(table, stream);
}

/* The events, other than our own two, that some record has a value for. */
static json_t *counted_events(const json_t *records)
{
    json_t *events = json_object();
    for (size_t i = 0; i < json_array_size(records); i++) {
        const char *event = NULL;
        json_t *value = NULL;
        json_object_foreach (json_object_get(json_array_get(records, i), "counters"), event, value)
            if (json_is_number(value) && !g_str_has_prefix(event, "sde:::fenceline"))
                json_object_set_new(events, event, json_null());
    }
    return events;
}

static void print_counters(const GPtrArray *summaries, json_t *events, Columns columns,
                           FILE *stream)
{
    g_autoptr(Table) table = table_of_configurations(columns, (const char *const[]){NULL});
    const char *event = NULL;
    json_t *unused = NULL;
    json_object_foreach (events, event, unused) {
        g_autofree char *heading = g_strconcat(">", event, NULL);
        table_add_column(table, heading);
    }
    for (guint i = 0; i < summaries->len; i++) {
        const LockSummary *summary = summaries->pdata[i];
        add_configuration(table, summary, columns);
        json_object_foreach (events, event, unused)
            add_measure(table,
                        lock_summary_median(summary, "counters_per_acquisition", event).value,
                        format_rounded);
    }
    fputs("\nEvents per entry:\n", stream);
    table_print(table, stream);
}

static void print_causes(const GPtrArray *summaries, FILE *stream)
{
    for (guint i = 0; i < summaries->len; i++) {
        const LockSummary *summary = summaries->pdata[i];
        const char *cause = "";
        for (guint j = 0; j < summary->repeats->len && !*cause; j++)
            cause = record_text(summary->repeats->pdata[j], "cause");
        g_autofree char *line = g_strdup_printf("%s, %s: %s\n", record_subject(summary->first),
                                                record_text(summary->first, "fence"), cause);
        if (*cause)
            print_toned(stream, TONE_PLAIN, line);
    }
}

static void print_noise(const json_t *records, FILE *stream)
{
    static const char *const KINDS[] = {"preempted", "steal", "frequency-scaling", "cpus-moved"};
    for (size_t kind = 0; kind < G_N_ELEMENTS(KINDS); kind++) {
        size_t flagged = 0;
        size_t timed = 0;
        for (size_t i = 0; i < json_array_size(records); i++) {
            const json_t *record = json_array_get(records, i);
            const json_t *noise = json_object_get(record, "noise");
            if (isnan(record_number(record, "throughput")))
                continue;
            timed++;
            for (size_t j = 0; j < json_array_size(noise); j++)
                flagged += g_strcmp0(json_string_value(json_array_get(noise, j)), KINDS[kind]) == 0;
        }
        if (flagged > 0)
            fprintf(stream, "Noise: %zu of %zu measurements are flagged `%s`.\n", flagged, timed,
                    KINDS[kind]);
    }
}

void lock_tables_print(const json_t *records, FILE *stream)
{
    g_autoptr(GPtrArray) summaries = lock_summaries(records);
    g_autoptr(json_t) events = counted_events(records);
    Columns columns = {0};
    if (summaries->len == 0)
        return;
    for (guint i = 0; i < summaries->len; i++) {
        const LockSummary *summary = summaries->pdata[i];
        columns.hunts |= record_flag(summary->first, "hunt");
        columns.workloads |= *summary->workload != '\0';
        columns.repeats |= summary->repeats->len > 1;
    }
    print_outcomes(summaries, columns, stream);
    print_causes(summaries, stream);
    print_noise(records, stream);
    if (json_object_size(events) > 0 && !columns.hunts)
        print_counters(summaries, events, columns, stream);
}
