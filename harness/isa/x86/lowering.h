/* What the files that lower x86 instructions share. */
#pragma once

#include "isa/x86/x86.h"

#define X86_LOCKED (TAG(X) | TAG(AMO))

typedef struct {
    Assembler *assembler;
    const X86Instruction *instruction;
    const X86Operand *source, *destination;
    IntType type;
    Value address; /* of the operand that is in memory */
} Lowering;

static inline Value compute(Lowering *at, IntType type, Value left, Operator operation, Value right)
{
    return asm_compute(at->assembler, type, left, operation, right);
}

static inline int flags_variable(Lowering *at)
{
    return asm_variable(at->assembler, FLAGS_VARIABLE);
}

Value x86_address_of(Lowering *at, const X86Operand *operand);
bool x86_same_register(const Lowering *at);
int x86_written_register(Lowering *at, int number); /* its variable */
Value x86_load_into(Lowering *at, int result);
Value x86_read_operand(Lowering *at, const X86Operand *operand);
Value x86_copy_operand(Lowering *at, const X86Operand *operand);
void x86_write_register(Lowering *at, X86Register named, Value value);
void x86_write_destination(Lowering *at, Value value);
Value x86_modify(Lowering *at, Value right);

/* Takes the flags from `changed`, but for those in the mask `kept`. */
void x86_merge_flags(Lowering *at, Value changed, uint64_t kept);

void x86_lower_shift(Lowering *at);
void x86_lower_rotate(Lowering *at);
void x86_lower_bit(Lowering *at);
void x86_lower_bit_scan(Lowering *at);
void x86_lower_bit_count(Lowering *at);
void x86_lower_swap_bytes(Lowering *at);
