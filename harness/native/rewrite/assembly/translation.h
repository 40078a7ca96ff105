/* What the steps of translating one inline assembly statement share.
 * The translation keeps each register and operand in a cell: the C variable fenceline_<number>.
 * Its labels are fenceline_at_<number>: those of the lines, then of the exits, then of the end. */
#pragma once

#include "isa/assembler.h"
#include "native/rewrite/assembly/lines.h"

/* The machine's registers come first, by their numbers. */
enum {
    CELL_FLAGS = REGISTER_LIMIT,
    CELL_RESERVATION,
    CELL_RESERVED_VALUE,
    CELL_RESERVED_WITH_ACQUIRE,
    CELL_SPARE,
    FIRST_OPERAND_CELL,
    CELL_COUNT = FIRST_OPERAND_CELL + ASM_OPERAND_LIMIT,
};

typedef enum { HELD_IN_REGISTER, HELD_AS_CONSTANT, HELD_IN_MEMORY } Holding;

typedef struct {
    Holding holding;
    int cell; /* of the value, or of the address of one in memory */
} Binding;

/* For each cell, the bits that nothing has set. */
typedef struct {
    uint64_t bits[CELL_COUNT];
} Unset;

typedef struct {
    const AsmStatement *statement;
    const AsmSyntax *syntax;
    GArray *lines;
    Binding bindings[ASM_OPERAND_LIMIT];
    bool uses[CELL_COUNT];
    Unset unset;
    unsigned marks;
} Translation;

/* One line with a real register in the place of each operand, for an instruction set's reader. */
typedef struct {
    GString *text;
    int cells[REGISTER_LIMIT]; /* that each register stands for */
    int target;                /* the label that the word TARGET_WORD stands for, or NONE */
    int sizing_operand;        /* whose C type gave a register its size, or NONE */
    int constant_register;     /* which stands for a constant, or NONE */
} Instance;

#define TARGET_WORD "target"

/* Fills in the bindings. False if a constraint asks for something other than an integer register,
 * a constant or memory. */
bool bind_operands(Translation *translation);

/* Appends the C that fills the cells from the inputs, or the outputs from the cells. */
void write_inputs(Translation *translation, GString *out);
void write_outputs(Translation *translation, GString *out);

/* Takes `size` for that of a register whose size is its C type's. The caller frees the text. False
 * if the line names an operand that there is not. */
bool instantiate(const Translation *translation, int line, int size, Instance *instance);

/* The cell of each of the code's variables, or NONE for a temporary. */
void variable_cells(const ThreadCode *code, const Instance *instance, int *cells);

/* Follows the code. False if something that was never set steers it or reaches memory. */
bool follow_unset(const ThreadCode *code, const int *cells, Unset *unset);

/* Appends a block of C. Label 0 of the code is `target`. False if C has no such access. */
bool write_ops(Translation *translation, const ThreadCode *code, const int *cells, int target,
               GString *out);
