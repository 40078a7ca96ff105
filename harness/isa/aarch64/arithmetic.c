/* AArch64's moves, arithmetic and logic. */
#include "isa/aarch64/aarch64.h"

static Value compute(A64 *a64, IntType type, Value left, Operator operation, Value right)
{
    return asm_compute(a64->assembler, type, left, operation, right);
}

/* A constant or a register, shifted or extended. */
static Value read_second_source(A64 *a64, IntType type)
{
    reader_expect(&a64->reader, ",");
    Value value;
    if (a64_at_immediate(a64)) {
        value = constant(a64_immediate(a64));
    } else {
        A64Register named = a64_register(a64);
        if (named.size != type.size && !scan_at(a64->reader.scanner, ","))
            reader_fail(&a64->reader, "a W register and an X register do not go together here");
        value = a64_value(a64, named);
    }
    value = a64_shifted(a64, value, type);
    return a64_is(a64, A64_INVERTS) ? compute(a64, type, value, OPERATOR_XOR, constant(UINT64_MAX))
                                    : value;
}

static void read_operation(A64 *a64)
{
    A64Register first = a64_register(a64);
    IntType type = {first.size, a64_is(a64, A64_WITH_SIGN)};
    Value left = constant(0);
    if (a64_is(a64, A64_NO_RESULT))
        left = a64_value(a64, first);
    else if (!a64_is(a64, A64_FROM_ZERO))
        left = a64_next_source(a64, first.size);
    Value right = read_second_source(a64, type);
    Operator operation = a64->mnemonic->operation;
    if (a64_is(a64, A64_SETS_FLAGS))
        a64_set_flags(a64, type, left, operation, right);
    if (type.is_signed)
        a64_move(a64, first, compute(a64, type, left, operation, right));
    else if (!a64_is(a64, A64_NO_RESULT))
        a64_write(a64, first, left, operation, right);
}

/* A test may move any constant, but an instruction holds 16 bits of it. */
static void note_wide_move(Reader *reader, A64Register named, uint64_t number)
{
    reader->length = 0;
    for (int shift = 0; shift < 8 * named.size; shift += 16) {
        reader_note(reader, shift == 0 ? "movz " : "; movk ");
        reader_note_field(reader, named.size == 4 ? 'w' : 'x', named.number);
        reader_note(reader, ", #");
        reader_note_number(reader, (uint16_t)(number >> shift));
        reader_note(reader, ", lsl #");
        reader_note_number(reader, shift);
    }
}

static void read_move(A64 *a64)
{
    A64Register result = a64_register(a64);
    Value value = read_second_source(a64, a64_type(result));
    a64_move(a64, result, value);
    if (!value.is_variable && value.number > UINT16_MAX && result.number != A64_ZERO_REGISTER)
        note_wide_move(&a64->reader, result, value.number);
}

static void read_absolute(A64 *a64)
{
    A64Register result = a64_register(a64);
    IntType type = {result.size, true};
    Value value = a64_next_source(a64, result.size);
    Value negated = compute(a64, type, constant(0), OPERATOR_SUBTRACT, value);
    a64_move(a64, result, compute(a64, type, value, OPERATOR_MAXIMUM, negated));
}

static void read_move_keep(A64 *a64)
{
    static const char *const LSL[] = {"lsl", NULL};
    A64Register result = a64_register(a64);
    uint64_t number = a64_next_immediate(a64, UINT16_MAX);
    uint64_t shift = 0;
    if (reader_accept(&a64->reader, ",") && reader_word(&a64->reader, LSL) != NONE) {
        reader_note(&a64->reader, " ");
        shift = a64_immediate(a64);
    }
    if (shift % 16 != 0 || shift >= 8 * (uint64_t)result.size)
        reader_fail(&a64->reader, "the shift is a multiple of 16 within the register");
    shift %= 64;
    Value kept = compute(a64, TYPE_BITS, a64_value(a64, result), OPERATOR_AND,
                         constant(~((uint64_t)UINT16_MAX << shift)));
    a64_write(a64, result, kept, OPERATOR_OR, constant(number << shift));
}

/* The argument is the size of the factors, or 0 for that of the result. */
static void read_multiply(A64 *a64)
{
    A64Register result = a64_register(a64);
    int size = a64->mnemonic->argument > 0 ? a64->mnemonic->argument : result.size;
    IntType factor = {size, a64_is(a64, A64_WITH_SIGN)};
    Value left = asm_convert(a64->assembler, factor, a64_next_source(a64, size));
    Value right = asm_convert(a64->assembler, factor, a64_next_source(a64, size));
    Value start = a64_is(a64, A64_FROM_ZERO) ? constant(0) : a64_next_source(a64, result.size);
    a64_write(a64, result, start, a64->mnemonic->operation,
              compute(a64, TYPE_BITS, left, OPERATOR_MULTIPLY, right));
}

/* A subtraction is left + ~right + C. Of two additions in a row at most one carries, and the
 * whole overflows when just one does. */
static void read_with_carry(A64 *a64)
{
    Assembler *assembler = a64->assembler;
    A64Register result = a64_register(a64);
    IntType type = a64_type(result);
    Value left = a64_is(a64, A64_FROM_ZERO) ? constant(0) : a64_next_source(a64, result.size);
    Value right = read_second_source(a64, type);
    Value flags = variable(a64_flags(a64));
    Value carry = compute(a64, TYPE_BITS, flags, OPERATOR_CONDITION, constant(CONDITION_BELOW ^ 1));
    Value sum = compute(a64, type, left, OPERATOR_ADD, right);
    if (a64_is(a64, A64_SETS_FLAGS)) {
        a64_set_flags(a64, type, left, OPERATOR_ADD, right);
        Value first = compute(a64, TYPE_BITS, flags, OPERATOR_XOR, constant(FLAG_CARRY));
        first = compute(a64, TYPE_BITS, first, OPERATOR_AND, constant(FLAG_CARRY | FLAG_OVERFLOW));
        a64_set_flags(a64, type, sum, OPERATOR_ADD, carry);
        asm_compute_into(assembler, (int)flags.number, TYPE_BITS, flags, OPERATOR_XOR, first);
    }
    a64_write(a64, result, sum, OPERATOR_ADD, carry);
}

enum {
    FLAGS = A64_SETS_FLAGS,
    COMPARES = A64_SETS_FLAGS | A64_NO_RESULT,
    UNARY = A64_FROM_ZERO,
    INVERTS = A64_INVERTS,
    SIGNED = A64_WITH_SIGN,
};

/* clang-format off */
#define ROW(NAME, READ, OPERATION, FLAGS) {NAME, read_##READ, FLAGS, .operation = OPERATOR_##OPERATION}
#define LONG(NAME, OPERATION, FLAGS) {NAME, read_multiply, FLAGS, OPERATOR_##OPERATION, .argument = 4}
/* clang-format on */

const A64Mnemonic A64_ARITHMETIC[] = {
    ROW("mov", move, RIGHT, 0),
    ROW("eor", operation, XOR, 0),
    ROW("add", operation, ADD, 0),
    ROW("sub", operation, SUBTRACT, 0),
    ROW("and", operation, AND, 0),
    ROW("orr", operation, OR, 0),
    ROW("cmp", operation, SUBTRACT, COMPARES),
    ROW("cmn", operation, ADD, COMPARES),
    ROW("tst", operation, AND, COMPARES),
    ROW("adds", operation, ADD, FLAGS),
    ROW("subs", operation, SUBTRACT, FLAGS),
    ROW("ands", operation, AND, FLAGS),
    ROW("bic", operation, AND, INVERTS),
    ROW("bics", operation, AND, INVERTS | FLAGS),
    ROW("orn", operation, OR, INVERTS),
    ROW("eon", operation, XOR, INVERTS),
    ROW("neg", operation, SUBTRACT, UNARY),
    ROW("negs", operation, SUBTRACT, UNARY | FLAGS),
    ROW("mvn", operation, RIGHT, UNARY | INVERTS),
    ROW("movz", operation, RIGHT, UNARY),
    ROW("movn", operation, RIGHT, UNARY | INVERTS),
    ROW("movk", move_keep, RIGHT, 0),
    ROW("lsl", operation, SHIFT_LEFT, 0),
    ROW("lsr", operation, SHIFT_RIGHT, 0),
    ROW("asr", operation, SHIFT_RIGHT, SIGNED),
    ROW("ror", operation, ROTATE_RIGHT, 0),
    ROW("lslv", operation, SHIFT_LEFT, 0),
    ROW("lsrv", operation, SHIFT_RIGHT, 0),
    ROW("asrv", operation, SHIFT_RIGHT, SIGNED),
    ROW("rorv", operation, ROTATE_RIGHT, 0),
    ROW("udiv", operation, QUOTIENT, 0),
    ROW("sdiv", operation, QUOTIENT, SIGNED),
    ROW("umulh", operation, MULTIPLY_HIGH, 0),
    ROW("smulh", operation, MULTIPLY_HIGH, SIGNED),
    ROW("umin", operation, MINIMUM, 0),
    ROW("umax", operation, MAXIMUM, 0),
    ROW("smin", operation, MINIMUM, SIGNED),
    ROW("smax", operation, MAXIMUM, SIGNED),
    ROW("abs", absolute, RIGHT, 0),
    ROW("clz", operation, LEADING_ZEROS, UNARY),
    ROW("rbit", operation, REVERSE_BITS, UNARY),
    ROW("mul", multiply, ADD, UNARY),
    ROW("mneg", multiply, SUBTRACT, UNARY),
    ROW("madd", multiply, ADD, 0),
    ROW("msub", multiply, SUBTRACT, 0),
    LONG("umull", ADD, UNARY),
    LONG("umnegl", SUBTRACT, UNARY),
    LONG("umaddl", ADD, 0),
    LONG("umsubl", SUBTRACT, 0),
    LONG("smull", ADD, SIGNED | UNARY),
    LONG("smnegl", SUBTRACT, SIGNED | UNARY),
    LONG("smaddl", ADD, SIGNED),
    LONG("smsubl", SUBTRACT, SIGNED),
    ROW("adc", with_carry, ADD, 0),
    ROW("adcs", with_carry, ADD, FLAGS),
    ROW("sbc", with_carry, ADD, INVERTS),
    ROW("sbcs", with_carry, ADD, INVERTS | FLAGS),
    ROW("ngc", with_carry, ADD, INVERTS | UNARY),
    ROW("ngcs", with_carry, ADD, INVERTS | UNARY | FLAGS),
    {.name = NULL},
};
