#include "reports/program/explanation.h"

#include "reports/analysis/select.h"
#include "reports/checker/execution_text.h"
#include "reports/execution/graph.h"
#include "reports/format/table.h"

static void print_steps(const json_t *steps, FILE *stream)
{
    g_autoptr(Table) table = table_new(">step", "thread", ">line", "action", "source", NULL);
    const json_t *before = NULL;

    FOR_EACH (step, steps) {
        g_autofree char *place = step_place(step);
        bool is_gap = record_is(step, "kind", "gap");
        bool same_line = record_number(before, "line") == record_number(step, "line") &&
                         record_number(before, "thread") == record_number(step, "thread");
        Tone tone = record_flag(step, "marked")  ? TONE_BAD
                    : record_flag(step, "stale") ? TONE_NOTABLE
                                                 : TONE_PLAIN;
        table_add(table, TONE_FAINT, "%s%zu", tone == TONE_BAD ? "* " : "", step_index + 1);
        if (is_gap)
            table_add(table, TONE_FAINT, "...");
        else
            table_add(table, TONE_PLAIN, "T%.0f", record_number(step, "thread"));
        table_add(table, TONE_FAINT, "%s", place);
        table_add(table, tone, "%s", record_text(step, "action"));
        table_add(table, TONE_FAINT, "%s", same_line ? "" : record_text(step, "source"));
        before = step;
    }
    table_print(table, stream);
}

static void print_summary(const json_t *execution, FILE *stream)
{
    const char *summary = record_text(execution, "summary");
    bool is_list = json_is_array(json_object_get(execution, "waits"));
    g_autoptr(GString) text = g_string_new(summary);

    if (is_list) {
        g_string_replace(text, ": T", ":\n  T", 1);
        g_string_replace(text, ". T", ".\n  T", 0);
    }
    g_string_append_c(text, '\n');
    print_toned(stream, TONE_BAD, text->str);
}

static void print_heading(const json_t *record, const char *holds_under, FILE *stream)
{
    const char *model = record_text(record, "model");
    const char *bounds = record_text(json_object_get(record, "bounds"), "text");

    print_plainly(stream, "%s (fence %s) ", record_subject(record), record_text(record, "fence"));
    if (record_is(record, "verdict", "holds")) {
        fprintf(stream, "holds under %s, so there is no failure to show.\n", holds_under);
        if (*bounds != '\0')
            print_plainly(stream, "Bounded under %s: %s.\n", model, bounds);
    } else if (record_is(record, "verdict", "fails")) {
        fprintf(stream, "fails under %s%s%s.\n", model, *holds_under ? ", and holds under " : "",
                holds_under);
    } else {
        print_plainly(stream, "is undecided under %s, because %s.\n", model,
                      record_text(record, "undecided"));
    }
}

void print_program_explanation(const json_t *record, const char *holds_under, FILE *stream)
{
    const json_t *execution = json_object_get(record, "counterexample");

    if (record_is(record, "verdict", "error"))
        return;
    print_heading(record, holds_under, stream);
    if (!json_is_object(execution))
        return;
    fputc('\n', stream);
    print_steps(json_object_get(execution, "steps"), stream);
    fputs("\nAs a graph (rf: reads from; co: overwritten by; fr: reads a value older than):\n",
          stream);
    print_execution_graph(json_object_get(execution, "graph"), stream);
    fputc('\n', stream);
    print_summary(execution, stream);
}
