/* Which operands each form takes, so that nothing reaches the assembler that it would refuse. */
#include "isa/x86/x86.h"

enum {
    IMMEDIATE = OPERAND_IMMEDIATE,
    REGISTER = OPERAND_REGISTER,
    MEMORY = OPERAND_MEMORY,
    PLACE = REGISTER | MEMORY,
    ANY = PLACE | IMMEDIATE,
};

static const struct {
    unsigned sources, destinations; /* 0 where there is no such operand */
    int least_size;
    bool lockable;
    bool turns_round; /* only one order of a register and an address makes sense */
} RULES[FORM_COUNT] = {
    [FORM_MOVE] = {ANY, PLACE, 1, false, false},
    [FORM_MOVE_NONTEMPORAL] = {REGISTER, MEMORY, 4, false, false},
    [FORM_MOVE_IF] = {PLACE, REGISTER, 2, false, true},
    [FORM_EXTEND] = {PLACE, REGISTER, 2, false, false},
    [FORM_ADDRESS] = {MEMORY, REGISTER, 4, false, false},
    [FORM_ARITHMETIC] = {ANY, PLACE, 1, true, false},
    [FORM_WITH_CARRY] = {ANY, PLACE, 1, true, false},
    [FORM_MULTIPLY] = {ANY, REGISTER, 2, false, false},
    [FORM_COMPARE] = {ANY, PLACE, 1, false, false},
    [FORM_SHIFT] = {IMMEDIATE | REGISTER, PLACE, 1, false, false},
    [FORM_ROTATE] = {IMMEDIATE | REGISTER, PLACE, 1, false, false},
    [FORM_BIT] = {IMMEDIATE | REGISTER, PLACE, 2, true, false},
    [FORM_BIT_TEST] = {IMMEDIATE | REGISTER, PLACE, 2, false, false},
    [FORM_BIT_SCAN] = {PLACE, REGISTER, 2, false, false},
    [FORM_BIT_COUNT] = {PLACE, REGISTER, 2, false, false},
    [FORM_SWAP_BYTES] = {0, REGISTER, 4, false, false},
    [FORM_STEP] = {0, PLACE, 1, true, false},
    [FORM_NEGATE] = {0, PLACE, 1, true, false},
    [FORM_INVERT] = {0, PLACE, 1, true, false},
    [FORM_EXCHANGE] = {REGISTER, PLACE, 1, true, true},
    [FORM_EXCHANGE_ADD] = {REGISTER, PLACE, 1, true, false},
    [FORM_COMPARE_EXCHANGE] = {REGISTER, PLACE, 1, true, true},
    [FORM_SET_IF] = {0, PLACE, 1, false, false},
    [FORM_FLUSH] = {0, MEMORY, 1, false, false},
};

bool x86_shifts(X86Form form)
{
    return form == FORM_SHIFT || form == FORM_ROTATE;
}

static int implied_size(const X86Instruction *instruction, const Location *locations)
{
    const X86Operand *destination = &instruction->destination;
    if (destination->kind == OPERAND_REGISTER)
        return destination->base.size;
    if (instruction->source.kind == OPERAND_REGISTER && !x86_shifts(instruction->mnemonic->form))
        return instruction->source.base.size;
    bool named = destination->kind == OPERAND_MEMORY && destination->location != NONE;
    int declared = named ? locations[destination->location].type.size : 0;
    return declared > 0 ? declared : 4;
}

static bool fits(uint64_t number, int size, bool may_be_unsigned)
{
    return int_convert(number, (IntType){size, true}) == number ||
           (may_be_unsigned && int_convert(number, (IntType){size, false}) == number);
}

static const char *check_immediate(const X86Instruction *instruction)
{
    X86Form form = instruction->mnemonic->form;
    uint64_t number = instruction->source.number;
    int size = instruction->size;
    if (x86_shifts(form) || form == FORM_BIT || form == FORM_BIT_TEST)
        return number < 8 * (uint64_t)size ? NULL : "the count is beyond the operand's width";
    if (size < 8 || (form == FORM_MOVE && instruction->destination.kind == OPERAND_REGISTER))
        return fits(number, size, true) ? NULL : "the constant does not fit the operand";
    return fits(number, 4, false) ? NULL : "only a move to a register takes a 64-bit constant";
}

static const char *check_address(const X86Operand *operand)
{
    if (operand->kind != OPERAND_MEMORY)
        return NULL;
    if (!fits(operand->number, operand->location == NONE ? 4 : 2, false))
        return "the displacement is too large";
    if (operand->location != NONE)
        return operand->base.number == NONE && operand->index.number == NONE
                   ? NULL
                   : "an address cannot have both a location's name and a register";
    if (operand->base.number == NONE)
        return "an address needs a location or a base register";
    if (operand->base.size < 4 ||
        (operand->index.number != NONE && operand->index.size != operand->base.size))
        return "an address needs registers of one size, 32 or 64 bits";
    bool scaled = operand->scale == 1 || operand->scale == 2 || operand->scale == 4;
    return scaled || operand->scale == 8 ? NULL : "the scale must be 1, 2, 4 or 8";
}

static bool takes(unsigned kinds, const X86Operand *operand)
{
    return kinds == 0 ? operand->kind == 0 : (kinds & operand->kind) != 0;
}

void x86_swap_operands(X86Instruction *instruction)
{
    X86Operand source = instruction->source;
    instruction->source = instruction->destination;
    instruction->destination = source;
}

static const char *check_extension(X86Instruction *instruction)
{
    if (instruction->source_size == 0 && instruction->source.kind == OPERAND_REGISTER)
        instruction->source_size = instruction->source.base.size;
    if (instruction->source_size == 0)
        return "the size of the source is not given";
    bool exists = instruction->source_size < 4 || instruction->mnemonic->is_signed;
    return exists && instruction->source_size < instruction->size
               ? NULL
               : "operands of these sizes are not supported";
}

const char *x86_check_operands(X86Instruction *instruction, const Assembler *assembler)
{
    X86Form form = instruction->mnemonic->form;
    X86Operand *source = &instruction->source;
    X86Operand *destination = &instruction->destination;
    if (x86_shifts(form) && source->kind == 0)
        *source = (X86Operand){.kind = OPERAND_IMMEDIATE, .number = 1};
    if (RULES[form].turns_round &&
        !(takes(RULES[form].sources, source) && takes(RULES[form].destinations, destination)))
        x86_swap_operands(instruction);
    if (!takes(RULES[form].sources, source) || !takes(RULES[form].destinations, destination) ||
        (source->kind == OPERAND_MEMORY && destination->kind == OPERAND_MEMORY))
        return "these operands are not supported";
    if (instruction->locked && (!RULES[form].lockable || destination->kind != OPERAND_MEMORY))
        return "'lock' needs an instruction that reads and writes memory";
    if (form == FORM_SET_IF || form == FORM_FLUSH)
        instruction->size = 1;
    if (instruction->size == 0)
        instruction->size = implied_size(instruction, assembler->symbols.locations);
    if (instruction->size < RULES[form].least_size)
        return "operands of this size are not supported";
    /* Inline assembly's constants are not known yet, so any register may stand for one. */
    if (x86_shifts(form) && source->kind == OPERAND_REGISTER && source->base.number != X86_RCX &&
        !assembler->is_inline)
        return "only cl can hold a count";
    if (form == FORM_EXTEND && check_extension(instruction))
        return check_extension(instruction);
    if (source->kind == OPERAND_IMMEDIATE && check_immediate(instruction))
        return check_immediate(instruction);
    return check_address(source->kind == OPERAND_MEMORY ? source : destination);
}
