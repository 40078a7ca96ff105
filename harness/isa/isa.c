#include "isa/isa.h"

const Barrier *barrier_full(const Barrier *barriers)
{
    while (barriers[1].text != NULL)
        barriers++;
    return barriers;
}

void spell_label(const Spelling *spelling, int label, GString *text)
{
    if (label == LABEL_END)
        g_string_append_printf(text, "%send", spelling->label_prefix);
    else
        g_string_append_printf(text, "%s%d", spelling->label_prefix, label);
}

void isa_spell(const Isa *isa, const ThreadCode *code, int statement, const Spelling *spelling,
               GString *text)
{
    const void *instruction = code->statements[statement].instruction;
    if (instruction != NULL && !g_str_has_suffix(code->statements[statement].text, ":")) {
        isa->spell(instruction, spelling, text);
        return;
    }
    const Op *op = code->ops;
    while (op->statement != statement)
        op++;
    g_assert(op->action == DO_LABEL);
    spell_label(spelling, op->target, text);
    g_string_append_c(text, ':');
}
