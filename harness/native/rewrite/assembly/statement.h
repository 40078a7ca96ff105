/* An inline assembly statement, taken apart. */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum { ASM_OPERAND_LIMIT = 30, ASM_LINE_LIMIT = 1000 };

typedef struct {
    char *name; /* in [brackets], or NULL */
    char *constraint;
    char *expression;
    char *variable_register; /* where the expression is a `register` variable that names one */
    bool output;
} AsmOperand;

typedef struct {
    GString *template; /* a register's '%' is doubled, even where the source has no operands */
    AsmOperand operands[ASM_OPERAND_LIMIT];
    int operand_count;
    GPtrArray *exits; /* the labels of an `asm goto` */
    bool clobbers_memory;
    bool is_unreadable; /* as when an operand holds more assembly */
} AsmStatement;

/* Appends one C expression: the same effect in builtins, or a refusal. */
void asm_translate(const AsmStatement *statement, GString *out);

/* For assembly outside any function. If it has instructions, appends a C function that refuses in
 * the place of each of its symbols. False, with nothing appended, if it has none. */
bool asm_refuse_functions(const AsmStatement *statement, GString *out);
