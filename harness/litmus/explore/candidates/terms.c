#include "litmus/explore/candidates/terms.h"

enum { MATCH_DEPTH = 4 };

static bool match_within(Symbol left, Symbol right, int depth)
{
    const Expression *one = left.expression;
    const Expression *other = right.expression;
    if (one == other)
        return one != NULL || left.constant == right.constant;
    return one != NULL && other != NULL && depth > 0 && one->kind != EXPRESSION_READ &&
           one->kind == other->kind && one->operation == other->operation &&
           one->type.size == other->type.size && one->type.is_signed == other->type.is_signed &&
           match_within(one->left, other->left, depth - 1) &&
           match_within(one->right, other->right, depth - 1);
}

bool symbols_match(Symbol left, Symbol right)
{
    return match_within(left, right, MATCH_DEPTH);
}

uint64_t expression_compute(const Expression *expression, uint64_t left, uint64_t right)
{
    Operator operation = expression->operation;
    bool faults = operator_faults(operation, left, right, expression->type);
    if (faults || expression->kind == EXPRESSION_FAULTS)
        return faults;
    return (expression->kind == EXPRESSION_FLAGS ? operator_flags : operator_apply)(
        operation, left, right, expression->type);
}

static bool is_zero(Symbol symbol)
{
    return symbol.expression == NULL && symbol.constant == 0;
}

static bool ignores_operands(Operator operation, Symbol left, Symbol right)
{
    if (operation == OPERATOR_AND || operation == OPERATOR_MULTIPLY)
        return is_zero(left) || is_zero(right);
    return (operation == OPERATOR_XOR || operation == OPERATOR_SUBTRACT ||
            operator_compares(operation)) &&
           symbols_match(left, right);
}

static bool fits(const Expression *expression, IntType type)
{
    IntType own = expression->type;
    return type.size == 8 || (own.size == type.size && own.is_signed == type.is_signed);
}

static int depth_of(Symbol symbol)
{
    return symbol.expression ? symbol.expression->depth : 0;
}

Symbol symbol_apply(Arena *arena, ExpressionKind kind, Operator operation, Symbol left,
                    Symbol right, IntType type)
{
    if (operation == OPERATOR_RIGHT) {
        if (kind == EXPRESSION_VALUE && right.expression && fits(right.expression, type))
            return right;
        left = symbol_of(0);
    }
    if ((left.expression || right.expression) && ignores_operands(operation, left, right))
        left = right = symbol_of(0);
    Expression wanted = {kind, type,  operation,
                         left, right, .depth = 1 + MAX(depth_of(left), depth_of(right))};
    if (left.expression == NULL && right.expression == NULL)
        return symbol_of(expression_compute(&wanted, left.constant, right.constant));
    return (Symbol){memcpy(ARENA_ARRAY(arena, Expression, 1), &wanted, sizeof wanted), 0};
}
