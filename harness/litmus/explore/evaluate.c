#include "litmus/explore/evaluate.h"

int run_local_op(const ThreadCode *program, int position, uint64_t *variables)
{
    const Op *op = &program->ops[position];
    if (op->action == DO_BRANCH)
        return value_of(op->left, variables) != 0 ? op->target : position + 1;
    if (op->action == DO_LABEL || (op[1].live & bit(op->result)) == 0)
        return position + 1;
    uint64_t left = int_convert(value_of(op->left, variables), op->type);
    uint64_t right = int_convert(value_of(op->right, variables), op->type);
    if (operator_faults(op->operation, left, right, op->type))
        return NONE;
    variables[op->result] = op->action == DO_FLAGS
                                ? operator_flags(op->operation, left, right, op->type)
                                : operator_apply(op->operation, left, right, op->type);
    return position + 1;
}

bool op_stores(const Op *op, const uint64_t *variables, uint64_t old, uint64_t *stored)
{
    uint64_t right = value_of(op->right, variables);
    *stored = operator_apply(op->operation, old, right, op->type);
    return op->action != DO_COMPARE_SWAP ||
           old == int_convert(value_of(op->left, variables), op->type);
}

void op_deliver(const Op *op, uint64_t *variables, uint64_t old, bool stored)
{
    variables[op->result] = old;
    if (op->action == DO_COMPARE_SWAP)
        variables[op->swapped] = stored;
}

char *describe_fault(const Test *test, int thread, const Op *op)
{
    const char *cause = op_is_local(op) ? "divide by zero, or overflow a division"
                                        : "access an address that is not that of a location, or "
                                          "does not suit the size of the access";
    return g_strdup_printf("P%d can %s (line %d)", thread, cause,
                           test->threads[thread].statements[op->statement].line);
}
