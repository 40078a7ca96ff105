/* Reads and writes the operands of an x86 instruction: registers, constants and memory. */
#include "isa/x86/lowering.h"

Value x86_address_of(Lowering *at, const X86Operand *operand)
{
    if (operand->location != NONE) {
        Location *location = &at->assembler->symbols.locations[operand->location];
        int extended = at->instruction->source_size;
        if (at->instruction->mnemonic->form != FORM_ADDRESS)
            location->widest = MAX(location->widest, extended > 0 ? extended : at->type.size);
        return constant(location_address(operand->location) + operand->number);
    }
    IntType type = {operand->base.size, false};
    Value base = variable(asm_register(at->assembler, operand->base.number));
    Value address = compute(at, type, base, OPERATOR_ADD, constant(operand->number));
    if (operand->index.number == NONE)
        return address;
    Value index = variable(asm_register(at->assembler, operand->index.number));
    index = compute(at, type, index, OPERATOR_MULTIPLY, constant((uint64_t)operand->scale));
    return compute(at, type, address, OPERATOR_ADD, index);
}

int x86_written_register(Lowering *at, int number)
{
    int index = asm_register(at->assembler, number);
    Register *written = &at->assembler->code->variables[index];
    written->widest = MAX(written->widest, at->type.size);
    return index;
}

/* A 32-bit write clears the upper half of the register; narrower ones keep the rest. */
void x86_write_register(Lowering *at, X86Register named, Value value)
{
    IntType type = {at->type.size, false};
    int index = x86_written_register(at, named.number);
    if (type.size >= 4) {
        asm_compute_into(at->assembler, index, type, constant(0), OPERATOR_RIGHT, value);
        return;
    }
    Value low = compute(at, type, constant(0), OPERATOR_RIGHT, value);
    if (named.is_high)
        low = compute(at, TYPE_BITS, low, OPERATOR_SHIFT_LEFT, constant(8));
    Value kept = constant(~(int_convert(UINT64_MAX, type) << (named.is_high ? 8 : 0)));
    Value high = compute(at, TYPE_BITS, variable(index), OPERATOR_AND, kept);
    asm_compute_into(at->assembler, index, TYPE_BITS, high, OPERATOR_OR, low);
}

Value x86_load_into(Lowering *at, int result)
{
    asm_add(at->assembler,
            (Op){DO_LOAD, .type = at->type, .address = at->address, .result = result});
    return variable(result);
}

bool x86_same_register(const Lowering *at)
{
    return at->source->kind == OPERAND_REGISTER && at->destination->kind == OPERAND_REGISTER &&
           at->source->base.number == at->destination->base.number &&
           at->source->base.is_high == at->destination->base.is_high;
}

/* Inline assembly clears a register this way before anything is in it. In a test it keeps a
 * dependency alive. */
static bool cancels_itself(const Lowering *at)
{
    const X86Mnemonic *mnemonic = at->instruction->mnemonic;
    return at->assembler->is_inline && x86_same_register(at) &&
           (mnemonic->form == FORM_ARITHMETIC || mnemonic->form == FORM_WITH_CARRY) &&
           (mnemonic->operation == OPERATOR_XOR || mnemonic->operation == OPERATOR_SUBTRACT);
}

Value x86_read_operand(Lowering *at, const X86Operand *operand)
{
    if (operand->kind == OPERAND_IMMEDIATE)
        return constant(operand->number);
    if (operand->kind == OPERAND_MEMORY)
        return x86_load_into(at, asm_temporary(at->assembler));
    if (cancels_itself(at))
        return constant(0);
    Value whole = variable(asm_register(at->assembler, operand->base.number));
    return operand->base.is_high ? compute(at, TYPE_BITS, whole, OPERATOR_SHIFT_RIGHT, constant(8))
                                 : whole;
}

/* The operand as it is now, even if the instruction goes on to change it. */
Value x86_copy_operand(Lowering *at, const X86Operand *operand)
{
    Value value = x86_read_operand(at, operand);
    bool may_change = operand->kind == OPERAND_REGISTER;
    return may_change ? compute(at, at->type, constant(0), OPERATOR_RIGHT, value) : value;
}

void x86_write_destination(Lowering *at, Value value)
{
    bool nontemporal = at->instruction->mnemonic->form == FORM_MOVE_NONTEMPORAL;
    if (at->destination->kind == OPERAND_REGISTER)
        x86_write_register(at, at->destination->base, value);
    else
        asm_add(at->assembler, (Op){DO_STORE, .type = at->type, .weak = nontemporal,
                                    .tags = nontemporal ? TAG(NON_TEMPORAL) : 0,
                                    .address = at->address, .right = value});
}

/* Applies the mnemonic's operation to the destination, and returns what was there before. */
Value x86_modify(Lowering *at, Value right)
{
    const X86Mnemonic *mnemonic = at->instruction->mnemonic;
    bool atomic = at->instruction->locked || mnemonic->form == FORM_EXCHANGE;
    if (atomic && at->destination->kind == OPERAND_MEMORY) {
        int old = asm_temporary(at->assembler);
        asm_add(at->assembler,
                (Op){DO_UPDATE, mnemonic->operation, at->type, .address = at->address,
                     .right = right, .result = old, .tags = X86_LOCKED, .write_tags = X86_LOCKED});
        return variable(old);
    }
    Value old = x86_copy_operand(at, at->destination);
    x86_write_destination(at, compute(at, at->type, old, mnemonic->operation, right));
    return old;
}
