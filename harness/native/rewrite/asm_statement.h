/* An inline assembly statement, taken apart. */
#pragma once

#include "native/rewrite/tokens.h"

typedef struct {
    char *name; /* in [brackets], or NULL */
    char *constraint;
    char *expression;
    bool output;
} AsmOperand;

typedef struct {
    GString *template;
    GArray *operands;
    bool clobbers_memory;
} AsmStatement;

/* `open` is the parenthesis after `asm` and its qualifiers. */
AsmStatement asm_parse(const Token *open);
void asm_clear(AsmStatement *statement);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(AsmStatement, asm_clear)

/* In lower case with single spaces, and each operand spelled rN or mN by its constraint. The caller
 * frees them with g_strfreev. */
char **asm_instructions(const AsmStatement *statement);

/* The first number in `text`, as of "r2"; G_MAXUINT64 if it has none. */
guint64 asm_operand_number(const char *text);

/* The operand in %eax; past the last if there is none. */
guint64 asm_eax_operand(const AsmStatement *statement);

/* An operand, the expression that its register holds on entry, and the one that takes its result.
 * Each may be NULL. */
const AsmOperand *asm_operand(const AsmStatement *statement, guint64 index);
const char *asm_input(const AsmStatement *statement, guint64 index);
const char *asm_output(const AsmStatement *statement, guint64 index);
