#include "reports/scenario/outcome.h"

#include "base/strings.h"

#include <math.h>

static bool any_flagged(const json_t *items, const char *key)
{
    FOR_EACH (item, items)
        if (record_flag(item, key))
            return true;
    return false;
}

static const json_t *graph_part(const json_t *record, const char *key)
{
    return json_object_get(json_object_get(record, "graph"), key);
}

bool outcome_has_cycle(const json_t *record)
{
    return any_flagged(graph_part(record, "edges"), "on_cycle");
}

bool outcome_has_culprit(const json_t *record)
{
    return any_flagged(json_object_get(record, "timeline"), "fault");
}

bool outcome_deadlocked(const json_t *record, size_t thread)
{
    FOR_EACH (left, graph_part(record, "deadlocked"))
        if (number_of(left) == (double)thread)
            return true;
    return false;
}

GPtrArray *outcome_actors(const json_t *record)
{
    GPtrArray *actors = g_ptr_array_new();
    for (size_t thread = 0; thread < json_array_size(json_object_get(record, "per_thread"));
         thread++)
        FOR_EACH (step, json_object_get(record, "timeline")) {
            const char *who = record_text(step, "who");
            if (record_number(step, "thread") == (double)thread && !strings_contain(actors, who))
                g_ptr_array_add(actors, (void *)who);
        }
    return actors;
}

static Tone tone_of(const json_t *record)
{
    if (record_flag(record, "unexpected"))
        return TONE_BAD;
    if (record_is(record, "status", "skipped"))
        return TONE_FAINT;
    if (record_is(record, "status", "ok"))
        return record_flag(record, "repaired") ? TONE_GOOD : TONE_PLAIN;
    return TONE_NOTABLE;
}

Table *outcome_table(const json_t *variants)
{
    const char *unit = record_text(json_array_get(variants, 0), "unit");
    g_autofree char *work = g_strconcat(">", unit, NULL);
    Table *table = table_new("variant", "kind", "status", ">faults", work, ">per second",
                             ">CPU time", ">ran for", NULL);
    FOR_EACH (record, variants) {
        table_add(table, TONE_PLAIN, "%s", record_text(record, "variant"));
        table_add(table, TONE_PLAIN, "%s", record_flag(record, "repaired") ? "repaired" : "broken");
        table_add(table, tone_of(record), "%s", record_text(record, "status"));
        table_add(table, tone_of(record), "%s", show_count(record_number(record, "faults")).text);
        table_add(table, TONE_PLAIN, "%s", show_count(record_number(record, "operations")).text);
        table_add(table, TONE_PLAIN, "%s", show_rounded(record_number(record, "throughput")).text);
        table_add(table, TONE_PLAIN, "%s",
                  show_duration(record_number(record, "cpu_seconds")).text);
        table_add(table, TONE_PLAIN, "%s", show_duration(record_number(record, "seconds")).text);
    }
    return table;
}

static void append_faults(GString *remark, const json_t *record)
{
    const char *separator = " Counted: ";
    const char *kind = NULL;
    json_t *count = NULL;
    json_object_foreach (json_object_get(record, "fault_counts"), kind, count) {
        g_string_append_printf(remark, "%s%s × %s", separator, kind,
                               show_count(number_of(count)).text);
        separator = ", ";
    }
    g_string_append_c(remark, '.');
}

static void append_result(GString *remark, const json_t *record, const json_t *previous)
{
    const char *reason = record_text(record, "reason");
    double detection = record_number(record, "detection_seconds");
    if (!isnan(detection))
        g_string_append_printf(remark, " Deadlock after %s, reported %s later.",
                               show_duration(record_number(record, "first_fault_seconds")).text,
                               show_duration(detection).text);
    else if (record_is(record, "status", "skipped"))
        g_string_append_printf(remark, " Skipped: it %s.",
                               record_is(previous, "reason", reason) ? "needs the same" : reason);
    else if (*reason)
        g_string_append_printf(remark, " It %s: %s.", record_text(record, "status"), reason);
    else if (record_number(record, "faults") > 0)
        append_faults(remark, record);
    else if (!record_flag(record, "repaired"))
        g_string_append(remark,
                        " Its fault did not show in this run, which does not make it safe.");
    else if (record_number(record, "cycles") > 0)
        g_string_append_printf(remark, " Cycles formed: %s, and the graph reduced every time.",
                               show_count(record_number(record, "cycles")).text);
}

char *outcome_remark(const json_t *variants, size_t index)
{
    const json_t *record = json_array_get(variants, index);
    GString *remark = g_string_new(record_text(record, "description"));
    if (*record_text(record, "removes"))
        g_string_append_printf(remark, " Removes the condition '%s'.",
                               record_text(record, "removes"));
    append_result(remark, record, index > 0 ? json_array_get(variants, index - 1) : NULL);
    if (record_flag(record, "unexpected"))
        g_string_append(remark, " This should never happen.");
    if (json_is_false(json_object_get(record, "pinned")))
        g_string_append(remark, " A thread did not stay on its CPU.");
    return g_string_free(remark, FALSE);
}

static char *resources_of(const json_t *record, size_t thread, const char *relation)
{
    GString *list = g_string_new(NULL);
    FOR_EACH (resource, graph_part(record, "resources"))
        FOR_EACH (edge, graph_part(record, "edges")) {
            if (record_number(edge, "thread") != (double)thread ||
                record_number(edge, "resource") != (double)resource_index ||
                !record_is(edge, "relation", relation))
                continue;
            g_string_append(list, list->len ? ", " : "");
            if (record_number(resource, "instances") > 1)
                g_string_append_printf(list, "%g of %g ", record_number(edge, "count"),
                                       record_number(resource, "instances"));
            g_string_append(list, record_text(resource, "name"));
        }
    return g_string_free(list, FALSE);
}

Table *outcome_holdings(const json_t *record)
{
    Table *table = table_new("thread", "holds", "awaits", "after reduction", NULL);
    FOR_EACH (thread, json_object_get(record, "per_thread")) {
        g_autofree char *held = resources_of(record, thread_index, "holds");
        g_autofree char *awaited = resources_of(record, thread_index, "awaits");
        bool stuck = outcome_deadlocked(record, thread_index);
        table_add(table, TONE_PLAIN, "%s", record_text(thread, "name"));
        table_add(table, TONE_PLAIN, "%s", *held ? held : "nothing");
        table_add(table, TONE_PLAIN, "%s", *awaited ? awaited : "nothing");
        table_add(table, stuck ? TONE_NOTABLE : TONE_GOOD, "%s", stuck ? "deadlocked" : "finishes");
    }
    return table;
}
