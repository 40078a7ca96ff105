#include "litmus/run/export_table.h"

#include "base/text.h"
#include "litmus/load/state.h"
#include "litmus/run/log.h"

#include <inttypes.h>

/* Each new state is sought among these one by one. */
enum { ORDINARY_STATE_LIMIT = 4096 };

static void append_literal(GString *out, const char *text, const char *after)
{
    g_autofree char *literal = text_c_literal(text);
    g_string_append_printf(out, "%s%s", literal, after);
}

static void append_words(GString *out, const uint64_t *words, int count)
{
    for (int i = 0; i < count; i++)
        g_string_append_printf(out, "%" PRIu64 "U, ", words[i]);
}

/* A formula is in postfix order, so its terms become steps on a stack. */
static void append_formula(const Test *test, const GArray *formula, const char *role, int number,
                           GString *out)
{
    g_autoptr(GString) steps = g_string_new(NULL);
    int top = 0;
    int deepest = 0;
    for (guint i = 0; i < formula->len; i++) {
        const Term *term = &g_array_index(formula, Term, i);
        if (term->kind == TERM_TRUE)
            g_string_append_printf(steps, "    s[%d] = true;\n", ++top);
        else if (term->kind == TERM_IS)
            g_string_append_printf(steps, "    s[%d] = row[%d] == %" PRIu64 "U;\n", ++top,
                                   term->column,
                                   int_convert(term->operand, test->columns[term->column].type));
        else if (term->kind == TERM_SAME)
            g_string_append_printf(steps, "    s[%d] = row[%d] == row[%" PRIu64 "];\n", ++top,
                                   term->column, term->operand);
        else if (term->kind == TERM_NOT)
            g_string_append_printf(steps, "    s[%d] = !s[%d];\n", top, top);
        else if (top-- > 0)
            g_string_append_printf(steps, "    s[%d] %c= s[%d];\n", top,
                                   term->kind == TERM_AND ? '&' : '|', top + 1);
        deepest = MAX(deepest, top);
    }
    if (formula->len > 0)
        g_string_append_printf(
            out,
            "static bool %s%d(const uint64_t *row)\n{\n    bool s[%d] = {true};\n"
            "%s    return s[%d];\n}\n",
            role, number, deepest + 1, steps->str, top);
    else
        g_string_append_printf(out, "#define %s%d always\n", role, number);
}

/* Each list ends with a spare element, since C has no empty array. */
static void append_shape(const TestShape *shape, int number, GString *out)
{
    g_string_append_printf(out,
                           "    .shape = {%d, %d, %d, %d, %d, %d,\n        (const ThreadShape[]){",
                           shape->thread_count, shape->location_count, shape->pointer_count,
                           shape->column_count, shape->has_pointers, shape->loops);
    for (int i = 0; i < shape->thread_count; i++)
        g_string_append_printf(out, "{" THREAD_SYMBOL ", %" PRIu64 "U}, ", number, i,
                               shape->threads[i].may_write);
    g_string_append(out, "{0}},\n        (const LocationShape[]){");
    for (int i = 0; i < shape->location_count; i++) {
        g_string_append_printf(out, "{%d, (const uint64_t[]){", shape->locations[i].words);
        append_words(out, shape->locations[i].initial, shape->locations[i].words);
        g_string_append(out, "0}}, ");
    }
    g_string_append(out, "{0}},\n        (const PointerShape[]){");
    for (const PointerShape *at = shape->pointers; at < shape->pointers + shape->pointer_count;
         at++)
        g_string_append_printf(out, "{%d, %d, %d}, ", at->offset, at->size, at->pointee_offset);
    g_string_append(out, "{0}},\n        (const ColumnShape[]){");
    for (const ColumnShape *at = shape->columns; at < shape->columns + shape->column_count; at++)
        g_string_append_printf(out, "{%d, %d, %d, %d}, ", at->thread, at->offset, at->size,
                               at->is_signed);
    g_string_append(out, "{0}}},\n");
}

/* The text between the values is taken from a state of zeros, as state_spell writes it. */
static void append_texts(const Test *test, GString *out)
{
    static const uint64_t ZEROS[COLUMN_LIMIT];
    g_autoptr(GString) state = g_string_new(NULL);
    state_spell(test, ZEROS, state);
    g_auto(GStrv) pieces = g_regex_split_simple("(?<=[={,])0(?=[;,}])", state->str, 0, 0);
    g_assert(g_strv_length(pieces) > (guint)test->shown_count || test->shown_count == 0);
    g_string_append(out, "    .texts = (const char *const[]){");
    for (char **piece = pieces; *piece; piece++)
        append_literal(out, *piece, ", ");
    g_string_append(out, "\"\"},\n    .location_names = (const char *const[]){");
    for (int i = 0; i < test->location_count; i++)
        append_literal(out, test->locations[i].name, ", ");
    g_string_append(out, "0},\n");
}

static void append_aim(const Judge *judge, GString *out)
{
    const RowSet *ordinary = &judge->sc.states;
    bool known = !judge->allowed.undecided && ordinary->count <= ORDINARY_STATE_LIMIT;
    g_string_append(out, "    .ordinary_states = (const uint64_t[]){");
    for (uint32_t i = 0; known && i < ordinary->count; i++)
        append_words(out, row_set_at(ordinary, i), judge->test->shown_count);
    g_string_append_printf(out, "0},\n    .ordinary_count = %u,\n    .aims_at_condition = %d,\n",
                           known ? ordinary->count : 0, !known || judge->witnesses.count > 0);
}

void append_exported_test(const Judge *judge, int number, const char *name, GString *out)
{
    static const char *const QUESTIONS[] = {[QUANTIFIER_EXISTS] = "ASKS_EXISTS",
                                            [QUANTIFIER_NOT_EXISTS] = "ASKS_NOT_EXISTS",
                                            [QUANTIFIER_FORALL] = "ASKS_FOR_ALL"};
    const Test *test = judge->test;
    g_autofree TestLayout *layout = test_layout(test);
    g_autofree char *digest = test_digest(test);
    for (int i = 0; i < test->thread_count; i++)
        g_string_append_printf(out, "ThreadFunction " THREAD_SYMBOL ";\n", number, i);
    append_formula(test, test->filter, "filter", number, out);
    append_formula(test, test->formula, "formula", number, out);
    g_string_append_printf(out, "static const ExportedTest test%d = {\n    ", number);
    append_literal(out, name, ", ");
    append_literal(out, digest, ",\n    ");
    append_literal(out, test->condition, ", ");
    g_string_append_printf(out,
                           "%s,\n    .shown_count = %d,\n    .passes_filter = filter%d,\n"
                           "    .satisfies = formula%d,\n",
                           QUESTIONS[test->quantifier], test->shown_count, number, number);
    append_shape(&layout->shape, number, out);
    append_texts(test, out);
    append_aim(judge, out);
    g_string_append(out, "};\n\n");
}
