#include "litmus/load/columns.h"

#include <string.h>

static bool same_column(const Column *left, const Column *right)
{
    return left->thread == right->thread && left->index == right->index &&
           left->element == right->element && left->whole_array == right->whole_array;
}

static int find_column(const Test *test, const Column *column)
{
    for (int i = 0; i < test->column_count; i++)
        if (same_column(&test->columns[i], column))
            return i;
    return NONE;
}

int test_add_column(Test *test, Column column)
{
    int found = find_column(test, &column);
    if (found != NONE) {
        test->columns[found].shown |= column.shown;
        return found;
    }
    if (test->column_count == COLUMN_LIMIT)
        return NONE;
    test->columns = g_renew(Column, test->columns, (size_t)test->column_count + 1);
    test->columns[test->column_count] = column;
    return test->column_count++;
}

static int compare_registers(const Test *test, const Column *left, const Column *right)
{
    if (left->thread != right->thread)
        return left->thread - right->thread;
    const Register *variables = test->threads[left->thread].variables;
    const char *left_name = variables[left->index].name;
    const char *right_name = variables[right->index].name;
    if (test->dialect == DIALECT_C)
        return strcmp(left_name, right_name);
    return variables[left->index].number - variables[right->index].number;
}

/* Registers, then locations, then single elements of arrays; and after all those, the hidden. */
static int group_of(const Test *test, const Column *column)
{
    int group = column->shown ? 0 : 3;
    if (column->thread != NONE)
        return group;
    return group + (test->locations[column->index].is_array && !column->whole_array ? 2 : 1);
}

static int compare_columns(const void *first, const void *second, void *context)
{
    const Column *left = first;
    const Column *right = second;
    const Test *test = context;
    if (group_of(test, left) != group_of(test, right))
        return group_of(test, left) - group_of(test, right);
    if (left->thread != NONE)
        return compare_registers(test, left, right);
    if (left->index == right->index)
        return left->element - right->element;
    return strcmp(test->locations[left->index].name, test->locations[right->index].name);
}

static void renumber(const Test *test, const Column *before, GArray *formula)
{
    for (guint i = 0; i < formula->len; i++) {
        Term *term = &g_array_index(formula, Term, i);
        if (term->kind == TERM_IS || term->kind == TERM_SAME)
            term->column = find_column(test, &before[term->column]);
        if (term->kind == TERM_SAME)
            term->operand = (uint64_t)find_column(test, &before[term->operand]);
    }
}

void test_settle_columns(Test *test)
{
    if (test->column_count == 0)
        return;
    size_t count = (size_t)test->column_count;
    g_autofree Column *before = g_memdup2(test->columns, count * sizeof(Column));
    qsort_r(test->columns, count, sizeof(Column), compare_columns, test);
    renumber(test, before, test->filter);
    renumber(test, before, test->formula);
    for (Column *column = test->columns; column < test->columns + count; column++) {
        test->shown_count += column->shown;
        if (column->thread == NONE) {
            column->type = test->locations[column->index].type;
        } else {
            ThreadCode *code = &test->threads[column->thread];
            column->type = type_stored(code->variables[column->index].type);
            code->observed |= bit(column->index);
        }
    }
}
