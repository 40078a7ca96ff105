#include "litmus/load/state.h"

/* Three operators may wait for their right side at each level of nesting. */
enum { FORMULA_DEPTH = 4 * NESTING_LIMIT };

static bool evaluate(const Test *test, const GArray *formula, const uint64_t *row)
{
    bool stack[FORMULA_DEPTH] = {true};
    int top = 0;
    for (guint i = 0; i < formula->len; i++) {
        const Term *term = &g_array_index(formula, Term, i);
        if (term->kind == TERM_TRUE) {
            stack[++top] = true;
        } else if (term->kind == TERM_IS) {
            IntType type = test->columns[term->column].type;
            stack[++top] = row[term->column] == int_convert(term->operand, type);
        } else if (term->kind == TERM_SAME) {
            stack[++top] = row[term->column] == row[term->operand];
        } else if (term->kind == TERM_NOT) {
            stack[top] = !stack[top];
        } else if (top > 0) {
            bool right = stack[top--];
            stack[top] = term->kind == TERM_AND ? stack[top] && right : stack[top] || right;
        }
    }
    return stack[top];
}

bool state_passes_filter(const Test *test, const uint64_t *row)
{
    return test->filter->len == 0 || evaluate(test, test->filter, row);
}

bool state_satisfies(const Test *test, const uint64_t *row)
{
    return evaluate(test, test->formula, row);
}

bool state_is_sought(const Test *test, const uint64_t *row)
{
    return state_satisfies(test, row) != (test->quantifier == QUANTIFIER_FORALL);
}

int state_compare(const Test *test, const uint64_t *left, const uint64_t *right)
{
    for (int i = 0; i < test->shown_count; i++) {
        if (left[i] == right[i])
            continue;
        if (test->columns[i].type.is_signed)
            return (int64_t)left[i] < (int64_t)right[i] ? -1 : 1;
        return left[i] < right[i] ? -1 : 1;
    }
    return 0;
}

/* Spelling states is most of the cost of deciding a small test, so this avoids printf. */
static void spell_number(uint64_t number, GString *text)
{
    if (number >= 10)
        spell_number(number / 10, text);
    g_string_append_c(text, (char)('0' + number % 10));
}

void spell_value(const Test *test, uint64_t value, IntType type, GString *text)
{
    int pointee = test_pointee(test, value);
    if (value == THIN_AIR_VALUE) {
        g_string_append(text, "thin-air");
    } else if (pointee != NONE) {
        g_string_append(text, test->locations[pointee].name);
        if (address_offset(value) != 0)
            g_string_append_printf(text, "+%d", address_offset(value));
    } else if (type.is_signed && (int64_t)value < 0) {
        g_string_append_c(text, '-');
        spell_number(-value, text);
    } else {
        spell_number(value, text);
    }
}

void spell_address(const Test *test, uint64_t address, GString *text)
{
    const Location *location = &test->locations[address_location(address)];
    int offset = address_offset(address);
    g_string_append(text, location->name);
    if (location->is_array && offset % location->type.size == 0)
        g_string_append_printf(text, "[%d]", offset / location->type.size);
    else if (offset != 0)
        g_string_append_printf(text, "+%d", offset);
}

void spell_column(const Test *test, const Column *column, GString *text)
{
    if (column->thread != NONE) {
        spell_number((uint64_t)column->thread, text);
        g_string_append_c(text, ':');
        g_string_append(text, test->threads[column->thread].variables[column->index].name);
        return;
    }
    const Location *location = &test->locations[column->index];
    if (!location->is_array) {
        g_string_append_c(text, '[');
        g_string_append(text, location->name);
        g_string_append_c(text, ']');
    } else if (column->whole_array) {
        g_string_append(text, location->name);
    } else {
        g_string_append_printf(text, "%s[%d]", location->name, column->element);
    }
}

void state_spell(const Test *test, const uint64_t *row, GString *text)
{
    g_string_truncate(text, 0);
    for (int i = 0; i < test->shown_count; i++) {
        const Column *column = &test->columns[i];
        if (!column->whole_array || column->element == 0) {
            if (i > 0)
                g_string_append_c(text, ' ');
            spell_column(test, column, text);
            g_string_append_c(text, '=');
        }
        if (column->whole_array)
            g_string_append_c(text, column->element == 0 ? '{' : ',');
        spell_value(test, row[i], column->type, text);
        if (!column->whole_array)
            g_string_append_c(text, ';');
        else if (column->element == test->locations[column->index].length - 1)
            g_string_append(text, "};");
    }
}
