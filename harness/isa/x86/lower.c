#include "isa/x86/x86.h"

typedef struct {
    Assembler *assembler;
    const X86Instruction *instruction;
    const X86Operand *source, *destination;
    IntType type;
    Value address; /* of the operand that is in memory */
} Lowering;

static const IntType WHOLE = {8, false};
static const Tags LOCKED = TAG(X) | TAG(AMO);

static void add(Lowering *at, Op op)
{
    asm_add(at->assembler, op);
}

static int temporary(Lowering *at)
{
    return asm_temporary(at->assembler);
}

static int register_variable(Lowering *at, int number)
{
    return asm_register(at->assembler, number);
}

static int flags_variable(Lowering *at)
{
    return asm_variable(at->assembler, FLAGS_VARIABLE);
}

static Value compute_into(Lowering *at, int result, IntType type, Value left, Operator operation,
                          Value right)
{
    add(at, (Op){DO_COMPUTE, operation, type, .left = left, .right = right, .result = result});
    return variable(result);
}

static Value compute(Lowering *at, IntType type, Value left, Operator operation, Value right)
{
    return compute_into(at, temporary(at), type, left, operation, right);
}

static Value address_of(Lowering *at, const X86Operand *operand)
{
    if (operand->location != NONE) {
        Location *location = &at->assembler->symbols.locations[operand->location];
        if (at->instruction->mnemonic->form != FORM_ADDRESS)
            location->widest = MAX(location->widest, at->type.size);
        return constant(location_address(operand->location) + operand->number);
    }
    IntType type = {operand->base.size, false};
    Value base = variable(register_variable(at, operand->base.number));
    Value address = compute(at, type, base, OPERATOR_ADD, constant(operand->number));
    if (operand->index.number == NONE)
        return address;
    Value index = variable(register_variable(at, operand->index.number));
    index = compute(at, type, index, OPERATOR_MULTIPLY, constant((uint64_t)operand->scale));
    return compute(at, type, address, OPERATOR_ADD, index);
}

static int written_register(Lowering *at, int number)
{
    int index = register_variable(at, number);
    Register *written = &at->assembler->code->variables[index];
    written->widest = MAX(written->widest, at->type.size);
    return index;
}

/* A 32-bit write clears the upper half of the register; narrower ones keep the rest. */
static void write_register(Lowering *at, int number, Value value)
{
    IntType type = {at->type.size, false};
    int index = written_register(at, number);
    if (type.size >= 4) {
        compute_into(at, index, type, constant(0), OPERATOR_RIGHT, value);
        return;
    }
    Value low = compute(at, type, constant(0), OPERATOR_RIGHT, value);
    Value kept = constant(~int_convert(UINT64_MAX, type));
    Value high = compute(at, WHOLE, variable(index), OPERATOR_AND, kept);
    compute_into(at, index, WHOLE, high, OPERATOR_OR, low);
}

static Value load_into(Lowering *at, int result)
{
    add(at, (Op){DO_LOAD, .type = at->type, .address = at->address, .result = result});
    return variable(result);
}

static Value read_operand(Lowering *at, const X86Operand *operand)
{
    if (operand->kind == OPERAND_IMMEDIATE)
        return constant(operand->number);
    if (operand->kind == OPERAND_MEMORY)
        return load_into(at, temporary(at));
    return variable(register_variable(at, operand->base.number));
}

/* The operand as it is now, even if the instruction goes on to change it. */
static Value copy_operand(Lowering *at, const X86Operand *operand)
{
    Value value = read_operand(at, operand);
    bool may_change = operand->kind == OPERAND_REGISTER;
    return may_change ? compute(at, at->type, constant(0), OPERATOR_RIGHT, value) : value;
}

static void write_destination(Lowering *at, Value value)
{
    bool nontemporal = at->instruction->mnemonic->form == FORM_MOVE_NONTEMPORAL;
    if (at->destination->kind == OPERAND_REGISTER)
        write_register(at, at->destination->base.number, value);
    else
        add(at, (Op){DO_STORE, .type = at->type, .weak = nontemporal,
                     .tags = nontemporal ? TAG(NON_TEMPORAL) : 0, .address = at->address,
                     .right = value});
}

/* Applies the mnemonic's operation to the destination, and returns what was there before. */
static Value modify(Lowering *at, Value right)
{
    const X86Mnemonic *mnemonic = at->instruction->mnemonic;
    bool atomic = at->instruction->locked || mnemonic->form == FORM_EXCHANGE;
    if (atomic && at->destination->kind == OPERAND_MEMORY) {
        int old = temporary(at);
        add(at, (Op){DO_UPDATE, mnemonic->operation, at->type, .address = at->address,
                     .right = right, .result = old, .tags = LOCKED, .write_tags = LOCKED});
        return variable(old);
    }
    Value old = copy_operand(at, at->destination);
    write_destination(at, compute(at, at->type, old, mnemonic->operation, right));
    return old;
}

static Value flags_into(Lowering *at, int result, Value left, Value right)
{
    add(at, (Op){DO_FLAGS, at->instruction->mnemonic->operation, at->type, .left = left,
                 .right = right, .result = result});
    return variable(result);
}

static void merge_flags(Lowering *at, Value changed, uint64_t kept)
{
    int flags = flags_variable(at);
    changed = compute(at, WHOLE, changed, OPERATOR_AND, constant(~kept));
    compute_into(at, flags, WHOLE, variable(flags), OPERATOR_AND, constant(kept));
    compute_into(at, flags, WHOLE, variable(flags), OPERATOR_OR, changed);
}

static Value condition_met(Lowering *at, int condition)
{
    return compute(at, WHOLE, variable(flags_variable(at)), OPERATOR_CONDITION,
                   constant((uint64_t)condition));
}

static void branch(Lowering *at, Value when, int label)
{
    add(at, (Op){DO_BRANCH, .left = when, .target = label});
}

static void place_label(Lowering *at, int label)
{
    add(at, (Op){DO_LABEL, .target = label});
}

static void lower_move(Lowering *at)
{
    if (at->source->kind == OPERAND_MEMORY && at->type.size >= 4)
        load_into(at, written_register(at, at->destination->base.number));
    else
        write_destination(at, read_operand(at, at->source));
}

/* The source is read, and a 32-bit destination extended, whether or not the condition is met. */
static void lower_move_if(Lowering *at)
{
    Value value = copy_operand(at, at->source);
    int skip = asm_new_label(at->assembler);
    write_destination(at, read_operand(at, at->destination));
    branch(at, condition_met(at, at->instruction->condition ^ 1), skip);
    write_destination(at, value);
    place_label(at, skip);
}

static void lower_address(Lowering *at)
{
    *at->assembler->symbols.addresses_escape |= at->source->location != NONE;
    write_destination(at, at->address);
}

static void lower_arithmetic(Lowering *at)
{
    Value right = at->source->kind == 0 ? constant(0) : copy_operand(at, at->source);
    Value old = modify(at, right);
    if (at->instruction->mnemonic->form != FORM_SHIFT || right.number != 0)
        flags_into(at, flags_variable(at), old, right);
}

static void lower_compare(Lowering *at)
{
    Value right = read_operand(at, at->source);
    Value left = read_operand(at, at->destination);
    flags_into(at, flags_variable(at), left, right);
}

static void lower_bit(Lowering *at)
{
    uint64_t mask = bit((int)at->source->number);
    bool clears = at->instruction->mnemonic->operation == OPERATOR_AND;
    Value old = modify(at, constant(clears ? ~mask : mask));
    old = compute(at, at->type, old, OPERATOR_SHIFT_RIGHT, constant(at->source->number));
    merge_flags(at, old, ~(uint64_t)FLAG_CARRY);
}

static void lower_step(Lowering *at)
{
    Value old = modify(at, constant(1));
    merge_flags(at, flags_into(at, temporary(at), old, constant(1)), FLAG_CARRY);
}

static void lower_invert(Lowering *at)
{
    modify(at, constant(UINT64_MAX));
}

static void lower_exchange(Lowering *at)
{
    Value right = copy_operand(at, at->source);
    Value old = modify(at, right);
    if (at->instruction->mnemonic->form == FORM_EXCHANGE_ADD)
        flags_into(at, flags_variable(at), old, right);
    if (at->destination->kind == OPERAND_MEMORY ||
        at->destination->base.number != at->source->base.number)
        write_register(at, at->source->base.number, old);
}

/* Without `lock`, a comparison that fails still writes the old value back to memory. */
static void lower_compare_exchange(Lowering *at)
{
    bool locked = at->instruction->locked;
    Value expected = variable(register_variable(at, X86_RAX));
    Value desired = copy_operand(at, at->source);
    Value old = locked ? variable(temporary(at)) : copy_operand(at, at->destination);
    if (locked)
        add(at, (Op){DO_COMPARE_SWAP, .type = at->type, .address = at->address, .left = expected,
                     .right = desired, .result = (int)old.number, .swapped = temporary(at),
                     .tags = LOCKED, .write_tags = LOCKED});
    flags_into(at, flags_variable(at), expected, old);
    int equal = asm_new_label(at->assembler);
    int done = asm_new_label(at->assembler);
    branch(at, condition_met(at, CONDITION_EQUAL), equal);
    if (!locked && at->destination->kind == OPERAND_MEMORY)
        write_destination(at, old);
    write_register(at, X86_RAX, old);
    branch(at, constant(1), done);
    place_label(at, equal);
    if (!locked)
        write_destination(at, desired);
    place_label(at, done);
}

static void lower_set_if(Lowering *at)
{
    write_destination(at, condition_met(at, at->instruction->condition));
}

static void lower_jump(Lowering *at)
{
    X86Form form = at->instruction->mnemonic->form;
    branch(at, form == FORM_JUMP_IF ? condition_met(at, at->instruction->condition) : constant(1),
           form == FORM_RETURN ? LABEL_END : at->instruction->label);
}

static void lower_fence(Lowering *at)
{
    add(at, (Op){DO_FENCE, .order = at->instruction->mnemonic->order,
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
    [FORM_SHIFT] = lower_arithmetic,
    [FORM_BIT] = lower_bit,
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
        at.address = address_of(&at, at.source);
    else if (at.destination->kind == OPERAND_MEMORY)
        at.address = address_of(&at, at.destination);
    if (LOWER[mnemonic->form] != NULL)
        LOWER[mnemonic->form](&at);
}
