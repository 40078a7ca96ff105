#include "reports/analysis/comparison.h"

#include "reports/analysis/like_for_like.h"
#include "reports/analysis/select.h"
#include "reports/format/table.h"

#include <math.h>
#include <string.h>

/* A machine drifts between two runs, and the more so the more its repeats scatter. A difference is
 * shown only when its whole interval is beyond that scatter, held between these fractions. */
static const double LEAST_DRIFT = 0.03;
static const double MOST_DRIFT = 0.08;

typedef enum { MATCH_EXACTLY, MATCH_ANY_LOCK, MATCH_ANY_FENCE, MATCH_ANY_BOTH, MATCH_COUNT } Match;

static bool same_text(const LockSummary *a, const LockSummary *b, const char *field)
{
    return record_is(a->first, field, record_text(b->first, field));
}

static bool matches(const LockSummary *a, const LockSummary *b, Match match)
{
    return record_number(a->first, "threads") == record_number(b->first, "threads") &&
           strcmp(a->workload, b->workload) == 0 &&
           (match & MATCH_ANY_FENCE || same_text(a, b, "fence")) &&
           (match & MATCH_ANY_LOCK || (same_text(a, b, "name") && same_text(a, b, "file")));
}

/* NULL unless there is exactly one. */
static const LockSummary *only_match(const LockSummary *one, const GPtrArray *others, Match match)
{
    const LockSummary *found = NULL;
    for (guint i = 0; i < others->len; i++) {
        if (!matches(one, others->pdata[i], match))
            continue;
        if (found)
            return NULL;
        found = others->pdata[i];
    }
    return found;
}

/* Over all the repeats: those left out of a comparison still show how restless the machine was. */
static double scatter_of(const LockSummary *summary)
{
    g_autoptr(GArray) rates = lock_summary_values(summary, "throughput", NULL);
    return relative_scatter((double *)(void *)rates->data, rates->len);
}

/* As much of a change as the machine's own would explain is not held to be the lock's. */
static const char *verdict_on(Estimate ratio, double scatter, double machine_slowdown)
{
    double drift = 1 + fmax(LEAST_DRIFT, fmin(scatter, MOST_DRIFT));
    if (isnan(ratio.low))
        return "too few repeats";
    if (ratio.low * fmin(machine_slowdown, 1) > drift)
        return "faster";
    return ratio.high * fmax(machine_slowdown, 1) < 1 / drift ? "slower" : "no difference shown";
}

static json_t *configuration_of(const LockSummary *summary)
{
    const char *file = record_text(summary->first, "file");
    json_t *record =
        record_new("comparison", record_text(summary->first, "name"), *file ? file : NULL);
    record_set_text(record, "fence", record_text(summary->first, "fence"));
    json_object_set(record, "threads", json_object_get(summary->first, "threads"));
    record_set_text(record, "variant", summary->workload);
    return record;
}

static char *describe(const LockSummary *summary)
{
    return g_strdup_printf("%s, %s%s%s", record_subject(summary->first),
                           record_text(summary->first, "fence"), *summary->workload ? ", " : "",
                           summary->workload);
}

typedef struct {
    double threshold;
    bool same_machine;
} Terms;

static json_t *compare_pair(const LockSummary *before, const LockSummary *after, Terms terms)
{
    g_auto(LikeRates) rates = like_rates(before, after, terms.same_machine);
    const double *first = (double *)(void *)rates.before->data;
    const double *second = (double *)(void *)rates.after->data;
    Estimate ratio = estimate_ratio(first, rates.before->len, second, rates.after->len);
    double scatter = fmax(scatter_of(before), scatter_of(after));
    /* A lock that ran before and now stalls or crashes has no ratio, and is the worst regression.
     */
    bool stopped = rates.before->len > 0 && rates.after->len == 0;
    json_t *record = configuration_of(after);
    g_autofree char *baseline = matches(before, after, MATCH_EXACTLY) ? NULL : describe(before);
    record_set_text(record, "baseline", baseline);
    record_set_number(record, "before", estimate_median(first, rates.before->len).value);
    record_set_number(record, "after", estimate_median(second, rates.after->len).value);
    json_object_set_new(record, "repeats",
                        json_pack("[i, i]", rates.before->len, rates.after->len));
    record_set_number(record, "machine_slowdown", rates.machine_slowdown);
    record_set_number(record, "ratio", ratio.value);
    record_set_number(record, "low", ratio.low);
    record_set_number(record, "high", ratio.high);
    record_set_text(record, "verdict",
                    stopped ? "no longer runs"
                            : verdict_on(ratio, scatter, rates.machine_slowdown));
    bool regressed = record_is(record, "verdict", "slower") && ratio.value < 1 - terms.threshold;
    record_set_flag(record, "unexpected", regressed || (stopped && !isnan(terms.threshold)));
    return record;
}

static GPtrArray *timed_summaries(const json_t *records)
{
    GPtrArray *summaries = lock_summaries(records);
    for (guint i = summaries->len; i-- > 0;)
        if (record_flag(((LockSummary *)summaries->pdata[i])->first, "hunt"))
            g_ptr_array_remove_index(summaries, i);
    return summaries;
}

json_t *compare_runs(const json_t *before, const json_t *after, double threshold)
{
    g_autoptr(GPtrArray) earlier = timed_summaries(before);
    g_autoptr(GPtrArray) later = timed_summaries(after);
    g_autoptr(json_t) differences = compare_machines(before, after);
    Terms terms = {threshold, !records_first(differences, "name", "host") &&
                                  !records_first(differences, "name", "cpu")};
    json_t *comparisons = json_array();
    for (Match match = 0; match < MATCH_COUNT && json_array_size(comparisons) == 0; match++) {
        for (guint i = 0; i < later->len; i++) {
            const LockSummary *partner = only_match(later->pdata[i], earlier, match);
            if (partner)
                json_array_append_new(comparisons, compare_pair(partner, later->pdata[i], terms));
        }
    }
    if (json_array_size(comparisons) == 0 && earlier->len == 1 && later->len == 1)
        json_array_append_new(comparisons, compare_pair(earlier->pdata[0], later->pdata[0], terms));
    return comparisons;
}

json_t *compare_machines(const json_t *before, const json_t *after)
{
    static const char *const FIELDS[] = {
        "host",     "cpu",      "architecture",   "topology",       "cpus",           "kernel",
        "governor", "compiler", "compiler_flags", "virtualisation", "counter_source", "version"};
    const json_t *first = records_first(before, "kind", "machine");
    const json_t *second = records_first(after, "kind", "machine");
    json_t *differences = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(FIELDS); i++) {
        json_t *was = json_object_get(first, FIELDS[i]);
        json_t *is = json_object_get(second, FIELDS[i]);
        if (was == is || json_equal(was, is))
            continue;
        json_t *record = record_new("difference", FIELDS[i], NULL);
        json_object_set(record, "before", was ? was : json_null());
        json_object_set(record, "after", is ? is : json_null());
        json_array_append_new(differences, record);
    }
    return differences;
}

static void print_ratios(const json_t *comparisons, FILE *stream)
{
    g_autoptr(Table) table =
        table_new("lock", "fence", ">threads", "workload", ">before, entries/s", ">after", ">ratio",
                  ">95% interval", "verdict", NULL);
    FOR_EACH (record, comparisons) {
        const char *baseline = record_text(record, "baseline");
        table_add(table, TONE_PLAIN, *baseline ? "%s (against %s)" : "%s%s", record_subject(record),
                  baseline);
        table_add(table, TONE_PLAIN, "%s", record_text(record, "fence"));
        table_add(table, TONE_PLAIN, "%g", record_number(record, "threads"));
        table_add(table, TONE_PLAIN, "%s", record_text(record, "variant"));
        static const char *const NUMBERS[] = {"before", "after", "ratio"};
        for (size_t i = 0; i < G_N_ELEMENTS(NUMBERS); i++)
            table_add(table, TONE_PLAIN, "%s",
                      show_rounded(record_number(record, NUMBERS[i])).text);
        table_add(table, TONE_PLAIN, "%s",
                  show_interval(record_number(record, "low"), record_number(record, "high")).text);
        Tone tone = record_flag(record, "unexpected")        ? TONE_BAD
                    : record_is(record, "verdict", "slower") ? TONE_NOTABLE
                    : record_is(record, "verdict", "faster") ? TONE_GOOD
                                                             : TONE_PLAIN;
        table_add(table, tone, "%s%s", record_text(record, "verdict"),
                  tone == TONE_BAD ? ", past the threshold" : "");
    }
    table_print(table, stream);
}

static void add_value(Table *table, const json_t *value)
{
    char *spelled = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
    table_add(table, TONE_PLAIN, "%s",
              json_is_null(value)     ? "unavailable"
              : json_is_string(value) ? text_of(value)
                                      : spelled);
    free(spelled);
}

void comparison_print(const json_t *comparisons, const json_t *differences, FILE *stream)
{
    g_autoptr(Table) table = table_new("the machines differ in", "before", "after", NULL);
    FOR_EACH (record, differences) {
        table_add(table, TONE_PLAIN, "%s", record_text(record, "name"));
        add_value(table, json_object_get(record, "before"));
        add_value(table, json_object_get(record, "after"));
    }
    print_ratios(comparisons, stream);
    fputc('\n', stream);
    if (table_rows(table) > 0)
        table_print(table, stream);
    else
        fputs("The two machine records agree.\n", stream);
}
