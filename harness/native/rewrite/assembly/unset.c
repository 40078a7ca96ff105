/* Finds assembly that uses a register or flag which it did not set: what that holds depends on the
 * compiler. A forward data-flow pass over bits, in the order of the text.
 * Invariant: a bit that no earlier line can have set is marked. */
#include "native/rewrite/assembly/translation.h"

static uint64_t flags_tested(uint64_t condition)
{
    static const uint64_t TESTED[] = {FLAG_OVERFLOW,
                                      FLAG_CARRY,
                                      FLAG_ZERO,
                                      FLAG_CARRY | FLAG_ZERO,
                                      FLAG_SIGN,
                                      0,
                                      FLAG_SIGN | FLAG_OVERFLOW,
                                      FLAG_SIGN | FLAG_OVERFLOW | FLAG_ZERO};
    return TESTED[condition / 2 % G_N_ELEMENTS(TESTED)];
}

static uint64_t unset_in(const uint64_t *unset, Value value, IntType type)
{
    return value.is_variable ? int_convert(unset[value.number], type) : 0;
}

static uint64_t unset_in_result(const uint64_t *unset, const Op *op)
{
    uint64_t left = unset_in(unset, op->left, op->type);
    uint64_t right = unset_in(unset, op->right, op->type);
    bool by_constant = op->action == DO_COMPUTE && !op->right.is_variable;

    if (op->action == DO_PICK || (op->action == DO_COMPUTE && op->operation == OPERATOR_RIGHT))
        return right;
    if (op->action == DO_COMPUTE && op->operation == OPERATOR_OR)
        return left | right;
    if (by_constant && op->operation == OPERATOR_CONDITION)
        return (left & flags_tested(op->right.number)) != 0;
    if (by_constant && (op->operation == OPERATOR_AND || op->operation == OPERATOR_SHIFT_LEFT ||
                        op->operation == OPERATOR_SHIFT_RIGHT))
        return operator_apply(op->operation, left, op->right.number, op->type);
    return (left | right) != 0 ? UINT64_MAX : 0;
}

bool follow_unset(const ThreadCode *code, const int *cells, Unset *all)
{
    uint64_t unset[VARIABLE_LIMIT] = {0};

    for (int i = 0; i < code->variable_count; i++)
        unset[i] = cells[i] != NONE ? all->bits[cells[i]] : 0;
    for (int i = 0; i < code->op_count; i++) {
        const Op *op = &code->ops[i];
        if (op_is_pure(op))
            unset[op->result] = unset_in_result(unset, op);
        else if (unset_in(unset, op->address, TYPE_BITS) | unset_in(unset, op->left, op->type) |
                 unset_in(unset, op->right, op->type))
            return false;
        else if (op_has_result(op))
            unset[op->result] = 0;
    }
    for (int i = 0; i < code->variable_count; i++)
        if (cells[i] != NONE)
            all->bits[cells[i]] = unset[i];
    return true;
}
