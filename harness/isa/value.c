#include "isa/value.h"

static bool is_less(uint64_t left, uint64_t right, IntType type)
{
    return type.is_signed ? (int64_t)left < (int64_t)right : left < right;
}

static uint64_t quotient(uint64_t left, uint64_t right, IntType type)
{
    if (right == 0)
        return 0;
    if (!type.is_signed)
        return left / right;
    return right == UINT64_MAX ? -left : (uint64_t)((int64_t)left / (int64_t)right);
}

static uint64_t product_high(uint64_t left, uint64_t right, IntType type)
{
    if (type.is_signed)
        return (uint64_t)((__int128)(int64_t)left * (int64_t)right >> 64);
    return (uint64_t)((unsigned __int128)left * right >> 64);
}

static bool condition_holds(uint64_t flags, uint64_t condition)
{
    bool less = ((flags & FLAG_SIGN) != 0) != ((flags & FLAG_OVERFLOW) != 0);
    bool zero = flags & FLAG_ZERO;
    bool carry = flags & FLAG_CARRY;
    bool even[] = {flags & FLAG_OVERFLOW, carry, zero, carry || zero,
                   flags & FLAG_SIGN,     false, less, less || zero};
    return even[condition / 2 % 8] != (condition % 2 == 1);
}

/* Moves each of the lowest `width` bits from position i to i ^ `flip`. */
static uint64_t mirrored(uint64_t value, unsigned width, unsigned flip)
{
    uint64_t result = 0;
    for (unsigned i = 0; i < width; i++)
        result |= (value >> i & 1) << ((i ^ flip) & 63);
    return result;
}

static uint64_t apply_to_bits(Operator operation, uint64_t left, uint64_t right, IntType type)
{
    unsigned width = type.size == 0 ? 64 : 8 * (unsigned)type.size;
    IntType unextended = {type.size, false};
    left = int_convert(left, unextended);
    right = int_convert(right, unextended);
    switch (operation) {
    case OPERATOR_ROTATE_RIGHT:
        return left >> right % width | left << (width - right % width) % width;
    case OPERATOR_LEADING_ZEROS:
        return right == 0 ? width : (unsigned)__builtin_clzll(right) + width - 64;
    case OPERATOR_COUNT_ONES:
        return (uint64_t)__builtin_popcountll(right);
    case OPERATOR_REVERSE_BITS:
        return mirrored(right, width, width - 1);
    default:
        return mirrored(left, width, 8 * ((unsigned)right - 1));
    }
}

static uint64_t apply(Operator operation, uint64_t left, uint64_t right, IntType type)
{
    uint64_t count = right & (type.size == 8 ? 63 : 31);
    switch (operation) {
    case OPERATOR_RIGHT:
        return right;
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
    case OPERATOR_MULTIPLY_HIGH:
        return product_high(left, right, type);
    case OPERATOR_DIVIDE:
    case OPERATOR_QUOTIENT:
        return quotient(left, right, type);
    case OPERATOR_REMAINDER:
        return left - quotient(left, right, type) * right;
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
    case OPERATOR_MINIMUM:
    case OPERATOR_MAXIMUM:
        return is_less(left, right, type) == (operation == OPERATOR_MINIMUM) ? left : right;
    case OPERATOR_CONDITION:
        return condition_holds(left, right);
    default:
        return apply_to_bits(operation, left, right, type);
    }
}

uint64_t operator_apply(Operator operation, uint64_t left, uint64_t right, IntType type)
{
    return int_convert(apply(operation, int_convert(left, type), int_convert(right, type), type),
                       type);
}

static uint64_t sign_bit(IntType type)
{
    return bit((8 * type.size - 1) & 63);
}

uint64_t operator_flags(Operator operation, uint64_t left, uint64_t right, IntType type)
{
    if (operation == OPERATOR_SUBTRACT_FROM)
        return operator_flags(OPERATOR_SUBTRACT, right, left, type);
    left = int_convert(left, type);
    right = int_convert(right, type);
    uint64_t result = operator_apply(operation, left, right, type);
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

bool operator_faults(Operator operation, uint64_t left, uint64_t right, IntType type)
{
    if (operation != OPERATOR_DIVIDE && operation != OPERATOR_REMAINDER)
        return false;
    left = int_convert(left, type);
    right = int_convert(right, type);
    return right == 0 || (type.is_signed && right == UINT64_MAX && left == -sign_bit(type));
}

const char *int_type_name(IntType type)
{
    static const char *const NAMES[][2] = {{"unsigned char", "signed char"},
                                           {"unsigned short", "short"},
                                           {"unsigned", "int"},
                                           {"unsigned long", "long"}};
    return NAMES[type.size == 0 ? 3 : __builtin_ctz((unsigned)type.size)][type.is_signed];
}
