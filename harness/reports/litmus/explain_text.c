#include "reports/execution/graph.h"
#include "reports/litmus/check_text.h"
#include "reports/litmus/common.h"

static void add_buffers(Table *table, const json_t *buffers)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t thread = 0; thread < json_array_size(buffers); thread++) {
        const json_t *buffer = json_array_get(buffers, thread);
        for (size_t i = 0; i < json_array_size(buffer); i++) {
            if (i == 0)
                g_string_append_printf(text, "%sP%zu:", text->len > 0 ? "  " : "", thread);
            g_string_append_printf(text, " %s", json_string_value(json_array_get(buffer, i)));
        }
    }
    table_add(table, text->len > 0 ? TONE_NOTABLE : TONE_FAINT, "%s",
              text->len > 0 ? text->str : "empty");
}

static void add_memory(Table *table, json_t *memory)
{
    g_autoptr(GString) text = g_string_new(NULL);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (memory, name, value)
        g_string_append_printf(text, "%s%s=%s", text->len > 0 ? " " : "", name,
                               json_string_value(value));
    table_add(table, TONE_PLAIN, "%s", text->str);
}

static void add_statement(Table *table, const json_t *step)
{
    g_autoptr(GString) text = g_string_new(record_text(step, "text"));
    g_string_replace(text, "_explicit(", "(", 0);
    g_string_replace(text, "memory_order_", "", 0);
    bool is_flush = json_is_null(json_object_get(step, "index"));
    table_add(table, TONE_PLAIN, "%s", is_flush ? "" : text->str);
}

static void print_steps(const json_t *steps, FILE *stream)
{
    bool has_buffers = json_is_array(json_object_get(json_array_get(steps, 0), "buffers"));
    g_autoptr(Table) table = table_new(">step", "thread", ">line", "code", "effect", NULL);
    if (has_buffers)
        table_add_column(table, "store buffers");
    table_add_column(table, "memory");
    for (size_t i = 0; i < json_array_size(steps); i++) {
        const json_t *step = json_array_get(steps, i);
        table_add(table, TONE_FAINT, "%zu", i + 1);
        table_add(table, TONE_PLAIN, "P%.0f", record_number(step, "thread"));
        table_add(table, TONE_PLAIN, "%.0f", record_number(step, "line"));
        add_statement(table, step);
        table_add(table, TONE_PLAIN, "%s", record_text(step, "effect"));
        if (has_buffers)
            add_buffers(table, json_object_get(step, "buffers"));
        add_memory(table, json_object_get(step, "memory"));
    }
    table_print(table, stream);
}

static void print_nothing_to_show(const json_t *record, FILE *stream)
{
    const char *model = record_text(record, "model");
    const char *verb = record_is(record, "quantifier", "forall") ? "breaks" : "satisfies";
    size_t states = json_array_size(json_object_get(record, "states"));
    if (json_is_array(json_object_get(record, "weak_states")) && states > 0)
        print_line(stream, TONE_GOOD,
                   "Under %s there is no weak outcome: each of the %zu allowed states is "
                   "sequentially\nconsistent, and none %s the formula.",
                   model, states, verb);
    else
        print_line(stream, TONE_GOOD, "Under %s no allowed state %s the formula.", model, verb);
}

static void print_witness(const json_t *record, const json_t *witness, FILE *stream)
{
    bool weak = record_flag(witness, "weak");
    print_steps(json_object_get(witness, "steps"), stream);
    if (json_is_object(json_object_get(witness, "graph"))) {
        fputc('\n', stream);
        print_execution_graph(json_object_get(witness, "graph"), stream);
    }
    print_line(stream, weak ? TONE_NOTABLE : TONE_PLAIN, "\nUnder %s this ends in %s",
               record_text(record, "model"), state_label(record_text(witness, "state")));
    if (json_is_boolean(json_object_get(witness, "weak")))
        print_line(stream, weak ? TONE_NOTABLE : TONE_PLAIN,
                   weak ? "No interleaving of the threads gives that state: it is a weak outcome."
                        : "That needs no reordering: an interleaving of the threads gives it.");
}

static void print_refutation(const json_t *record, const json_t *refutation, FILE *stream)
{
    if (!json_is_object(refutation)) {
        print_line(stream, TONE_PLAIN,
                   "No choice of writes for the reads was found that gives the outcome asked for.");
        return;
    }
    print_line(stream, TONE_PLAIN, "\nThe outcome asked for, %s needs an execution like this:\n",
               state_label(record_text(refutation, "state")));
    print_execution_graph(json_object_get(refutation, "graph"), stream);
    print_line(stream, TONE_GOOD, "\nIt is forbidden under %s by the axiom '%s' (%s): %s.",
               record_text(record, "model"), record_text(refutation, "axiom"),
               record_text(refutation, "check"),
               record_is(refutation, "check", "empty") ? "it allows no such marked edges"
                                                       : "the marked edges form a cycle");
}

static void print_flagged(const json_t *flagged, FILE *stream)
{
    for (size_t i = 0; i < json_array_size(flagged); i++) {
        const json_t *each = json_array_get(flagged, i);
        print_line(stream, TONE_NOTABLE, "\nThis allowed execution raises the flag '%s':\n",
                   record_text(each, "flag"));
        print_execution_graph(json_object_get(each, "graph"), stream);
    }
}

static bool is_ruled_out(const json_t *record)
{
    return record_flag(record, "holds") != record_is(record, "quantifier", "exists");
}

static void print_remarks(const json_t *record, FILE *stream)
{
    if (record_is(record, "model", "tso") && json_is_null(json_object_get(record, "witness")))
        print_line(stream, TONE_FAINT, "A weaker model may allow it: try --model %s.",
                   record_is(record, "dialect", "C") ? "pso, rc11, aarch64 or riscv" : "pso");
    if (record_flag(record, "racy"))
        print_line(stream, TONE_NOTABLE, "Some execution has a data race, so C promises nothing.");
    if (record_flag(record, "bounded"))
        print_line(stream, TONE_NOTABLE, "A loop was cut at its bound; more may be allowed.");
    if (record_flag(record, "unexpected"))
        print_line(stream, TONE_BAD, "That contradicts the test's comment, \"Result: %s\".",
                   record_text(record, "expected"));
}

static void print_explanation(const json_t *record, FILE *stream)
{
    const json_t *witness = json_object_get(record, "witness");
    print_test_heading(record, stream);
    if (json_is_object(witness))
        print_witness(record, witness, stream);
    else
        print_nothing_to_show(record, stream);
    if (is_ruled_out(record))
        print_refutation(record, json_object_get(record, "refutation"), stream);
    print_flagged(json_object_get(record, "flagged"), stream);
    print_remarks(record, stream);
}

void print_test_explanations(const json_t *records, FILE *stream)
{
    for (size_t i = 0; i < json_array_size(records); i++) {
        if (*record_text(json_array_get(records, i), "undecided"))
            continue;
        fputs(i > 0 ? "\n" : "", stream);
        print_explanation(json_array_get(records, i), stream);
    }
}
