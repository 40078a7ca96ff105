/* The executions that break locks, and those that give tests their weak outcomes. */
#include "reports/analysis/select.h"
#include "reports/analysis/verdicts.h"
#include "reports/format/labels.h"
#include "reports/page/exhibit.h"
#include "reports/page/stepper.h"
#include "reports/sections/sections.h"

enum { ALL_SHOWN_UP_TO = 12, MOST_SHOWN = 150 };

static json_t *with_executions(const json_t *checks)
{
    json_t *found = json_array();
    FOR_EACH (check, checks)
        if (execution_of(check))
            json_array_append(found, check);
    return found;
}

/* Adds one execution for each way in which a subject fails: that under the first model, and as
 * written if it fails there too. */
static void choose_for_subject(const json_t *checks, json_t *chosen)
{
    g_autoptr(GHashTable) shown = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) models = records_values(checks, "model");
    for (guint i = 0; i < models->len; i++) {
        const char *model = models->pdata[i];
        g_autoptr(json_t) candidates = records_where(checks, "model", model, "fence", "as-written");
        g_autoptr(json_t) others = records_where(checks, "model", model);
        json_array_extend(candidates, others);
        FOR_EACH (check, candidates) {
            const json_t *execution = execution_of(check);
            if (!json_is_false(json_object_get(execution, "weak")) &&
                g_hash_table_add(shown, (char *)record_text(execution, "property")))
                json_array_append(chosen, check);
        }
    }
}

static json_t *choose(const json_t *checks)
{
    g_autoptr(json_t) all = with_executions(checks);
    if (json_array_size(all) <= ALL_SHOWN_UP_TO)
        return g_steal_pointer(&all);
    json_t *chosen = json_array();
    g_autoptr(json_t) subjects = records_by_subject(all);
    FOR_EACH (subject, subjects)
        choose_for_subject(subject, chosen);
    return chosen;
}

static void show(Page *page, const char *heading, const json_t *chosen)
{
    size_t count = json_array_size(chosen);
    if (count > 0)
        page_heading(page, heading);
    FOR_EACH (check, chosen)
        if (check_index < MOST_SHOWN)
            page_stepper(page, check, count <= ALL_SHOWN_UP_TO && check_index == 0);
    if (count > MOST_SHOWN)
        page_prose(page, "executions-left-out", "count",
                   show_count((double)(count - MOST_SHOWN)).text);
}

void section_counterexamples(Page *page, const json_t *records)
{
    g_autoptr(json_t) all_locks = lock_checks(records);
    g_autoptr(json_t) all_tests = test_checks(records);
    g_autoptr(json_t) locks = choose(all_locks);
    g_autoptr(json_t) tests = choose(all_tests);
    if (json_array_size(locks) + json_array_size(tests) == 0)
        return;
    page_html(page, "<section class=\"executions\">\n");
    page_section(page, "Step by step");
    page_prose(page, "executions-intro");
    show(page, "Locks", locks);
    show(page, "Litmus tests", tests);
    page_html(page, "</section>\n");
}
