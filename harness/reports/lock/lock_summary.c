#include "reports/lock/lock_summary.h"

#include "reports/app/app_words.h"

#include <math.h>
#include <string.h>

static char *describe_workload(const json_t *record)
{
    static const struct {
        const char *field;
        const char *usual;
    } NAMED[] = {{"layout", "packed"}, {"spin", "hint"}, {"placement", "cores"}};
    GString *text = g_string_new(NULL);
    if (record_number(record, "cs_ns") > 0)
        g_string_append_printf(text, ", cs %g ns", record_number(record, "cs_ns"));
    if (record_number(record, "ncs_ns") > 0)
        g_string_append_printf(text, ", ncs %g ns", record_number(record, "ncs_ns"));
    if (record_number(record, "lines") > 1)
        g_string_append_printf(text, ", %g lines", record_number(record, "lines"));
    if (record_number(record, "readers") >= 0)
        g_string_append_printf(text, ", %g%% readers", record_number(record, "readers"));
    for (size_t i = 0; i < G_N_ELEMENTS(NAMED); i++) {
        const char *value = record_text(record, NAMED[i].field);
        if (*value && strcmp(value, NAMED[i].usual) != 0)
            g_string_append_printf(text, ", %s %s", NAMED[i].field, value);
    }
    if (record_number(record, "memory_node") > 0)
        g_string_append_printf(text, ", memory on node %g", record_number(record, "memory_node"));
    g_string_erase(text, 0, (gssize)MIN(text->len, strlen(", ")));
    return g_string_free(text, FALSE);
}

static char *describe_command(const json_t *record)
{
    g_autofree char *command = app_command_text(record);
    const char *spin = record_is(record, "spin", "adaptive") ? "" : record_text(record, "spin");
    return g_strconcat(command, record_flag(record, "profiled") ? ", profiled" : "",
                       *spin ? ", spin " : "", spin, NULL);
}

static const char *worse_status(const char *so_far, const json_t *record)
{
    static const char *const WORST_FIRST[] = {"error",  "crashed",  "stalled",     "violated",
                                              "failed", "no-mutex", "not-swapped", "inconclusive"};
    const char *status = *record_text(record, "error") ? "error" : record_text(record, "status");
    for (size_t i = 0; i < G_N_ELEMENTS(WORST_FIRST); i++)
        if (strcmp(so_far, WORST_FIRST[i]) == 0 || strcmp(status, WORST_FIRST[i]) == 0)
            return WORST_FIRST[i];
    return so_far;
}

static void summary_free(void *element)
{
    LockSummary *summary = element;
    g_ptr_array_unref(summary->repeats);
    g_free(summary->workload);
    g_free(summary);
}

static int in_order_asked(const void *left, const void *right)
{
    double a = record_number((*(LockSummary *const *)left)->first, "order");
    double b = record_number((*(LockSummary *const *)right)->first, "order");
    return (a > b) - (a < b);
}

GPtrArray *lock_summaries(const json_t *records)
{
    return lock_summaries_of_kind(records, "lock");
}

GPtrArray *lock_summaries_of_kind(const json_t *records, const char *kind)
{
    GPtrArray *summaries = g_ptr_array_new_with_free_func(summary_free);
    g_autoptr(GHashTable) by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    size_t index = 0;
    json_t *record = NULL;
    json_array_foreach (records, index, record) {
        if (!record_is(record, "kind", kind))
            continue;
        g_autofree char *workload =
            record_is(record, "kind", "app") ? describe_command(record) : describe_workload(record);
        char *key = g_strdup_printf("%s\n%s\n%g\n%d\n%s", record_subject(record),
                                    record_text(record, "fence"), record_number(record, "threads"),
                                    record_flag(record, "hunt"), workload);
        LockSummary *summary = g_hash_table_lookup(by_key, key);
        if (!summary) {
            summary = g_new(LockSummary, 1);
            *summary = (LockSummary){record, g_ptr_array_new(), g_steal_pointer(&workload), "ok"};
            g_ptr_array_add(summaries, summary);
        }
        g_hash_table_insert(by_key, key, summary);
        g_ptr_array_add(summary->repeats, record);
        summary->status = worse_status(summary->status, record);
    }
    g_ptr_array_sort(summaries, in_order_asked);
    return summaries;
}

GArray *lock_summary_values(const LockSummary *summary, const char *field, const char *inner)
{
    GArray *values = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; i < summary->repeats->len; i++) {
        const json_t *record = summary->repeats->pdata[i];
        double value = inner ? record_number(json_object_get(record, field), inner)
                             : record_number(record, field);
        if (!isnan(value))
            g_array_append_val(values, value);
    }
    return values;
}

Estimate lock_summary_median(const LockSummary *summary, const char *field, const char *inner)
{
    g_autoptr(GArray) values = lock_summary_values(summary, field, inner);
    return estimate_median((const double *)(void *)values->data, values->len);
}

double lock_summary_total(const LockSummary *summary, const char *field)
{
    g_autoptr(GArray) values = lock_summary_values(summary, field, NULL);
    double total = values->len > 0 ? 0 : NAN;
    for (guint i = 0; i < values->len; i++)
        total += g_array_index(values, double, i);
    return total;
}

bool lock_summary_has_failed(const LockSummary *summary)
{
    return !g_str_equal(summary->status, "ok") && !g_str_equal(summary->status, "inconclusive");
}
