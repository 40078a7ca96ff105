#include "reports/checker/verdict_text.h"

#include "reports/analysis/select.h"
#include "reports/analysis/verdicts.h"
#include "reports/format/csv.h"
#include "reports/format/table.h"

/* The first FAULT_COUNT make a lock fail. */
static const struct {
    const char *field;
    const char *heading;
    const char *fault;
} PROPERTIES[] = {
    {"exclusion", "exclusion", "no exclusion"},
    {"protects_data", "data", "loses updates"},
    {"crash_free", NULL, "crashes"},
    {"deadlock_free", "deadlock-free", "deadlocks"},
    {"livelock_free", "livelock-free", "livelocks"},
    {"lone_entry", "lone entry", "blocks alone"},
    {"starvation_free", "starvation-free", NULL},
    {"fifo", "FIFO", NULL},
};

enum { FAULT_COUNT = 6 };

static const char *outcome_of(const json_t *check)
{
    for (size_t i = 0; i < FAULT_COUNT; i++)
        if (json_is_false(json_object_get(check, PROPERTIES[i].field)))
            return PROPERTIES[i].fault;
    return record_text(check, "verdict");
}

static const char *bounds_of(const json_t *check)
{
    return record_text(json_object_get(check, "bounds"), "text");
}

/* A failure is real whatever the bounds, so only a lock that holds gets a note. */
static void add_outcome(Table *table, const json_t *check, GPtrArray *notes)
{
    bool holds = record_is(check, "verdict", "holds");
    guint note = 0;

    if (!holds) {
        bool bad = record_flag(check, "unexpected") || record_is(check, "verdict", "error");
        table_add(table, bad ? TONE_BAD : TONE_NOTABLE, "%s",
                  check ? outcome_of(check) : NOT_MEASURED);
    } else if (*bounds_of(check) == '\0') {
        table_add(table, TONE_GOOD, "holds");
    } else {
        if (!g_ptr_array_find_with_equal_func(notes, bounds_of(check), g_str_equal, &note)) {
            note = notes->len;
            g_ptr_array_add(notes, (void *)bounds_of(check));
        }
        table_add(table, TONE_GOOD, "holds [%u]", note + 1);
    }
}

static void add_property(Table *table, const json_t *check, const char *field)
{
    const json_t *value = json_object_get(check, field);

    if (json_is_boolean(value))
        table_add(table, json_is_true(value) ? TONE_PLAIN : TONE_NOTABLE, "%s",
                  json_is_true(value) ? "yes" : "no");
    else if (json_is_integer(value))
        table_add(table, TONE_PLAIN, "%lld", json_integer_value(value));
    else if (json_is_string(value))
        table_add(table, TONE_NOTABLE, "%s", json_string_value(value));
    else
        table_add(table, TONE_FAINT, NOT_MEASURED);
}

static Table *table_by_model(const json_t *checks, GPtrArray *notes)
{
    Table *table = table_new("fence", "model", "verdict", NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(PROPERTIES); i++)
        if (PROPERTIES[i].heading != NULL)
            table_add_column(table, PROPERTIES[i].heading);
    table_add_column(table, "overtaking");
    table_add_column(table, ">states");
    FOR_EACH (check, checks) {
        table_add(table, TONE_PLAIN, "%s", record_text(check, "fence"));
        table_add(table, TONE_PLAIN, "%s", record_text(check, "model"));
        add_outcome(table, check, notes);
        for (size_t i = 0; i < G_N_ELEMENTS(PROPERTIES); i++)
            if (PROPERTIES[i].heading != NULL)
                add_property(table, check, PROPERTIES[i].field);
        add_property(table, check, "overtaking");
        table_add(table, TONE_FAINT, "%s", show_count(record_number(check, "explored")).text);
    }
    return table;
}

static const json_t *check_with_liveness(const json_t *row)
{
    const json_t *under_sc = records_first(row, "model", "sc");
    return under_sc != NULL ? under_sc : records_first(row, "model", "tso");
}

static Table *table_by_lock(const json_t *checks, GPtrArray *notes)
{
    g_autoptr(json_t) rows = records_grouped(checks, "name", "file", "fence");
    g_autoptr(GPtrArray) models = records_values(checks, "model");
    Table *table = table_new("lock", "fence", NULL);

    for (guint i = 0; i < models->len; i++)
        table_add_column(table, models->pdata[i]);
    table_add_column(table, "starvation-free");
    table_add_column(table, "FIFO");
    table_add_column(table, "overtaking");
    FOR_EACH (row, rows) {
        table_add(table, TONE_PLAIN, "%s", record_subject(json_array_get(row, 0)));
        table_add(table, TONE_PLAIN, "%s", record_text(json_array_get(row, 0), "fence"));
        for (guint i = 0; i < models->len; i++)
            add_outcome(table, records_first(row, "model", models->pdata[i]), notes);
        add_property(table, check_with_liveness(row), "starvation_free");
        add_property(table, check_with_liveness(row), "fifo");
        add_property(table, check_with_liveness(row), "overtaking");
    }
    return table;
}

static void print_remarks(const json_t *checks, FILE *stream)
{
    FOR_EACH (check, checks) {
        const char *remark = record_text(check, "undecided");
        bool contradicts = record_flag(check, "unexpected") && *record_text(check, "file") == '\0';
        if (*remark == '\0' && !contradicts)
            continue;
        g_autofree char *line = g_strdup_printf(
            "%s, %s, under %s: %s%s\n", record_subject(check), record_text(check, "fence"),
            record_text(check, "model"),
            contradicts ? "this is not what `fenceline list` expects" : "undecided, because ",
            contradicts ? "" : remark);
        print_toned(stream, contradicts ? TONE_BAD : TONE_NOTABLE, line);
    }
}

static void print_next_step(const json_t *checks, FILE *stream)
{
    const json_t *failed = records_first(checks, "verdict", "fails");
    if (failed == NULL)
        return;
    const char *subject = record_subject(failed);
    g_autofree char *quoted = g_regex_match_simple("^[\\w./+-]+$", subject, 0, 0)
                                  ? g_strdup(subject)
                                  : g_shell_quote(subject);
    g_autoptr(GString) line = g_string_new(NULL);

    g_string_printf(line, "To see why: fenceline explain %s --model %s", quoted,
                    record_text(failed, "model"));
    if (!record_is(failed, "fence", "as-written"))
        g_string_append_printf(line, " --fence %s", record_text(failed, "fence"));
    if (record_number(failed, "threads") != 2)
        g_string_append_printf(line, " --threads %.0f", record_number(failed, "threads"));
    print_toned(stream, TONE_PLAIN, g_string_append_c(line, '\n')->str);
}

void print_lock_verdicts(const json_t *records, FILE *stream)
{
    g_autoptr(json_t) checks = lock_checks(records);
    g_autoptr(GPtrArray) notes = g_ptr_array_new();
    const json_t *first = json_array_get(checks, 0);
    bool one_lock = records_variety(checks, "name", "file") == 1;

    if (first == NULL ||
        (one_lock && records_variety(checks, "error") == 1 && record_is(first, "verdict", "error")))
        return;
    g_autoptr(Table) table = (one_lock ? table_by_model : table_by_lock)(checks, notes);
    g_autofree char *title = g_strdup_printf(
        "%s with %.0f thread%s\n", one_lock ? record_subject(first) : "Locks",
        record_number(first, "threads"), record_number(first, "threads") > 1 ? "s" : "");
    print_toned(stream, TONE_PLAIN, title);
    table_print(table, stream);
    for (guint i = 0; i < notes->len; i++)
        fprintf(stream, "[%u] Bounded: %s.\n", i + 1, (const char *)notes->pdata[i]);
    print_remarks(checks, stream);
    print_next_step(checks, stream);
}

static json_t *csv_row(const json_t *checks)
{
    static const char *const OF_LOCK[] = {"kind", "name", "file", "fence", "threads"};
    static const char *const OF_LIVENESS[] = {"starvation_free", "fifo", "overtaking"};
    const json_t *unchecked = records_first(checks, "verdict", "error");
    json_t *row = json_object();
    bool bounded = false;

    for (size_t i = 0; i < G_N_ELEMENTS(OF_LOCK); i++)
        json_object_set(row, OF_LOCK[i], json_object_get(json_array_get(checks, 0), OF_LOCK[i]));
    FOR_EACH (check, checks) {
        record_set_text(row, record_text(check, "model"), outcome_of(check));
        bounded |= record_is(check, "verdict", "holds") && *bounds_of(check) != '\0';
    }
    for (size_t i = 0; i < G_N_ELEMENTS(OF_LIVENESS); i++)
        json_object_set(row, OF_LIVENESS[i],
                        json_object_get(check_with_liveness(checks), OF_LIVENESS[i]));
    record_set_flag(row, "bounded", bounded);
    record_set_text(row, "error", unchecked != NULL ? record_text(unchecked, "error") : NULL);
    return row;
}

bool save_lock_verdicts(const json_t *records, const char *folder, GError **error)
{
    g_autoptr(json_t) checks = lock_checks(records);
    g_autoptr(json_t) groups = records_grouped(checks, "name", "file", "fence");
    g_autoptr(json_t) rows = json_array();

    FOR_EACH (group, groups)
        json_array_append_new(rows, csv_row(group));
    return csv_write(rows, folder, "verdicts", error);
}
