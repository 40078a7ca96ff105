#include "reports/analysis/comparison.h"

#include "reports/analysis/select.h"
#include "reports/analysis/verdict_of_pair.h"

#include <string.h>

#define MACHINE_FIELDS                                                                             \
    "host", "cpu", "architecture", "topology", "cpus", "kernel", "governor", "compiler",           \
        "compiler_flags", "virtualisation", "counter_source", "version"

// clang-format off
const char *const COMPARED_FIELDS[] = {
    "format", "kind", "name", "file", "source_hash", "fence", "threads", "hunt", "order", "status",
    "error", "expected", "violations", "throughput", "core_latency_ns", "core_pace_ns", "seconds",
    WORKLOAD_FIELDS, MACHINE_FIELDS, NULL,
};
// clang-format on

typedef enum { MATCH_EXACTLY, MATCH_ANY_LOCK, MATCH_ANY_FENCE, MATCH_ANY_BOTH, MATCH_COUNT } Match;

static bool same_text(const LockSummary *a, const LockSummary *b, const char *field)
{
    return record_is(a->first, field, record_text(b->first, field));
}

static bool matches(const LockSummary *a, const LockSummary *b, Match match)
{
    return has_same_threads(a, b) && strcmp(a->workload, b->workload) == 0 &&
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

static json_t *configuration_of(const LockSummary *summary)
{
    const char *file = record_text(summary->first, "file");
    json_t *record =
        record_new("comparison", record_text(summary->first, "name"), *file ? file : NULL);
    record_set_text(record, "subject", record_text(summary->first, "kind"));
    static const char *const COPIED[] = {"fence", "threads", "command"};
    for (size_t i = 0; i < G_N_ELEMENTS(COPIED); i++)
        json_object_set(record, COPIED[i], json_object_get(summary->first, COPIED[i]));
    record_set_text(record, "variant", summary->workload);
    return record;
}

static char *describe(const LockSummary *summary)
{
    const char *fence = record_text(summary->first, "fence");
    return g_strdup_printf("%s%s%s%s%s", record_subject(summary->first), *fence ? ", " : "", fence,
                           *summary->workload ? ", " : "", summary->workload);
}

/* Either may be NULL. */
static json_t *compare_pair(const LockSummary *before, const LockSummary *after,
                            ComparisonTerms terms)
{
    json_t *record = configuration_of(after ? after : before);
    bool paired = before && after;
    bool is_same_lock = paired && matches(before, after, MATCH_EXACTLY);
    g_autofree char *baseline = paired && !is_same_lock ? describe(before) : NULL;
    record_set_text(record, "baseline", baseline);
    bool hashed = is_same_lock && *record_text(before->first, "source_hash") &&
                  *record_text(after->first, "source_hash");
    json_object_set_new(record, "source_changed",
                        hashed ? json_boolean(!same_text(before, after, "source_hash"))
                               : json_null());
    judge_pair(record, before, after, terms);
    return record;
}

/* A hunt has no throughput. It is left out, and gets a row in `comparisons` if the lock failed. */
static GPtrArray *timed_summaries(const json_t *records, json_t *comparisons, bool is_second)
{
    GPtrArray *summaries = lock_summaries(records);
    for (guint i = summaries->len; i-- > 0;) {
        const LockSummary *summary = summaries->pdata[i];
        if (!record_flag(summary->first, "hunt"))
            continue;
        g_autoptr(json_t) record = compare_pair(is_second ? NULL : summary,
                                                is_second ? summary : NULL, (ComparisonTerms){0});
        record_set_text(record, "variant", "hunt");
        if (record_flag(record, "unexpected"))
            json_array_append(comparisons, record);
        g_ptr_array_remove_index(summaries, i);
    }
    return summaries;
}

/* For each of `later`, its partner among `earlier` or NULL, by the strictest match that finds any.
 */
static const LockSummary **find_partners(const GPtrArray *earlier, const GPtrArray *later)
{
    const LockSummary **partners = g_new0(const LockSummary *, later->len + 1);
    bool found = false;
    for (Match match = 0; match < MATCH_COUNT && !found; match++) {
        for (guint i = 0; i < later->len; i++) {
            partners[i] = only_match(later->pdata[i], earlier, match);
            found |= partners[i] != NULL;
        }
    }
    if (!found && earlier->len == 1 && later->len == 1)
        partners[0] = earlier->pdata[0];
    return partners;
}

static void add_pairs(json_t *comparisons, const GPtrArray *earlier, const GPtrArray *later,
                      ComparisonTerms terms)
{
    g_autofree const LockSummary **partners = find_partners(earlier, later);
    g_autoptr(GHashTable) paired = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < later->len; i++) {
        json_array_append_new(comparisons, compare_pair(partners[i], later->pdata[i], terms));
        g_hash_table_add(paired, (void *)partners[i]);
    }
    for (guint i = 0; i < earlier->len; i++)
        if (!g_hash_table_contains(paired, earlier->pdata[i]))
            json_array_append_new(comparisons, compare_pair(earlier->pdata[i], NULL, terms));
}

json_t *compare_runs(const json_t *before, const json_t *after, double threshold)
{
    g_autoptr(json_t) failed_hunts = json_array();
    g_autoptr(GPtrArray) earlier = timed_summaries(before, failed_hunts, false);
    g_autoptr(GPtrArray) later = timed_summaries(after, failed_hunts, true);
    g_autoptr(GPtrArray) earlier_apps = lock_summaries_of_kind(before, "app");
    g_autoptr(GPtrArray) later_apps = lock_summaries_of_kind(after, "app");
    g_autoptr(json_t) differences = compare_machines(before, after);
    ComparisonTerms terms = {threshold, !records_first(differences, "name", "host") &&
                                            !records_first(differences, "name", "cpu")};
    json_t *comparisons = json_array();
    add_pairs(comparisons, earlier, later, terms);
    json_array_extend(comparisons, failed_hunts);
    add_pairs(comparisons, earlier_apps, later_apps, terms);
    return comparisons;
}

json_t *compare_machines(const json_t *before, const json_t *after)
{
    static const char *const FIELDS[] = {MACHINE_FIELDS};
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
