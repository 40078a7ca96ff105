/* Symbolic values: what a thread computes, in terms of the values that its reads will return. */
#pragma once

#include "isa/op.h"
#include "memory/cat/arena.h"

enum { EXPRESSION_DEPTH_LIMIT = 1000 };

typedef struct Expression Expression;

typedef struct {
    Expression *expression; /* NULL for a constant */
    uint64_t constant;
} Symbol;

typedef enum {
    EXPRESSION_READ,
    EXPRESSION_VALUE,
    EXPRESSION_FLAGS,
    EXPRESSION_FAULTS
} ExpressionKind;

struct Expression {
    ExpressionKind kind;
    IntType type;
    Operator operation;
    Symbol left, right;
    int depth;
    int thread, access; /* of a read */
    uint64_t address;
    uint64_t value, is_known;        /* in the candidate that is being built */
    const struct ValueSet *possible; /* see value_sets.h */
};

static inline Symbol symbol_of(uint64_t constant)
{
    return (Symbol){NULL, constant};
}

/* Folds constants, and the idioms that make a dependency without using a value, as x ^ x. */
Symbol symbol_apply(Arena *arena, ExpressionKind kind, Operator operation, Symbol left,
                    Symbol right, IntType type);

/* Whether they are built alike, and so sure to be equal. */
bool symbols_match(Symbol left, Symbol right);

uint64_t expression_compute(const Expression *expression, uint64_t left, uint64_t right);
