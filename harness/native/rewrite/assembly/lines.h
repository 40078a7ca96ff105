/* The template of an inline assembly statement, as a list of labels and instructions. */
#pragma once

#include "native/rewrite/assembly/statement.h"
#include "native/rewrite/assembly/syntax.h"

typedef enum { LINE_LABEL, LINE_INSTRUCTION, LINE_C } AsmLineKind;

typedef struct {
    AsmLineKind kind;
    char *text;
    bool is_out_of_line; /* in another section, which only a jump reaches */
} AsmLine;

/* An array of AsmLine, with comments, alignment and aliases gone, and with a last instruction for
 * each output that is a flag. The caller frees it. */
GArray *asm_lines(const AsmStatement *statement, const AsmSyntax *syntax);

/* The index of the label that `word` names on line `from`, such as "1b" or "retry"; or NONE. */
int asm_find_label(const GArray *lines, int from, const char *word);
