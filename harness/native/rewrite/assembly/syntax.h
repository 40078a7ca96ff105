/* How the compiler and the assembler spell inline assembly for each instruction set. */
#pragma once

#include "isa/isa.h"

enum { ALIAS_LINES = 6 };

/* A line that the instruction set's reader does not take, and the lines that stand for it. In
 * those, '*' is what the pattern's first '*' matched, and the operand %[@] is a spare register. A
 * line that starts with '{' is C, in which '@' is that register. */
typedef struct {
    const char *pattern; /* in lower case, with no space after a comma */
    const char *lines[ALIAS_LINES];
} AsmAlias;

typedef struct {
    const Isa *isa;
    const char *comment;          /* starts one that lasts to the end of the line */
    const char *register_letters; /* of constraints, as the next three */
    const char *fixed_letters;    /* for one register each, in the order of their numbers */
    const char *memory_letters;
    const char *constant_letters;
    const char *address_brackets;
    const char *set_if; /* sets %[@] from the condition '*', for an output such as "=@ccz" */
    int last_register;
    bool extends_sign; /* of every 32-bit value in a register */
    const AsmAlias *aliases;
} AsmSyntax;

enum { ASM_SYNTAX_COUNT = 3 };

/* This machine's comes first. */
const AsmSyntax *asm_syntax(int index);

/* The number of the register that `word` names, or NONE. */
int syntax_register_named(const AsmSyntax *syntax, const char *word);

static inline bool syntax_is_x86(const AsmSyntax *syntax)
{
    return syntax->isa == &ISA_X86_64;
}
