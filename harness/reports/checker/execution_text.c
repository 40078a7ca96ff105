#include "reports/checker/execution_text.h"

#include "reports/analysis/select.h"
#include "reports/format/table.h"

#include <string.h>

void print_plainly(FILE *stream, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    print_toned(stream, TONE_PLAIN, text);
}

/* The variables of `memory` that differ from `before`, which may be NULL. */
static char *changes(json_t *memory, const json_t *before)
{
    GString *text = g_string_new(NULL);
    const char *name = NULL;
    json_t *value = NULL;

    json_object_foreach (memory, name, value)
        if (!json_equal(value, json_object_get(before, name)))
            g_string_append_printf(text, "%s%s=%s", text->len ? " " : "", name, text_of(value));
    return g_string_free(text, FALSE);
}

static void add_stores(Table *table, const json_t *stores)
{
    g_autoptr(GString) text = g_string_new(NULL);
    FOR_EACH (store, stores)
        g_string_append_printf(text, "%s%s=%s", text->len ? " " : "",
                               record_text(store, "variable"), record_text(store, "value"));
    table_add(table, TONE_PLAIN, "%s", text->str);
}

char *step_place(const json_t *step)
{
    g_autofree char *header = g_path_get_basename(record_text(step, "file"));
    bool in_header = *record_text(step, "file") != '\0';

    if (!(record_number(step, "line") > 0))
        return g_strdup("");
    return g_strdup_printf("%s%s%.0f", in_header ? header : "", in_header ? ":" : "",
                           record_number(step, "line"));
}

static void add_step(Table *table, json_t *step, const json_t *before, const char *per_thread)
{
    g_autofree char *place = step_place(step);
    g_autofree char *changed = changes(json_object_get(step, "memory"), before);
    Tone tone = record_flag(step, "stale") ? TONE_NOTABLE : TONE_PLAIN;

    table_add(table, TONE_PLAIN, "T%.0f", record_number(step, "thread"));
    table_add(table, TONE_FAINT, "%s", place);
    table_add(table, record_is(step, "kind", "crash") ? TONE_BAD : tone, "%s",
              record_text(step, "action"));
    FOR_EACH (stores, json_object_get(step, per_thread))
        add_stores(table, stores);
    table_add(table, TONE_PLAIN, "%s", changed);
}

/* The field of the steps that says what lies between each thread and memory, or "". */
static const char *field_of_pending(const json_t *steps)
{
    FOR_EACH (step, steps) {
        if (json_is_array(json_object_get(step, "views")))
            return "views";
        FOR_EACH (buffer, json_object_get(step, "buffers"))
            if (json_array_size(buffer) > 0)
                return "buffers";
    }
    return "";
}

static Table *steps_table(const json_t *record, const json_t *execution)
{
    const char *per_thread = field_of_pending(json_object_get(execution, "steps"));
    bool has_views = g_str_equal(per_thread, "views");
    double cycle_start = record_number(execution, "cycle_start");
    const json_t *before = json_object_get(execution, "memory");
    Table *table = table_new(">step", "thread", ">line", "action", NULL);

    for (int thread = 0; *per_thread != '\0' && thread < record_number(record, "threads");
         thread++) {
        g_autofree char *heading =
            g_strdup_printf(has_views ? "T%d may still read" : "T%d's buffer", thread);
        table_add_column(table, heading);
    }
    table_add_column(table, "memory changes");
    FOR_EACH (step, json_object_get(execution, "steps")) {
        bool repeats = (double)step_index >= cycle_start;
        table_add(table, repeats ? TONE_NOTABLE : TONE_FAINT, "%s%zu", repeats ? "↻ " : "",
                  step_index + 1);
        add_step(table, step, before, per_thread);
        before = json_object_get(step, "memory");
    }
    return table;
}

/* The lines that the steps of one file run, in order. Returns whether there are any. */
static bool print_lines_of_file(const json_t *steps, FILE *stream)
{
    g_autoptr(json_t) ranked = records_ranked(steps, "line");
    const char *header = record_text(json_array_get(steps, 0), "file");
    double printed = 0;

    if (*header != '\0')
        print_plainly(stream, "In %s:\n", header);
    for (size_t i = json_array_size(ranked); i-- > 0;) {
        const json_t *step = json_array_get(ranked, i);
        if (!(record_number(step, "line") > printed))
            continue;
        printed = record_number(step, "line");
        print_plainly(stream, "%5.0f  %s\n", printed, record_text(step, "source"));
    }
    return printed > 0;
}

static void print_source_lines(const json_t *record, const json_t *steps, FILE *stream)
{
    static const char *const CHANGES[][2] = {
        {"none", "every order above is relaxed and every fence is gone"},
        {"acqrel", "seq_cst is weakened to acquire and release"},
        {"seqcst", "every atomic access above is seq_cst"},
        {"plain", "these are ordinary variables, in the order that the compiler chose"},
    };
    g_autoptr(json_t) files = records_grouped(steps, "file");
    bool printed = false;

    FOR_EACH (of_file, files)
        printed |= print_lines_of_file(of_file, stream);
    for (size_t i = 0; printed && i < G_N_ELEMENTS(CHANGES); i++)
        if (record_is(record, "fence", CHANGES[i][0]))
            fprintf(stream, "With --fence %s, %s.\n", CHANGES[i][0], CHANGES[i][1]);
    if (printed)
        fputc('\n', stream);
}

static void print_memory(const char *when, json_t *memory, FILE *stream)
{
    g_autofree char *text = changes(memory, NULL);
    if (*text != '\0')
        print_plainly(stream, "Memory at the %s: %s\n", when, text);
}

static void print_late_start(const json_t *execution, FILE *stream)
{
    if (!(record_number(execution, "after_entries") >= 0))
        return;
    fprintf(stream, "This starts late in a run, after %s entries",
            show_count(record_number(execution, "after_entries")).text);
    FOR_EACH (phase, json_object_get(execution, "phases"))
        print_plainly(stream, ", %sT%zu %s", phase_index == 0 ? "with " : "", phase_index,
                      text_of(phase));
    fputs(".\n", stream);
}

static void print_execution(const json_t *record, const json_t *execution, FILE *stream)
{
    const json_t *steps = json_object_get(execution, "steps");
    size_t count = json_array_size(steps);
    g_autoptr(Table) table = steps_table(record, execution);

    fputc('\n', stream);
    print_source_lines(record, steps, stream);
    print_late_start(execution, stream);
    print_memory("start", json_object_get(execution, "memory"), stream);
    if (count > 0)
        table_print(table, stream);
    print_memory("end", json_object_get(json_array_get(steps, count - 1), "memory"), stream);
    if (json_object_get(json_object_get(execution, "memory"), "(data)") != NULL)
        fputs("(data) is a plain counter that each critical section increments.\n", stream);
    if (json_is_integer(json_object_get(execution, "cycle_start")))
        fputs("The steps marked ↻ repeat for ever.\n", stream);
    fputc('\n', stream);
    print_toned(stream, TONE_BAD, record_text(execution, "summary"));
    fputc('\n', stream);
}

static void print_heading(const json_t *record, const char *holds_under, const char *property,
                          FILE *stream)
{
    const char *model = record_text(record, "model");
    const char *bounds = record_text(json_object_get(record, "bounds"), "text");
    bool has_execution = json_is_object(json_object_get(record, "counterexample"));

    print_plainly(stream, "%s (fence %s, %.0f threads) ", record_subject(record),
                  record_text(record, "fence"), record_number(record, "threads"));
    if (has_execution && property != NULL)
        fprintf(stream, "breaks %s under %s.\n", property, model);
    else if (record_is(record, "verdict", "fails") && has_execution)
        fprintf(stream, "fails under %s%s%s.\n", model, *holds_under ? ", and holds under " : "",
                holds_under);
    else if (record_is(record, "verdict", "fails") && property == NULL)
        fprintf(stream, "fails under %s, but the limits came before an execution was found.\n",
                model);
    else if (*record_text(record, "undecided") != '\0')
        fprintf(stream, "is undecided under %s, because %s.\n", model,
                record_text(record, "undecided"));
    else if (g_strcmp0(property, "readers-share") == 0)
        fprintf(stream, "%s two readers in together under %s.\n",
                record_flag(record, "readers_share") ? "lets" : "never lets", model);
    else if (property != NULL)
        fprintf(stream, "has no execution that breaks %s under %s.\n", property, model);
    else
        fprintf(stream, "holds under %s%s%s.\n", *holds_under ? holds_under : model,
                has_execution ? ", but a thread can starve under " : "",
                has_execution ? model : "");
    if (*bounds != '\0' && !record_is(record, "verdict", "fails"))
        fprintf(stream, "Bounded under %s: %s.\n", model, bounds);
}

void print_explanation(const json_t *record, const char *holds_under, const char *property,
                       FILE *stream)
{
    const json_t *execution = json_object_get(record, "counterexample");

    if (record_is(record, "verdict", "error"))
        return;
    print_heading(record, holds_under, property, stream);
    if (json_is_object(execution))
        print_execution(record, execution, stream);
    if (*record_text(record, "diagram") != '\0')
        print_plainly(stream, "Diagram: %s\n", record_text(record, "diagram"));
}
