/* Every lock's properties, each model's verdict and the hardware's, and where the fences go. */
#include "reports/analysis/marks.h"
#include "reports/analysis/tally.h"
#include "reports/analysis/verdicts.h"
#include "reports/format/labels.h"
#include "reports/page/exhibit.h"
#include "reports/sections/sections.h"

static bool is_false(const json_t *check, const char *property)
{
    return json_is_false(json_object_get(check, property));
}

static const char *bound_mark(const json_t *check)
{
    return record_flag(json_object_get(check, "bounds"), "reached") ? "*" : "";
}

static void add_verdict(Table *table, const json_t *check)
{
    const Fault *fault = check_fault(check);

    if (check == NULL)
        table_add(table, TONE_FAINT, NOT_MEASURED);
    else if (fault != NULL)
        table_add(table, TONE_NOTABLE, "%s", fault->noun);
    else if (check_holds(check))
        table_add(table, TONE_GOOD, "holds%s", bound_mark(check));
    else
        table_add(table, TONE_FAINT, "%s", check_outcome(check));
}

static void add_progress(Table *table, const json_t *check)
{
    g_autoptr(GString) faults = g_string_new(NULL);
    g_autofree char *overtaking = overtaking_text(check);

    for (const Fault *fault = LOCK_FAULTS; fault->property != NULL; fault++)
        if (fault->of_progress && is_false(check, fault->property))
            g_string_append_printf(faults, "%s%s", faults->len ? ", " : "", fault->noun);
    if (is_false(check, "starvation_free"))
        g_string_append_printf(faults, "%sstarvation", faults->len ? ", " : "");
    if (faults->len)
        table_add(table, TONE_NOTABLE, "%s", faults->str);
    else if (record_flag(check, "starvation_free") && !is_false(check, "crash_free"))
        table_add(table, TONE_GOOD, "starvation-free%s", bound_mark(check));
    else
        table_add(table, TONE_FAINT, NOT_MEASURED);
    table_add(table, TONE_PLAIN, "%s%s", overtaking, record_flag(check, "fifo") ? ", FIFO" : "");
}

static void add_hardware(Table *table, const json_t *records, const json_t *checks)
{
    g_autoptr(json_t) runs = runs_covered(records, json_array_get(checks, 0));
    Tally tally = tally_lock(runs);
    Cell outcome = tally_outcome(tally);
    FOR_EACH (check, checks)
        if (check_contradicted(records, check))
            outcome = (Cell){"ERROR: failed against the model", TONE_BAD};
    if (outcome.tone == TONE_GOOD)
        table_add(table, TONE_GOOD, "%s", tally_count(tally).text);
    else if (tally.hits > 0 && !tally.stalled && !tally.crashed && outcome.tone != TONE_BAD)
        table_add(table, outcome.tone, "failed, %s", show_share(tally.hits, tally.tries).text);
    else
        table_add_cell(table, outcome);
}

static void add_stress(Table *table, const json_t *records, const json_t *check)
{
    g_autoptr(json_t) runs =
        records_where(records, "kind", "stress", "name", record_text(check, "name"), "file",
                      record_text(check, "file"), "fence", record_text(check, "fence"));
    const json_t *shown = json_array_get(runs, 0);
    FOR_EACH (run, runs)
        if (record_number(run, "failures") > 0)
            shown = run;
    if (shown == NULL)
        table_add(table, TONE_FAINT, "not run");
    else
        table_add(table,
                  record_number(shown, "failures") > 0 ? TONE_NOTABLE
                  : record_is(shown, "status", "ok")   ? TONE_GOOD
                                                       : TONE_FAINT,
                  "%s, in %s runs", record_text(shown, "status"),
                  show_count(record_number(shown, "runs")).text);
}

static void add_row(Table *table, const json_t *records, const GPtrArray *models,
                    const json_t *checks)
{
    const json_t *first = json_array_get(checks, 0);
    table_add_text(table, record_subject(first));
    table_add_text(table, record_text(first, "fence"));
    table_add_text(table, show_count(record_number(first, "threads")).text);
    for (guint i = 0; i < models->len; i++)
        add_verdict(table, records_first(checks, "model", models->pdata[i]));
    if (record_is(first, "subject", "program"))
        add_stress(table, records, first);
    else
        add_hardware(table, records, checks);
    add_progress(table, check_with_service(checks));
    table_add_cell(table, mark_of(checks));
}

static void add_remark(json_t *remarks, const json_t *check, const char *kind, const char *text)
{
    if (*text)
        json_array_append_new(remarks, json_pack("{ssssss}", "lock", record_subject(check), "kind",
                                                 kind, "text", text));
}

static void list_remarks(Page *page, const json_t *checks)
{
    g_autoptr(json_t) remarks = json_array();
    FOR_EACH (check, checks) {
        add_remark(remarks, check, check_outcome(check), record_text(check, "error"));
        add_remark(remarks, check, "undecided", record_text(check, "undecided"));
        /* A bound takes nothing from a failure that was found within it. */
        if (check_fault(check) == NULL)
            add_remark(remarks, check, "bound reached",
                       record_text(json_object_get(check, "bounds"), "text"));
        FOR_EACH (warning, json_object_get(check, "warnings"))
            add_remark(remarks, check, "warning", text_of(warning));
    }
    g_autoptr(Table) table = table_new("remark", "detail", "locks", NULL);
    g_autoptr(json_t) groups = records_grouped(remarks, "kind", "text");
    FOR_EACH (group, groups) {
        g_autoptr(GPtrArray) locks = records_values(group, "lock");
        g_autofree char *list = prose_list(locks, locks->len);
        table_add_text(table, record_text(json_array_get(group, 0), "kind"));
        table_add_text(table, record_text(json_array_get(group, 0), "text"));
        table_add_text(table, list);
    }
    exhibit_table(page, "check-remarks", table, prose("check-remarks"));
}

void section_verdicts(Page *page, const json_t *records)
{
    g_autoptr(json_t) checks = code_checks(records);
    if (json_array_size(checks) == 0)
        return;
    g_autoptr(GPtrArray) models = records_values(checks, "model");
    g_autoptr(Table) table = table_new(subjects_heading(checks), "fence", ">threads", NULL);
    for (guint i = 0; i < models->len; i++)
        table_add_column(table, models->pdata[i]);
    for (const char *const *last =
             (const char *const[]){"hardware", "progress", "overtaken", "result", NULL};
         *last; last++)
        table_add_column(table, *last);
    g_autoptr(json_t) locks = records_by_subject(checks);
    FOR_EACH (lock, locks) {
        g_autoptr(json_t) rows = records_grouped(lock, "fence", "threads");
        FOR_EACH (row, rows)
            add_row(table, records, models, row);
    }
    page_section(page, "Models against hardware");
    page_prose(page, "verdicts-intro", "model", host_model(records));
    exhibit_table(page, "verdicts", table, prose("verdicts-table"));
    list_remarks(page, checks);
}
