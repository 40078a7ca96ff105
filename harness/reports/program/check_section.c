/* The verdicts on whole programs, and the executions that break them. */
#include "reports/analysis/marks.h"
#include "reports/analysis/select.h"
#include "reports/analysis/verdicts.h"
#include "reports/execution/graph.h"
#include "reports/page/exhibit.h"
#include "reports/page/stepper.h"
#include "reports/sections/sections.h"

enum { FAILURES_SHOWN = 60 };

static void add_row(Table *table, const json_t *row, const GPtrArray *models)
{
    table_add_text(table, record_subject(json_array_get(row, 0)));
    table_add_text(table, record_text(json_array_get(row, 0), "fence"));
    for (guint i = 0; i < models->len; i++) {
        const json_t *check = records_first(row, "model", models->pdata[i]);
        if (check == NULL)
            table_add(table, TONE_FAINT, NOT_MEASURED);
        else if (check_holds(check))
            table_add(table, TONE_GOOD, "holds (%s)",
                      show_count(record_number(check, "executions")).text);
        else
            table_add(table, check_fault(check) ? TONE_BAD : TONE_NOTABLE, "%s",
                      check_outcome(check));
    }
    table_add_cell(table, mark_of(row));
}

static void show_verdicts(Page *page, const json_t *checks, const json_t *rows)
{
    g_autoptr(GPtrArray) models = records_values(checks, "model");
    g_autoptr(Table) table = table_new("program", "fence", NULL);

    for (guint i = 0; i < models->len; i++)
        table_add_named_column(table, models->pdata[i]);
    table_add_column(table, "result");
    FOR_EACH (row, rows)
        add_row(table, row, models);
    exhibit_table(page, "programs", table, prose("programs"));
}

/* Under the first model that has each kind of failure. */
static json_t *failures_of(const json_t *rows)
{
    json_t *failures = json_array();

    FOR_EACH (row, rows)
        FOR_EACH (check, row)
            if (execution_of(check) != NULL &&
                records_first(row, "failure", record_text(check, "failure")) == check)
                json_array_append(failures, check);
    return failures;
}

static void show_failure(Page *page, const json_t *check, size_t number)
{
    const json_t *graph = json_object_get(execution_of(check), "graph");
    g_autofree char *name = g_strdup_printf("program-execution-%zu", number);
    g_autofree char *title =
        g_strdup_printf("%s under %s", record_subject(check), record_text(check, "model"));

    page_heading(page, title);
    page_stepper(page, check, number == 1);
    exhibit_figure(page, execution_graph_figure(graph, name, title), prose("program-graph"));
}

void section_programs(Page *page, const json_t *records)
{
    g_autoptr(json_t) all = code_checks(records);
    g_autoptr(json_t) checks = records_where(all, "subject", "program");
    g_autoptr(json_t) rows = records_grouped(checks, "name", "file", "fence");
    g_autoptr(json_t) failures = failures_of(rows);
    size_t count = json_array_size(failures);

    if (json_array_size(checks) == 0)
        return;
    page_section(page, "Programs in the models");
    show_verdicts(page, checks, rows);
    FOR_EACH (check, failures)
        if (check_index < FAILURES_SHOWN)
            show_failure(page, check, check_index + 1);
    if (count > FAILURES_SHOWN)
        page_prose(page, "executions-left-out", "count",
                   show_count((double)(count - FAILURES_SHOWN)).text);
}
