/* x86 instructions as GNU as takes them, and the two rows of the instruction set. */
#include "isa/x86/x86.h"

#include <inttypes.h>

static void spell_register(X86Register named, GString *text)
{
    g_string_append_printf(text, "%%%s", x86_register_name(named.number, named.size));
}

static void spell_operand(const X86Operand *operand, int size, const Spelling *spelling,
                          GString *text)
{
    int64_t number = (int64_t)operand->number;
    if (operand->kind == OPERAND_IMMEDIATE) {
        g_string_append_printf(text, "$%" PRId64, number);
        return;
    }
    if (operand->kind == OPERAND_REGISTER) {
        spell_register((X86Register){operand->base.number, .size = size}, text);
        return;
    }
    bool named = operand->location != NONE;
    g_string_append_printf(text, "%" PRId64 "(",
                           number + (named ? spelling->location_offsets[operand->location] : 0));
    spell_register(named ? (X86Register){spelling->memory_register, .size = 8} : operand->base,
                   text);
    if (operand->index.number != NONE) {
        g_string_append_c(text, ',');
        spell_register(operand->index, text);
        g_string_append_printf(text, ",%d", operand->scale);
    }
    g_string_append_c(text, ')');
}

static void spell_mnemonic(const X86Instruction *instruction, GString *text)
{
    X86Form form = instruction->mnemonic->form;
    bool conditional = form == FORM_MOVE_IF || form == FORM_SET_IF || form == FORM_JUMP_IF;
    const char *name = form == FORM_MOVE     ? "mov"
                       : form == FORM_RETURN ? "jmp"
                                             : instruction->mnemonic->name;
    g_string_append_printf(text, "%s%s%s", instruction->locked ? "lock " : "", name,
                           conditional ? X86_CONDITION_NAMES[instruction->condition] : "");
    if (form == FORM_EXTEND)
        g_string_append_c(text, "bwlq"[__builtin_ctz((unsigned)instruction->source_size)]);
    if (instruction->destination.kind != 0 && !conditional && form != FORM_FLUSH)
        g_string_append_c(text, "bwlq"[__builtin_ctz((unsigned)instruction->size)]);
}

static void spell(const void *parsed, const Spelling *spelling, GString *text)
{
    const X86Instruction *instruction = parsed;
    X86Form form = instruction->mnemonic->form;
    spell_mnemonic(instruction, text);
    if (form == FORM_JUMP || form == FORM_JUMP_IF || form == FORM_RETURN) {
        g_string_append_c(text, ' ');
        spell_label(spelling, form == FORM_RETURN ? LABEL_END : instruction->label, text);
    }
    if (instruction->source.kind != 0) {
        g_string_append_c(text, ' ');
        int size = form == FORM_EXTEND ? instruction->source_size : instruction->size;
        spell_operand(&instruction->source, x86_shifts(form) ? 1 : size, spelling, text);
        g_string_append_c(text, ',');
    }
    if (instruction->destination.kind != 0) {
        g_string_append_c(text, ' ');
        spell_operand(&instruction->destination, instruction->size, spelling, text);
    }
}

static int register_in(const Isa *isa, const char *name)
{
    X86Register named = x86_register_named(name);
    return x86_register_exists(named, isa) ? named.number : NONE;
}

static int register_of_64(const char *name)
{
    return register_in(&ISA_X86_64, name);
}

static int register_of_32(const char *name)
{
    return register_in(&ISA_X86, name);
}

static const char *whole_name(int number)
{
    return x86_register_name(number, 8);
}

static const char *intel_name(int number)
{
    static const char *const NAMES[] = {"EAX", "EBX", "ECX", "EDX", "ESI", "EDI", "EBP", "ESP"};
    return NAMES[number];
}

/* lfence and sfence order nothing that ordinary accesses do not keep in order anyway. */
static const Barrier ATT_BARRIERS[] = {
    {"sfence", KEEPS_WW, 1}, {"mfence", KEEPS_ALL, 4}, {NULL, 0, 0}};
static const Barrier INTEL_BARRIERS[] = {
    {"SFENCE", KEEPS_WW, 1}, {"MFENCE", KEEPS_ALL, 4}, {NULL, 0, 0}};

const Isa ISA_X86_64 = {"x86_64",   ATT_BARRIERS, register_of_64, whole_name,
                        whole_name, x86_read,     spell};
const Isa ISA_X86 = {"x86_64",   INTEL_BARRIERS, register_of_32, intel_name,
                     whole_name, x86_read,       spell};
