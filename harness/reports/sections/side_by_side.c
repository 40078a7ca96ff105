/* The same measures on several machines, with a column for each. */
#include "reports/analysis/machines.h"
#include "reports/analysis/tally.h"
#include "reports/analysis/timings.h"
#include "reports/format/labels.h"
#include "reports/page/exhibit.h"
#include "reports/sections/sections.h"

#include <math.h>

enum { BARS_DRAWN = 60, MACHINES_DRAWN = 8 };

/* Where one machine's value in one row goes. */
typedef struct {
    Table *table;
    Chart *chart;
    const char *row, *machine;
    int colour;
} Place;

/* `records` are that machine's for the row, and there is at least one. */
typedef void AddCell(Place place, const json_t *records);

typedef struct {
    const char *name; /* of the table, the figure and the caption */
    const char *kind; /* NULL for timings */
    const char *title, *axis;
    const char *keys[5]; /* the fields that make a row, beside `name` and `file` */
    AddCell *add_cell;
    ChartKind chart;
} Comparison;

static void add_tally(Place place, Tally tally)
{
    Cell outcome = tally_outcome(tally);
    if (tally.tries > 0 && !tally.stalled && !tally.crashed && tally.failed == (tally.hits > 0))
        table_add(place.table, outcome.tone, "%s (%s)", tally_rate(tally).text,
                  tally_count(tally).text);
    else
        table_add_cell(place.table, outcome);
    tally_chart(tally, place.chart, place.row, place.machine, place.colour);
}

static void add_violations(Place place, const json_t *runs)
{
    add_tally(place, tally_lock(runs));
}

static void add_outcomes(Place place, const json_t *runs)
{
    add_tally(place, tally_test(runs));
}

static void add_estimate(Place place, ChartPoint point, const char *failure)
{
    g_autoptr(GString) text = g_string_new(show_rounded(point.value).text);
    if (point.high > point.low)
        g_string_append_printf(text, " (%s)", show_interval(point.low, point.high).text);
    if (failure)
        g_string_append_printf(text, ", %s", failure);
    table_add(place.table, failure ? TONE_NOTABLE : TONE_PLAIN, "%s", text->str);
    point.label = place.row;
    point.series = place.machine;
    point.colour = place.colour;
    chart_add(place.chart, point);
}

static void add_throughput(Place place, const json_t *timings)
{
    const json_t *timing = json_array_get(timings, 0);
    add_estimate(place, timing_point(timing, "throughput"),
                 record_is(timing, "status", "ok") ? NULL : record_text(timing, "status"));
}

static void add_cost(Place place, const json_t *records)
{
    const json_t *cost = json_array_get(records, 0);
    add_estimate(place,
                 (ChartPoint){.value = record_number(cost, "nanoseconds"),
                              .low = record_number(cost, "low"),
                              .high = record_number(cost, "high")},
                 NULL);
}

/* Not drawn: the runs differ in length. */
static void add_faults(Place place, const json_t *runs)
{
    double faults = records_sum(runs, "faults");
    table_add(place.table, faults > 0 ? TONE_NOTABLE : TONE_PLAIN, "%s",
              isnan(faults) ? record_text(json_array_get(runs, 0), "status")
                            : show_count(faults).text);
}

static const Comparison COMPARISONS[] = {
    {"machines-violations",
     "lock",
     "Violations on each machine",
     "violations per million entries (log scale)",
     {"fence"},
     add_violations,
     CHART_LOG_BARS},
    {"machines-litmus",
     "litmus",
     "Litmus outcomes on each machine",
     "outcomes per million runs (log scale)",
     {"fence"},
     add_outcomes,
     CHART_LOG_BARS},
    {"machines-throughput",
     NULL,
     "Throughput on each machine",
     "entries a second",
     {"fence", "threads", "workload"},
     add_throughput,
     CHART_BARS},
    {"machines-instructions",
     "instruction",
     "Instruction costs on each machine",
     "time added (ns)",
     {"buffer"},
     add_cost,
     CHART_BARS},
    {"machines-scenarios",
     "scenario",
     "Faults in the scenarios on each machine",
     "",
     {"variant"},
     add_faults,
     CHART_BARS},
};

/* Copies of every machine's records for a comparison, each with the `column` of its machine. */
static json_t *gather(const GPtrArray *machines, const Comparison *comparison)
{
    json_t *all = json_array();
    for (guint i = 0; i < machines->len; i++) {
        const json_t *records = ((const Machine *)machines->pdata[i])->records;
        g_autoptr(json_t) own = comparison->kind ? records_where(records, "kind", comparison->kind)
                                                 : timings_of(records);
        FOR_EACH (record, own) {
            json_t *copy = json_copy(record);
            record_set_count(copy, "column", i);
            json_array_append_new(all, copy);
        }
    }
    return all;
}

/* Adds the cells that name a row, and returns that name as one text. */
static char *start_row(Table *table, const json_t *record, const Comparison *comparison)
{
    GString *label = g_string_new(record_subject(record));
    table_add_text(table, label->str);
    for (const char *const *key = comparison->keys; *key; key++) {
        Formatted number = show_count(record_number(record, *key));
        bool numeric = json_is_number(json_object_get(record, *key));
        const char *text = numeric ? number.text : record_text(record, *key);
        table_add_text(table, text);
        if (*text)
            g_string_append_printf(label, numeric ? ", threads %s" : ", %s", text);
    }
    return g_string_free(label, FALSE);
}

/* Whether the chart's points from `first` on, which are one row's, compare anything. */
static bool worth_drawing(const Chart *chart, guint first, const char *fence)
{
    bool any = false;
    for (guint i = first; i < chart->points->len; i++)
        any |= g_array_index(chart->points, ChartPoint, i).value > 0;
    return any && chart->points->len > first + 1 && first < BARS_DRAWN &&
           (!*fence || fence_is_default(fence));
}

static void add_row(Table *table, Chart *chart, const GPtrArray *machines, const json_t *row,
                    const Comparison *comparison)
{
    g_autofree char *label = start_row(table, json_array_get(row, 0), comparison);
    guint before = chart->points->len;
    for (guint i = 0; i < machines->len; i++) {
        const Machine *machine = machines->pdata[i];
        g_autoptr(json_t) own = records_at(row, "column", i);
        if (json_array_size(own) > 0)
            comparison->add_cell((Place){table, chart, label, machine->label, (int)i + 1}, own);
        else
            table_add(table, TONE_FAINT, "not run");
    }
    if (!worth_drawing(chart, before, record_text(json_array_get(row, 0), "fence")) ||
        machines->len > MACHINES_DRAWN)
        g_array_set_size(chart->points, before);
}

static void compare(Page *page, const GPtrArray *machines, const Comparison *comparison)
{
    const char *fields[2 + G_N_ELEMENTS(comparison->keys)] = {"name", "file"};
    memcpy(fields + 2, comparison->keys, sizeof comparison->keys);
    g_autoptr(json_t) all = gather(machines, comparison);
    g_autoptr(json_t) subjects = records_by_subject(all);
    g_autoptr(json_t) ordered = fences_in_order(subjects);
    g_autoptr(json_t) rows = records_group_by(ordered, fields);
    if (json_array_size(rows) == 0)
        return;
    g_autoptr(Table) table = table_new("name", NULL);
    for (const char *const *key = comparison->keys; *key; key++)
        table_add_column(table, *key);
    for (guint i = 0; i < machines->len; i++) {
        g_autofree char *heading =
            g_strconcat(">", ((const Machine *)machines->pdata[i])->label, NULL);
        table_add_column(table, heading);
    }
    g_autoptr(Chart) chart = chart_new((ChartStyle){.kind = comparison->chart,
                                                    .name = comparison->name,
                                                    .title = comparison->title,
                                                    .value_axis = comparison->axis});
    FOR_EACH (row, rows)
        add_row(table, chart, machines, row, comparison);
    if (chart->points->len == 0)
        page_heading(page, comparison->title);
    exhibit_chart(page, chart, prose("machines-figure"));
    exhibit_table(page, comparison->name, table, prose(comparison->name));
}

void section_side_by_side(Page *page, const GPtrArray *machines)
{
    page_section(page, "Side by side");
    for (size_t i = 0; i < G_N_ELEMENTS(COMPARISONS); i++)
        compare(page, machines, &COMPARISONS[i]);
}
