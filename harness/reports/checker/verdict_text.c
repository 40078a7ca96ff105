#include "reports/checker/verdict_text.h"

#include "reports/analysis/marks.h"
#include "reports/analysis/select.h"
#include "reports/analysis/verdicts.h"
#include "reports/checker/execution_text.h"

typedef struct {
    const char *field;
    const char *heading;
    bool of_service; /* shown in the table of several subjects too */
} Column;

/* Each is shown when some record has its field. */
static const Column COLUMNS[] = {
    {"exclusion", "exclusion", false},
    {"protects_data", "data", false},
    {"invariant", "invariant", false},
    {"deadlock_free", "deadlock-free", false},
    {"livelock_free", "livelock-free", false},
    {"lone_entry", "lone entry", false},
    {"starvation_free", "starvation-free", true},
    {"readers_share", "readers share", true},
    {"fifo", "FIFO", true},
    {"overtaking", "overtaking", true},
    {"explored", ">states", false},
    {"executions", ">executions", false},
};

static bool shows(const json_t *checks, const Column *column, bool by_model)
{
    FOR_EACH (check, checks)
        if (json_object_get(check, column->field) != NULL)
            return by_model || column->of_service;
    return false;
}

static const char *bounds_of(const json_t *check)
{
    return record_text(json_object_get(check, "bounds"), "text");
}

/* A failure is real whatever the bounds, so only a verdict of "holds" gets a note. */
static void add_outcome(Table *table, const json_t *check, GPtrArray *notes)
{
    guint note = 0;

    if (check == NULL) {
        table_add(table, TONE_FAINT, NOT_MEASURED);
    } else if (!check_holds(check)) {
        bool bad = record_flag(check, "unexpected") || record_is(check, "verdict", "error");
        table_add(table, bad ? TONE_BAD : TONE_NOTABLE,
                  record_flag(check, "advisory") ? "(%s)" : "%s", check_outcome(check));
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

static const char *who_starves(const json_t *check)
{
    bool readers = json_is_false(json_object_get(check, "reader_starvation_free"));
    bool writers = json_is_false(json_object_get(check, "writer_starvation_free"));

    if (readers && writers)
        return ": readers and writers starve";
    return readers ? ": readers starve" : writers ? ": writers starve" : "";
}

static void add_field(Table *table, const json_t *check, const char *field)
{
    const json_t *value = json_object_get(check, field);
    g_autofree char *overtaking = overtaking_text(check);

    if (g_str_equal(field, "overtaking"))
        table_add(table, json_is_integer(value) ? TONE_PLAIN : TONE_NOTABLE, "%s", overtaking);
    else if (json_is_true(value))
        table_add(table, TONE_PLAIN, "yes");
    else if (json_is_false(value))
        table_add(table, TONE_NOTABLE, "no%s",
                  g_str_equal(field, "starvation_free") ? who_starves(check) : "");
    else
        table_add(table, TONE_FAINT, "%s", show_count(number_of(value)).text);
}

static Table *table_by_model(const json_t *checks, GPtrArray *notes)
{
    Table *table = table_new("fence", "model", "verdict", NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(COLUMNS); i++)
        if (shows(checks, &COLUMNS[i], true))
            table_add_column(table, COLUMNS[i].heading);
    FOR_EACH (check, checks) {
        table_add(table, TONE_PLAIN, "%s", record_text(check, "fence"));
        table_add(table, TONE_PLAIN, "%s", record_text(check, "model"));
        add_outcome(table, check, notes);
        for (size_t i = 0; i < G_N_ELEMENTS(COLUMNS); i++)
            if (shows(checks, &COLUMNS[i], true))
                add_field(table, check, COLUMNS[i].field);
    }
    return table;
}

static Table *table_by_subject(const json_t *checks, const json_t *rows, GPtrArray *notes)
{
    g_autoptr(GPtrArray) models = records_values(checks, "model");
    Table *table = table_new(subjects_heading(checks), "fence", NULL);
    bool shown[G_N_ELEMENTS(COLUMNS)];

    for (guint i = 0; i < models->len; i++)
        table_add_column(table, models->pdata[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(COLUMNS); i++)
        if ((shown[i] = shows(checks, &COLUMNS[i], false)))
            table_add_column(table, COLUMNS[i].heading);
    table_add_column(table, "result");
    FOR_EACH (row, rows) {
        table_add(table, TONE_PLAIN, "%s", record_subject(json_array_get(row, 0)));
        table_add(table, TONE_PLAIN, "%s", record_text(json_array_get(row, 0), "fence"));
        for (guint i = 0; i < models->len; i++)
            add_outcome(table, records_first(row, "model", models->pdata[i]), notes);
        for (size_t i = 0; i < G_N_ELEMENTS(COLUMNS); i++)
            if (shown[i])
                add_field(table, check_with_service(row), COLUMNS[i].field);
        table_add(table, mark_of(row).tone, "%s", mark_of(row).text);
    }
    return table;
}

static void print_remarks(const json_t *checks, FILE *stream)
{
    bool has_advisory = false;

    FOR_EACH (check, checks) {
        const char *remark = record_text(check, "undecided");
        bool contradicts = record_flag(check, "unexpected") &&
                           *record_text(check, "file") == '\0' &&
                           !json_is_false(json_object_get(check, "invariant"));
        has_advisory |= record_flag(check, "advisory") && !check_holds(check);
        if (*remark == '\0' && !contradicts)
            continue;
        g_autofree char *line = g_strdup_printf(
            "%s, %s, under %s: %s%s\n", record_subject(check), record_text(check, "fence"),
            record_text(check, "model"),
            contradicts ? "this is not what `fenceline list` expects" : "undecided, because ",
            contradicts ? "" : remark);
        print_toned(stream, contradicts ? TONE_BAD : TONE_NOTABLE, line);
    }
    if (has_advisory)
        fputs("In brackets: the code is for x86 alone, so a weaker model fails it only if "
              "--model names it.\n",
              stream);
}

/* Returns the record of the failure that matters most, or NULL. */
static const json_t *failure_to_explain(const json_t *checks)
{
    FOR_EACH (check, checks)
        if (record_is(check, "verdict", "fails") && !record_flag(check, "advisory"))
            return check;
    return NULL;
}

static void append_word(GString *line, const char *word)
{
    g_autofree char *quoted = g_shell_quote(word);
    g_string_append_printf(line, " %s",
                           g_regex_match_simple("^[\\w./+=,-]+$", word, 0, 0) ? word : quoted);
}

static void print_next_step(const json_t *checks, const char *const *flags, FILE *stream)
{
    const json_t *failed = failure_to_explain(checks);
    if (failed == NULL)
        return;
    g_autoptr(GString) line = g_string_new("To see why: fenceline explain");

    append_word(line, record_subject(failed));
    g_string_append_printf(line, " --model %s", record_text(failed, "model"));
    if (!record_is(failed, "fence", "as-written"))
        g_string_append_printf(line, " --fence %s", record_text(failed, "fence"));
    if (!record_is(failed, "subject", "program") && record_number(failed, "threads") != 2)
        g_string_append_printf(line, " --threads %.0f", record_number(failed, "threads"));
    for (; *flags != NULL; flags++)
        append_word(line, *flags);
    print_toned(stream, TONE_PLAIN, g_string_append_c(line, '\n')->str);
}

static void print_title(const json_t *checks, bool one_subject, FILE *stream)
{
    const json_t *first = json_array_get(checks, 0);
    const json_t *lock = records_first(checks, "subject", "lock");
    double threads = record_number(lock, "threads");

    if (lock == NULL)
        print_plainly(stream, "%s\n", one_subject ? record_subject(first) : "Programs");
    else
        print_plainly(stream, "%s with %.0f thread%s\n",
                      one_subject ? record_subject(first) : "Locks", threads,
                      threads > 1 ? "s" : "");
}

static void print_marks(const json_t *rows, FILE *stream)
{
    FOR_EACH (row, rows) {
        fputs("result", stream);
        if (json_array_size(rows) > 1)
            print_plainly(stream, ", %s", record_text(json_array_get(row, 0), "fence"));
        fputs(": ", stream);
        print_toned(stream, mark_of(row).tone, mark_of(row).text);
        fputc('\n', stream);
    }
}

void print_verdicts(const json_t *records, const char *const *flags, FILE *stream)
{
    g_autoptr(json_t) checks = code_checks(records);
    g_autoptr(json_t) rows = records_grouped(checks, "name", "file", "fence");
    g_autoptr(GPtrArray) notes = g_ptr_array_new();
    bool one_subject = records_variety(checks, "name", "file") == 1;

    if (json_array_size(checks) == 0)
        return;
    /* A table of nothing but errors says less than their one message. */
    if (records_variety(checks, "verdict", "error") == 1 &&
        record_is(json_array_get(checks, 0), "verdict", "error"))
        one_subject = false;
    g_autoptr(Table) table =
        one_subject ? table_by_model(checks, notes) : table_by_subject(checks, rows, notes);
    print_title(checks, one_subject, stream);
    table_print(table, stream);
    for (guint i = 0; i < notes->len; i++)
        print_plainly(stream, "[%u] Bounded: %s.\n", i + 1, (const char *)notes->pdata[i]);
    print_remarks(checks, stream);
    if (one_subject)
        print_marks(rows, stream);
    print_next_step(checks, flags, stream);
}

void print_undecided(const json_t *records, FILE *stream)
{
    g_autoptr(json_t) checks = code_checks(records);
    g_autoptr(json_t) rows = records_grouped(checks, "name", "file", "fence");
    g_autoptr(json_t) undecided = json_array();

    FOR_EACH (row, rows)
        if (g_str_equal(mark_of(row).text, "undecided"))
            json_array_append(undecided, json_array_get(row, 0));
    g_autoptr(json_t) subjects = records_grouped(undecided, "name", "file");
    g_autoptr(GString) line = g_string_new("UNDECIDED:");
    FOR_EACH (subject, subjects)
        g_string_append_printf(line, "%s %s", subject_index > 0 ? "," : "",
                               record_subject(json_array_get(subject, 0)));
    g_string_append(line, ". An undecided result is not a pass.\n");
    if (json_array_size(subjects) > 0)
        print_toned(stream, TONE_BAD, line->str);
}
