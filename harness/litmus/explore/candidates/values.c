/* Values in a candidate, found by following reads-from. One that depends on itself comes out of
 * thin air. As in herd7, a final state may hold one that is only copied round its cycle, since any
 * number would do; a candidate that computes with it there, or branches on it, is no execution. */
#include "litmus/explore/candidates/candidate.h"
#include "litmus/load/state.h"

enum { IS_UNKNOWN, IS_KNOWN, IS_BEING_SOUGHT };

static PartialValue known(uint64_t value)
{
    return (PartialValue){VALUE_IS_KNOWN, value};
}

PartialValue candidate_written(Candidate *candidate, int write)
{
    const CandidateEvent *event = &candidate->events[write];
    const Cell *cell = &candidate->cells[event->cell];
    IntType bytes = {cell->size, false};
    if (event->access == NULL)
        return known(memory_read(candidate->test, candidate->test->memory, cell->address, bytes));
    PartialValue whole = candidate_value(candidate, event->access->written);
    return whole.knowledge == VALUE_IS_KNOWN
               ? known(int_convert(whole.value >> event->shift, bytes))
               : whole;
}

static PartialValue value_read(Candidate *candidate, const Expression *expression)
{
    const int16_t *starts = &candidate->starts[expression->thread][expression->access];
    uint64_t value = 0;
    for (int read = starts[0]; read < starts[1]; read++) {
        if (source_of(candidate, read) == NONE)
            return (PartialValue){VALUE_NEEDS_SOURCE, (uint64_t)read};
        PartialValue piece = candidate_written(candidate, source_of(candidate, read));
        if (piece.knowledge != VALUE_IS_KNOWN)
            return piece;
        value |= piece.value << candidate->events[read].shift;
    }
    return known(int_convert(value, expression->type));
}

static PartialValue value_computed(Candidate *candidate, const Expression *expression)
{
    PartialValue left = candidate_value(candidate, expression->left);
    if (left.knowledge != VALUE_IS_KNOWN)
        return left;
    PartialValue right = candidate_value(candidate, expression->right);
    if (right.knowledge != VALUE_IS_KNOWN)
        return right;
    return known(expression_compute(expression, left.value, right.value));
}

/* What an expression that is being sought is a plain copy of, or NULL. */
static const Expression *copied_from(const Candidate *candidate, const Expression *expression)
{
    if (expression->kind != EXPRESSION_READ)
        return expression->kind == EXPRESSION_VALUE && expression->operation == OPERATOR_RIGHT
                   ? expression->right.expression
                   : NULL;
    const int16_t *starts = &candidate->starts[expression->thread][expression->access];
    if (starts[1] - starts[0] != 1)
        return NULL;
    return candidate->events[source_of(candidate, starts[0])].access->written.expression;
}

static bool is_copy_of_itself(const Candidate *candidate, const Expression *expression)
{
    const Expression *at = copied_from(candidate, expression);
    while (at != NULL && at != expression)
        at = copied_from(candidate, at);
    return at != NULL;
}

PartialValue candidate_value(Candidate *candidate, Symbol symbol)
{
    Expression *expression = symbol.expression;
    if (expression == NULL)
        return known(symbol.constant);
    if (expression->is_known == IS_BEING_SOUGHT && candidate->takes_thin_air &&
        is_copy_of_itself(candidate, expression))
        return known(int_convert(THIN_AIR_VALUE, expression->type));
    if (expression->is_known != IS_UNKNOWN)
        return (PartialValue){expression->is_known == IS_KNOWN ? VALUE_IS_KNOWN : VALUE_IS_CIRCULAR,
                              expression->value};
    expression->is_known = IS_BEING_SOUGHT;
    PartialValue sought = expression->kind == EXPRESSION_READ
                              ? value_read(candidate, expression)
                              : value_computed(candidate, expression);
    expression->is_known = IS_UNKNOWN;
    expression->value = sought.value;
    if (sought.knowledge == VALUE_IS_KNOWN)
        candidate_set(candidate, &expression->is_known, IS_KNOWN);
    return sought;
}

static PartialValue column_value(Candidate *candidate, const Column *column)
{
    if (column->thread != NONE) {
        PartialValue sought =
            candidate_value(candidate, candidate->paths[column->thread]->variables[column->index]);
        return sought.knowledge == VALUE_IS_KNOWN ? known(int_convert(sought.value, column->type))
                                                  : sought;
    }
    uint64_t address = column_address(column);
    uint64_t word_address = address / 8 * 8;
    uint64_t word = memory_read(candidate->test, candidate->test->memory, word_address, TYPE_BITS);
    for (int i = 0; i < candidate->cell_count; i++) {
        const Cell *cell = &candidate->cells[i];
        if (cell->address / 8 * 8 != word_address || !cell->is_observed)
            continue;
        if (cell->last == 0)
            return (PartialValue){VALUE_NEEDS_LAST, (uint64_t)i};
        PartialValue piece = candidate_written(candidate, (int)cell->last - 1);
        if (piece.knowledge != VALUE_IS_KNOWN)
            return piece;
        uint64_t shift = cell->address % 8 * 8;
        word &= ~(low_bytes(UINT64_MAX, (uint64_t)cell->size) << shift);
        word |= piece.value << shift;
    }
    return known(int_convert(word >> address % 8 * 8, column->type));
}

PartialValue candidate_column(Candidate *candidate, const Column *column)
{
    candidate->takes_thin_air = true;
    PartialValue sought = column_value(candidate, column);
    candidate->takes_thin_air = false;
    return sought;
}
