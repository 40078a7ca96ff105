/* Integers, and what can be computed from them, in every instruction set and in C. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { NONE = -1 };

typedef struct {
    int size; /* in bytes; 0 until declared or inferred */
    bool is_signed;
} IntType;

#define TYPE_INT ((IntType){4, true})
#define TYPE_WORD ((IntType){8, true})
#define TYPE_BITS ((IntType){8, false})

static inline uint64_t bit(int index)
{
    return (uint64_t)1 << index;
}

/* Cuts `value` down to `type`, and extends it to 64 bits again. */
static inline uint64_t int_convert(uint64_t value, IntType type)
{
    unsigned spare = (64U - 8U * (unsigned)type.size) & 63U;
    return type.is_signed ? (uint64_t)((int64_t)(value << spare) >> spare)
                          : value << spare >> spare;
}

/* As C spells it. One with no size yet is a long. */
const char *int_type_name(IntType type);

/* An integer, or a pointer to one through `stars` levels. */
typedef struct {
    IntType base;
    int stars;
} Type;

static inline IntType type_stored(Type type)
{
    return type.stars > 0 ? TYPE_WORD : type.base;
}

typedef enum {
    OPERATOR_RIGHT, /* the right operand, unchanged */
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_AND,
    OPERATOR_OR,
    OPERATOR_XOR,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE, /* as in C: this and the next can fault */
    OPERATOR_REMAINDER,
    OPERATOR_SHIFT_LEFT, /* counts are taken modulo 64, or 32 for narrower types */
    OPERATOR_SHIFT_RIGHT,
    OPERATOR_EQUAL,
    OPERATOR_UNEQUAL,
    OPERATOR_LESS,
    OPERATOR_AT_MOST,
    OPERATOR_GREATER,
    OPERATOR_AT_LEAST,
    OPERATOR_SUBTRACT_FROM, /* right - left */
    OPERATOR_CONDITION,     /* whether the flags on the left meet a Condition */
    OPERATOR_MINIMUM,
    OPERATOR_MAXIMUM,
    OPERATOR_MULTIPLY_HIGH, /* the upper 64 bits of a 128-bit product */
    OPERATOR_QUOTIENT,      /* a division that wraps, and gives 0 for a divisor of 0 */
    OPERATOR_ROTATE_RIGHT,
    OPERATOR_LEADING_ZEROS, /* this and the next two take the right operand only */
    OPERATOR_COUNT_ONES,
    OPERATOR_REVERSE_BITS,
    OPERATOR_REVERSE_BYTES, /* of the left operand, within each group of `right` bytes */
    OPERATOR_COUNT
} Operator;

static inline bool operator_compares(Operator operation)
{
    return operation == OPERATOR_EQUAL || operation == OPERATOR_UNEQUAL ||
           operation == OPERATOR_LESS || operation == OPERATOR_AT_MOST ||
           operation == OPERATOR_GREATER || operation == OPERATOR_AT_LEAST;
}

/* As on x86, a subtraction sets the carry when it borrows. Arm's C is kept inverted. */
enum { FLAG_CARRY = 1, FLAG_ZERO = 2, FLAG_SIGN = 4, FLAG_OVERFLOW = 8 };

/* Numbered as x86 numbers them. Flipping the lowest bit gives the opposite. */
typedef enum {
    CONDITION_OVERFLOW = 0,
    CONDITION_BELOW = 2,
    CONDITION_EQUAL = 4,
    CONDITION_BELOW_OR_EQUAL = 6,
    CONDITION_SIGN = 8,
    CONDITION_NEVER = 10, /* in the place of parity, which is not kept */
    CONDITION_LESS = 12,
    CONDITION_AT_MOST = 14,
} Condition;

/* These three cut their operands, and the result, down to `type`. */
bool operator_faults(Operator operation, uint64_t left, uint64_t right, IntType type);
uint64_t operator_apply(Operator operation, uint64_t left, uint64_t right, IntType type);
uint64_t operator_flags(Operator operation, uint64_t left, uint64_t right, IntType type);
