/* x86's shifts, rotations, and instructions on single bits. */
#include "isa/x86/lowering.h"

static Value bits(Lowering *at, Value left, Operator operation, uint64_t right)
{
    return compute(at, TYPE_BITS, left, operation, constant(right));
}

static uint64_t width_of(const Lowering *at)
{
    return 8 * (uint64_t)at->type.size;
}

static Value read_count(Lowering *at)
{
    return bits(at, x86_read_operand(at, at->source), OPERATOR_AND, at->type.size == 8 ? 63 : 31);
}

/* A count of 0 leaves the flags as they were. */
static void set_flags_unless_zero(Lowering *at, Value count, Value flags, uint64_t kept)
{
    int done = asm_new_label(at->assembler);
    asm_skip(at->assembler, bits(at, count, OPERATOR_EQUAL, 0), done);
    x86_merge_flags(at, flags, kept);
    asm_place(at->assembler, done);
}

void x86_lower_shift(Lowering *at)
{
    Value count = read_count(at);
    Value old = x86_modify(at, count);
    int flags = asm_temporary(at->assembler);
    asm_add(at->assembler, (Op){DO_FLAGS, at->instruction->mnemonic->operation, at->type,
                                .left = old, .right = count, .result = flags});
    set_flags_unless_zero(at, count, variable(flags), 0);
}

/* The carry is the bit that went round, and the overflow says whether the sign changed. */
void x86_lower_rotate(Lowering *at)
{
    bool leftwards = at->instruction->mnemonic->from_low_end;
    Value count = read_count(at);
    Value right = leftwards ? bits(at, count, OPERATOR_SUBTRACT_FROM, 64) : count;
    Value old = x86_modify(at, right);
    Value result = compute(at, at->type, old, OPERATOR_ROTATE_RIGHT, right);
    Value carry = bits(at, result, OPERATOR_SHIFT_RIGHT, leftwards ? 0 : width_of(at) - 1);
    Value changed = compute(at, at->type, old, OPERATOR_XOR, result);
    Value overflow = bits(at, changed, OPERATOR_SHIFT_RIGHT, width_of(at) - 1);
    Value flags = compute(at, TYPE_BITS, bits(at, carry, OPERATOR_AND, FLAG_CARRY), OPERATOR_OR,
                          bits(at, overflow, OPERATOR_MULTIPLY, FLAG_OVERFLOW));
    set_flags_unless_zero(at, count, flags, FLAG_ZERO | FLAG_SIGN);
}

/* An index in a register is signed, and reaches the words before and after the one addressed. */
void x86_lower_bit(Lowering *at)
{
    const X86Mnemonic *mnemonic = at->instruction->mnemonic;
    Value index = x86_read_operand(at, at->source);
    if (at->source->kind == OPERAND_REGISTER && at->destination->kind == OPERAND_MEMORY) {
        Value first_bit = compute(at, (IntType){at->type.size, true}, index, OPERATOR_AND,
                                  constant(-width_of(at)));
        Value offset = compute(at, TYPE_WORD, first_bit, OPERATOR_SHIFT_RIGHT, constant(3));
        at->address = compute(at, TYPE_BITS, at->address, OPERATOR_ADD, offset);
    }
    index = bits(at, index, OPERATOR_AND, width_of(at) - 1);
    Value mask = compute(at, TYPE_BITS, constant(1), OPERATOR_SHIFT_LEFT, index);
    if (mnemonic->operation == OPERATOR_AND)
        mask = bits(at, mask, OPERATOR_XOR, UINT64_MAX);
    Value old = mnemonic->form == FORM_BIT_TEST ? x86_read_operand(at, at->destination)
                                                : x86_modify(at, mask);
    x86_merge_flags(at, compute(at, at->type, old, OPERATOR_SHIFT_RIGHT, index),
                    ~(uint64_t)FLAG_CARRY);
}

static Value count_bits(Lowering *at, Operator operation, Value value)
{
    if (at->instruction->mnemonic->from_low_end)
        value = compute(at, at->type, constant(0), OPERATOR_REVERSE_BITS, value);
    return compute(at, at->type, constant(0), operation, value);
}

static Value flag_if_zero(Lowering *at, Value value, uint64_t flag)
{
    return bits(at, bits(at, value, OPERATOR_EQUAL, 0), OPERATOR_MULTIPLY, flag);
}

/* With no bit set, the destination stays as it was. */
void x86_lower_bit_scan(Lowering *at)
{
    Value value = x86_copy_operand(at, at->source);
    Value flags = flag_if_zero(at, value, FLAG_ZERO);
    Value index = count_bits(at, OPERATOR_LEADING_ZEROS, value);
    if (!at->instruction->mnemonic->from_low_end)
        index = bits(at, index, OPERATOR_SUBTRACT_FROM, width_of(at) - 1);
    int done = asm_new_label(at->assembler);
    x86_merge_flags(at, flags, 0);
    asm_skip(at->assembler, flags, done);
    x86_write_destination(at, index);
    asm_place(at->assembler, done);
}

void x86_lower_bit_count(Lowering *at)
{
    Operator operation = at->instruction->mnemonic->operation;
    Value value = x86_copy_operand(at, at->source);
    Value count = count_bits(at, operation, value);
    Value carry = flag_if_zero(at, value, operation == OPERATOR_COUNT_ONES ? 0 : FLAG_CARRY);
    x86_write_destination(at, count);
    x86_merge_flags(
        at, compute(at, TYPE_BITS, carry, OPERATOR_OR, flag_if_zero(at, count, FLAG_ZERO)), 0);
}

void x86_lower_swap_bytes(Lowering *at)
{
    x86_modify(at, constant((uint64_t)at->type.size));
}
