#include "litmus/explore/evaluate.h"

static bool is_less(uint64_t left, uint64_t right, IntType type)
{
    return type.is_signed ? (int64_t)left < (int64_t)right : left < right;
}

static uint64_t divide(uint64_t left, uint64_t right, IntType type)
{
    return type.is_signed ? (uint64_t)((int64_t)left / (int64_t)right) : left / right;
}

/* Odd conditions are the opposites of the even ones. */
static bool condition_holds(uint64_t flags, uint64_t condition)
{
    bool less = ((flags & FLAG_SIGN) != 0) != ((flags & FLAG_OVERFLOW) != 0);
    bool zero = flags & FLAG_ZERO;
    bool carry = flags & FLAG_CARRY;
    bool even[] = {flags & FLAG_OVERFLOW, carry, zero, carry || zero,
                   flags & FLAG_SIGN,     false, less, less || zero};
    return even[condition / 2 % 8] != (condition % 2 == 1);
}

static uint64_t apply(Operator operation, uint64_t left, uint64_t right, IntType type)
{
    uint64_t count = right & (type.size == 8 ? 63 : 31);
    switch (operation) {
    case OPERATOR_ADD:
        return left + right;
    case OPERATOR_SUBTRACT:
        return left - right;
    case OPERATOR_SUBTRACT_FROM:
        return right - left;
    case OPERATOR_AND:
        return left & right;
    case OPERATOR_OR:
        return left | right;
    case OPERATOR_XOR:
        return left ^ right;
    case OPERATOR_MULTIPLY:
        return left * right;
    case OPERATOR_DIVIDE:
        return divide(left, right, type);
    case OPERATOR_REMAINDER:
        return left - divide(left, right, type) * right;
    case OPERATOR_SHIFT_LEFT:
        return left << count;
    case OPERATOR_SHIFT_RIGHT:
        return type.is_signed ? (uint64_t)((int64_t)left >> count) : left >> count;
    case OPERATOR_EQUAL:
    case OPERATOR_UNEQUAL:
        return (left == right) == (operation == OPERATOR_EQUAL);
    case OPERATOR_LESS:
    case OPERATOR_AT_LEAST:
        return is_less(left, right, type) == (operation == OPERATOR_LESS);
    case OPERATOR_GREATER:
    case OPERATOR_AT_MOST:
        return is_less(right, left, type) == (operation == OPERATOR_GREATER);
    case OPERATOR_CONDITION:
        return condition_holds(left, right);
    default:
        return right;
    }
}

static uint64_t sign_bit(IntType type)
{
    return bit((8 * type.size - 1) & 63);
}

static uint64_t flags_of(Operator operation, uint64_t left, uint64_t right, IntType type)
{
    if (operation == OPERATOR_SUBTRACT_FROM)
        return flags_of(OPERATOR_SUBTRACT, right, left, type);
    uint64_t result = int_convert(apply(operation, left, right, type), type);
    uint64_t sign = sign_bit(type);
    uint64_t carry = 0;
    uint64_t overflow = 0;
    if (operation == OPERATOR_ADD) {
        carry = result < left;
        overflow = ~(left ^ right) & (left ^ result) & sign;
    } else if (operation == OPERATOR_SUBTRACT) {
        carry = left < right;
        overflow = (left ^ right) & (left ^ result) & sign;
    } else if (operation == OPERATOR_SHIFT_LEFT) {
        carry = left << ((right - 1) & 63) & sign;
        overflow = (carry ^ result) & sign;
    } else if (operation == OPERATOR_SHIFT_RIGHT) {
        carry = left >> ((right - 1) & 63) & 1;
        overflow = (left ^ result) & sign;
    }
    return (carry ? FLAG_CARRY : 0U) | (result == 0 ? FLAG_ZERO : 0U) |
           (result & sign ? FLAG_SIGN : 0U) | (overflow ? FLAG_OVERFLOW : 0U);
}

static bool division_faults(const Op *op, uint64_t left, uint64_t right)
{
    if (op->operation != OPERATOR_DIVIDE && op->operation != OPERATOR_REMAINDER)
        return false;
    return right == 0 || (op->type.is_signed && right == UINT64_MAX && left == -sign_bit(op->type));
}

int run_local_op(const ThreadCode *program, int position, uint64_t *variables)
{
    const Op *op = &program->ops[position];
    if (op->action == DO_BRANCH)
        return value_of(op->left, variables) != 0 ? op->target : position + 1;
    if (op->action == DO_LABEL || (op[1].live & bit(op->result)) == 0)
        return position + 1;
    uint64_t left = int_convert(value_of(op->left, variables), op->type);
    uint64_t right = int_convert(value_of(op->right, variables), op->type);
    if (division_faults(op, left, right))
        return NONE;
    variables[op->result] =
        op->action == DO_FLAGS ? flags_of(op->operation, left, right, op->type)
                               : int_convert(apply(op->operation, left, right, op->type), op->type);
    return position + 1;
}

bool op_stores(const Op *op, const uint64_t *variables, uint64_t old, uint64_t *stored)
{
    uint64_t right = value_of(op->right, variables);
    *stored = int_convert(apply(op->operation, old, right, op->type), op->type);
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
