/* What each form of x86 instruction does, as ops. */
#include "isa/x86/lowering.h"

static Value flags_into(Lowering *at, int result, Value left, Value right)
{
    asm_add(at->assembler, (Op){DO_FLAGS, at->instruction->mnemonic->operation, at->type,
                                .left = left, .right = right, .result = result});
    return variable(result);
}

void x86_merge_flags(Lowering *at, Value changed, uint64_t kept)
{
    int flags = flags_variable(at);
    changed = compute(at, TYPE_BITS, changed, OPERATOR_AND, constant(~kept));
    asm_compute_into(at->assembler, flags, TYPE_BITS, variable(flags), OPERATOR_AND,
                     constant(kept));
    asm_compute_into(at->assembler, flags, TYPE_BITS, variable(flags), OPERATOR_OR, changed);
}

static Value condition_met(Lowering *at, int condition)
{
    return compute(at, TYPE_BITS, variable(flags_variable(at)), OPERATOR_CONDITION,
                   constant((uint64_t)condition));
}

static void lower_move(Lowering *at)
{
    if (at->source->kind == OPERAND_MEMORY && at->type.size >= 4)
        x86_load_into(at, x86_written_register(at, at->destination->base.number));
    else
        x86_write_destination(at, x86_read_operand(at, at->source));
}

/* The source is read, and a 32-bit destination extended, whether or not the condition is met. */
static void lower_move_if(Lowering *at)
{
    Value value = x86_copy_operand(at, at->source);
    int skip = asm_new_label(at->assembler);
    x86_write_destination(at, x86_read_operand(at, at->destination));
    asm_branch(at->assembler, condition_met(at, at->instruction->condition ^ 1), skip);
    x86_write_destination(at, value);
    asm_place(at->assembler, skip);
}

static void lower_address(Lowering *at)
{
    *at->assembler->symbols.addresses_escape |= at->source->location != NONE;
    x86_write_destination(at, at->address);
}

static void lower_arithmetic(Lowering *at)
{
    Value right = at->source->kind == 0 ? constant(0) : x86_copy_operand(at, at->source);
    Value old = x86_modify(at, right);
    flags_into(at, flags_variable(at), old, right);
}

/* At most one of the two steps carries, and two overflows cancel out. */
static void lower_with_carry(Lowering *at)
{
    Operator operation = at->instruction->mnemonic->operation;
    Value right = x86_copy_operand(at, at->source);
    Value carry = condition_met(at, CONDITION_BELOW);
    Value old = x86_modify(at, compute(at, at->type, right, OPERATOR_ADD, carry));
    Value first = flags_into(at, asm_temporary(at->assembler), old, right);
    first = compute(at, TYPE_BITS, first, OPERATOR_AND, constant(FLAG_CARRY | FLAG_OVERFLOW));
    Value second =
        flags_into(at, flags_variable(at), compute(at, at->type, old, operation, right), carry);
    asm_compute_into(at->assembler, flags_variable(at), TYPE_BITS, first, OPERATOR_XOR, second);
}

/* The carry and overflow flags say that the product did not fit. */
static void lower_multiply(Lowering *at)
{
    Value right = asm_convert(at->assembler, at->type, x86_read_operand(at, at->source));
    Value old = x86_modify(at, right);
    Value low = compute(at, at->type, old, OPERATOR_MULTIPLY, right);
    Value whole = compute(at, TYPE_WORD, old, OPERATOR_MULTIPLY, right);
    Value high = compute(at, TYPE_WORD, old, OPERATOR_MULTIPLY_HIGH, right);
    Value sign = compute(at, TYPE_WORD, low, OPERATOR_SHIFT_RIGHT, constant(63));
    Value lost = compute(at, TYPE_BITS, compute(at, TYPE_BITS, whole, OPERATOR_UNEQUAL, low),
                         OPERATOR_OR, compute(at, TYPE_BITS, high, OPERATOR_UNEQUAL, sign));
    asm_compute_into(at->assembler, flags_variable(at), TYPE_BITS, lost, OPERATOR_MULTIPLY,
                     constant(FLAG_CARRY | FLAG_OVERFLOW));
}

static void lower_extend(Lowering *at)
{
    Lowering narrow = *at;
    narrow.type.size = at->instruction->source_size;
    x86_write_destination(at, x86_copy_operand(&narrow, at->source));
}

static void lower_compare(Lowering *at)
{
    Value right = x86_read_operand(at, at->source);
    Value left = x86_read_operand(at, at->destination);
    flags_into(at, flags_variable(at), left, right);
}

static void lower_step(Lowering *at)
{
    Value old = x86_modify(at, constant(1));
    x86_merge_flags(at, flags_into(at, asm_temporary(at->assembler), old, constant(1)), FLAG_CARRY);
}

static void lower_invert(Lowering *at)
{
    x86_modify(at, constant(UINT64_MAX));
}

static void lower_exchange(Lowering *at)
{
    Value right = x86_copy_operand(at, at->source);
    Value old = x86_modify(at, right);
    if (at->instruction->mnemonic->form == FORM_EXCHANGE_ADD)
        flags_into(at, flags_variable(at), old, right);
    if (!x86_same_register(at))
        x86_write_register(at, at->source->base, old);
}

/* Without `lock`, a comparison that fails still writes the old value back to memory. */
static void lower_compare_exchange(Lowering *at)
{
    bool locked = at->instruction->locked;
    Value expected = variable(asm_register(at->assembler, X86_RAX));
    Value desired = x86_copy_operand(at, at->source);
    Value old =
        locked ? variable(asm_temporary(at->assembler)) : x86_copy_operand(at, at->destination);
    if (locked)
        asm_add(at->assembler, (Op){DO_COMPARE_SWAP, .type = at->type, .address = at->address,
                                    .left = expected, .right = desired, .result = (int)old.number,
                                    .swapped = asm_temporary(at->assembler), .tags = X86_LOCKED,
                                    .write_tags = X86_LOCKED});
    flags_into(at, flags_variable(at), expected, old);
    int equal = asm_new_label(at->assembler);
    int done = asm_new_label(at->assembler);
    asm_branch(at->assembler, condition_met(at, CONDITION_EQUAL), equal);
    if (!locked && at->destination->kind == OPERAND_MEMORY)
        x86_write_destination(at, old);
    x86_write_register(at, (X86Register){.number = X86_RAX}, old);
    asm_branch(at->assembler, constant(1), done);
    asm_place(at->assembler, equal);
    if (!locked)
        x86_write_destination(at, desired);
    asm_place(at->assembler, done);
}

static void lower_set_if(Lowering *at)
{
    x86_write_destination(at, condition_met(at, at->instruction->condition));
}

static void lower_jump(Lowering *at)
{
    X86Form form = at->instruction->mnemonic->form;
    asm_branch(at->assembler,
               form == FORM_JUMP_IF ? condition_met(at, at->instruction->condition) : constant(1),
               form == FORM_RETURN ? LABEL_END : at->instruction->label);
}

static void lower_fence(Lowering *at)
{
    asm_add(at->assembler, (Op){DO_FENCE, .order = at->instruction->mnemonic->order,
                                .tags = at->instruction->mnemonic->tags});
}

/* The forms that are missing change nothing that a model can see. */
static void (*const LOWER[FORM_COUNT])(Lowering *) = {
    [FORM_MOVE] = lower_move,
    [FORM_MOVE_NONTEMPORAL] = lower_move,
    [FORM_MOVE_IF] = lower_move_if,
    [FORM_ADDRESS] = lower_address,
    [FORM_ARITHMETIC] = lower_arithmetic,
    [FORM_COMPARE] = lower_compare,
    [FORM_EXTEND] = lower_extend,
    [FORM_WITH_CARRY] = lower_with_carry,
    [FORM_MULTIPLY] = lower_multiply,
    [FORM_SHIFT] = x86_lower_shift,
    [FORM_ROTATE] = x86_lower_rotate,
    [FORM_BIT] = x86_lower_bit,
    [FORM_BIT_TEST] = x86_lower_bit,
    [FORM_BIT_SCAN] = x86_lower_bit_scan,
    [FORM_BIT_COUNT] = x86_lower_bit_count,
    [FORM_SWAP_BYTES] = x86_lower_swap_bytes,
    [FORM_STEP] = lower_step,
    [FORM_NEGATE] = lower_arithmetic,
    [FORM_INVERT] = lower_invert,
    [FORM_EXCHANGE] = lower_exchange,
    [FORM_EXCHANGE_ADD] = lower_exchange,
    [FORM_COMPARE_EXCHANGE] = lower_compare_exchange,
    [FORM_SET_IF] = lower_set_if,
    [FORM_JUMP] = lower_jump,
    [FORM_JUMP_IF] = lower_jump,
    [FORM_RETURN] = lower_jump,
    [FORM_FENCE] = lower_fence,
};

void x86_lower(Assembler *assembler, const X86Instruction *instruction)
{
    const X86Mnemonic *mnemonic = instruction->mnemonic;
    Lowering at = {assembler, instruction, &instruction->source, &instruction->destination,
                   .type = {instruction->size, mnemonic->is_signed}};
    if (at.source->kind == OPERAND_MEMORY)
        at.address = x86_address_of(&at, at.source);
    else if (at.destination->kind == OPERAND_MEMORY)
        at.address = x86_address_of(&at, at.destination);
    if (LOWER[mnemonic->form] != NULL)
        LOWER[mnemonic->form](&at);
}
