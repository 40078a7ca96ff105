#include "reports/app/app_tables.h"

#include "base/strings.h"
#include "reports/analysis/select.h"
#include "reports/page/exhibit.h"

#include <math.h>

enum { LONGEST_FUNCTION = 48 };

json_t *apps_by_command(const json_t *records)
{
    g_autoptr(json_t) runs = records_where(records, "kind", "app");
    return records_grouped(runs, "command", "profiled");
}

char *app_lock_name(const LockSummary *lock)
{
    const char *spin = record_text(lock->first, "spin");
    bool usual = !*spin || g_str_equal(spin, "adaptive");
    return g_strconcat(record_subject(lock->first), usual ? NULL : ", spin ", spin, NULL);
}

static void add_name(Table *table, const LockSummary *lock)
{
    g_autofree char *name = app_lock_name(lock);
    table_add_text(table, name);
}

static void add_status(Table *table, const LockSummary *lock)
{
    guint count = 0;
    bool unexpected = false;
    for (guint i = 0; i < lock->repeats->len; i++) {
        count += record_is(lock->repeats->pdata[i], "status", lock->status);
        unexpected |= record_flag(lock->repeats->pdata[i], "unexpected");
    }
    Tone tone = unexpected ? TONE_BAD : g_str_equal(lock->status, "ok") ? TONE_GOOD : TONE_NOTABLE;
    if (count == lock->repeats->len)
        table_add(table, tone, "%s", lock->status);
    else
        table_add(table, tone, "%s in %u of %u", lock->status, count, lock->repeats->len);
}

static void add_duration(Table *table, Estimate time)
{
    table_add_text(table, show_duration(time.value).text);
    if (isfinite(time.high - time.low))
        table_add(table, TONE_PLAIN, "%s to %s", show_duration(time.low).text,
                  show_duration(time.high).text);
    else
        table_add_text(table, NOT_MEASURED);
}

static void add_ratio(Table *table, const LockSummary *baseline, const LockSummary *lock)
{
    g_autoptr(GArray) before = lock_summary_values(baseline, "seconds", NULL);
    g_autoptr(GArray) after = lock_summary_values(lock, "seconds", NULL);
    Estimate ratio = estimate_ratio((double *)(void *)before->data, before->len,
                                    (double *)(void *)after->data, after->len);
    if (before->len == 0 || after->len == 0 || lock_summary_has_failed(lock))
        table_add_text(table, NOT_MEASURED);
    else if (lock == baseline)
        table_add_text(table, "1");
    else if (isfinite(ratio.high - ratio.low))
        table_add(table, TONE_PLAIN, "%.2f (%.2f to %.2f)", ratio.value, ratio.low, ratio.high);
    else
        table_add(table, TONE_PLAIN, "%.2f",
                  lock_summary_median(lock, "seconds", NULL).value /
                      lock_summary_median(baseline, "seconds", NULL).value);
}

Table *app_times_table(const GPtrArray *locks)
{
    Table *table = table_new("lock", "status", ">timed", ">wall time", ">95% interval",
                             ">over the first", ">CPU time", ">95% interval", NULL);
    for (guint i = 0; i < locks->len; i++) {
        const LockSummary *lock = locks->pdata[i];
        g_autoptr(GArray) timed = lock_summary_values(lock, "seconds", NULL);
        add_name(table, lock);
        add_status(table, lock);
        table_add(table, TONE_PLAIN, "%u", timed->len);
        add_duration(table, lock_summary_median(lock, "seconds", NULL));
        add_ratio(table, locks->pdata[0], lock);
        add_duration(table, lock_summary_median(lock, "cpu_seconds", NULL));
    }
    return table;
}

static json_t *counted_events(const GPtrArray *locks)
{
    g_autoptr(json_t) events = json_object();
    for (guint i = 0; i < locks->len; i++) {
        const LockSummary *lock = locks->pdata[i];
        g_autoptr(json_t) names = keys_of(json_object_get(lock->first, "counters"));
        FOR_EACH (name, names)
            if (!isnan(lock_summary_median(lock, "counters", text_of(name)).value))
                record_set_flag(events, text_of(name), true);
    }
    return keys_of(events);
}

static void add_counter_rows(Table *table, const GPtrArray *locks, const char *label,
                             const char *field, const char *inner)
{
    for (guint i = 0; i < locks->len; i++) {
        Estimate count = lock_summary_median(locks->pdata[i], field, inner);
        if (isnan(count.value) || isnan(lock_summary_total(locks->pdata[i], "seconds")))
            continue;
        table_add_text(table, label);
        add_name(table, locks->pdata[i]);
        table_add_text(table, show_rounded(count.value).text);
        table_add_text(table, show_interval(count.low, count.high).text);
    }
}

Table *app_counters_table(const GPtrArray *locks)
{
    Table *table = table_new("counter", "lock", ">in one run", ">95% interval", NULL);
    g_autoptr(json_t) events = counted_events(locks);
    add_counter_rows(table, locks, "acquisitions", "acquisitions", NULL);
    FOR_EACH (event, events)
        add_counter_rows(table, locks, text_of(event), "counters", text_of(event));
    add_counter_rows(table, locks, "voluntary switches", "voluntary_switches", NULL);
    add_counter_rows(table, locks, "involuntary switches", "involuntary_switches", NULL);
    return table;
}

static void note_failures(GPtrArray *notes, const LockSummary *lock)
{
    g_autofree char *name = app_lock_name(lock);
    g_autoptr(GHashTable) told = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < lock->repeats->len; i++) {
        const char *reason = record_text(lock->repeats->pdata[i], "reason");
        const char *output = record_text(lock->repeats->pdata[i], "last_output");
        if (*reason && g_hash_table_add(told, (char *)reason))
            strings_take_once(notes, g_strdup_printf("Not timed under %s: %s.%s%s", name, reason,
                                                     *output ? " Its last output:\n" : "", output));
    }
}

static double most_of(const GPtrArray *locks, const char *field, const char *inner)
{
    double most = 0;
    for (guint i = 0; i < locks->len; i++)
        most = fmax(most, lock_summary_median(locks->pdata[i], field, inner).value);
    return most;
}

GPtrArray *app_notes(const GPtrArray *locks)
{
    GPtrArray *notes = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < locks->len; i++)
        note_failures(notes, locks->pdata[i]);
    double shared = most_of(locks, "kept", "process_shared");
    double robust = most_of(locks, "kept", "robust");
    double priority = most_of(locks, "kept", "priority");
    double kept = most_of(locks, "kept", "acquisitions");
    if (shared + robust + priority + kept > 0)
        strings_take_once(notes,
                          prose("app-kept", "shared", show_count(shared).text, "robust",
                                show_count(robust).text, "priority", show_count(priority).text,
                                "acquisitions", show_count(kept).text));
    double rwlocks = most_of(locks, "kept", "rwlock_acquisitions");
    if (rwlocks > 0)
        strings_take_once(notes,
                          prose("app-kept-rwlocks", "acquisitions", show_count(rwlocks).text));
    if (most_of(locks, "tries", NULL) > 0)
        strings_take_once(
            notes, prose("app-tries", "tries", show_count(most_of(locks, "tries", NULL)).text));
    return notes;
}

const json_t *app_typical_profile(const LockSummary *lock)
{
    g_autoptr(json_t) runs = json_array();
    for (guint i = 0; i < lock->repeats->len; i++)
        if (json_array_size(json_object_get(lock->repeats->pdata[i], "mutexes")) > 0)
            json_array_append(runs, lock->repeats->pdata[i]);
    g_autoptr(json_t) ranked = records_ranked(runs, "seconds");
    return json_array_get(ranked, json_array_size(ranked) / 2);
}

/* C++ spells out every parameter, which would push the figures off the line. */
static void append_function(GString *text, const char *name)
{
    g_autofree char *bare = g_strndup(name, MAX(strcspn(name, "("), 1));
    const char *shown = *name == '(' ? name : bare;
    g_autofree char *start =
        g_utf8_substring(shown, 0, MIN(g_utf8_strlen(shown, -1), LONGEST_FUNCTION));
    g_string_append_printf(text, "%s%s", start, g_str_equal(start, shown) ? "" : "…");
}

static void add_site(Table *table, const json_t *mutex)
{
    g_autoptr(GString) site = g_string_new(NULL);
    const json_t *callers = json_object_get(mutex, "callers");
    if (*record_text(mutex, "file")) {
        g_string_printf(site, "%s:%.0f ", record_text(mutex, "file"), record_number(mutex, "line"));
        append_function(site, record_text(mutex, "function"));
    }
    for (size_t i = 0; !*record_text(mutex, "file") && i < MIN(json_array_size(callers), 2); i++) {
        g_string_append(site, i > 0 ? " from " : "");
        append_function(site, text_of(json_array_get(callers, i)));
    }
    table_add_text(table, g_strchomp(site->str));
}

Table *app_profile_table(const json_t *run, size_t limit)
{
    Table *table = table_new("mutex", ">waited", ">acquisitions", ">contended", ">mean hold",
                             ">longest hold", "taken at", NULL);
    FOR_EACH (mutex, json_object_get(run, "mutexes")) {
        if (mutex_index >= limit)
            continue;
        table_add(table, TONE_PLAIN, "%s%s",
                  record_text(mutex, *record_text(mutex, "symbol") ? "symbol" : "address"),
                  record_is(mutex, "type", "rwlock") ? " (rwlock)" : "");
        table_add_text(table, show_duration(record_number(mutex, "wait_seconds")).text);
        table_add_text(table, show_count(record_number(mutex, "acquisitions")).text);
        table_add_text(table, show_share(record_number(mutex, "contended_share"), 1).text);
        table_add_text(table, show_duration(record_number(mutex, "mean_hold_ns") / 1e9).text);
        table_add_text(table, show_duration(record_number(mutex, "longest_hold_ns") / 1e9).text);
        add_site(table, mutex);
    }
    return table;
}

char *app_profile_scope(const json_t *run, size_t limit)
{
    double shown = (double)MIN(json_array_size(json_object_get(run, "mutexes")), limit);
    double missed = record_number(run, "unprofiled_acquisitions");
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s of %s by waiting time, in repeat %s", show_count(shown).text,
                    show_count(record_number(run, "mutex_count")).text,
                    show_count(record_number(run, "repeat")).text);
    if (missed > 0)
        g_string_append_printf(text, "; the profile had no room for %s other acquisitions",
                               show_count(missed).text);
    return g_string_free(text, FALSE);
}
