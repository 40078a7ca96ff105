/* Builds a thread's code while its text is read. Errors go to the scanner; a function that meets a
 * limit fails it, and still returns an index that is valid. */
#pragma once

#include "isa/isa.h"
#include "isa/scanner.h"

/* The locations of a test, which its threads share. */
typedef struct {
    Location *locations; /* LOCATION_LIMIT of them */
    int *count;
    bool *addresses_escape; /* set when an instruction takes a location's address */
} Symbols;

struct Assembler {
    const Isa *isa; /* NULL in C */
    Scanner *scanner;
    ThreadCode *code;
    Symbols symbols;
    bool relaxes;    /* takes acquire and release off the instructions that it reads */
    bool is_inline;  /* the text is a C file's, so as GNU as takes it, and is never spelled again */
    int temporaries; /* in use by this statement */
    GArray *labels;  /* those with names */
};

int symbols_find(const Symbols *symbols, const char *name); /* or NONE */

/* These find or add. */
int symbols_location(const Symbols *symbols, Scanner *scanner, const Token *name);
int asm_variable(Assembler *assembler, const char *name);
int asm_register(Assembler *assembler, int number); /* its variable */
int asm_label(Assembler *assembler, const Token *name);

int asm_temporary(Assembler *assembler);

/* Adds an op to the statement that will be added next. */
void asm_add(Assembler *assembler, Op op);
void asm_add_statement(Assembler *assembler, Statement statement);

Value asm_compute_into(Assembler *assembler, int result, IntType type, Value left,
                       Operator operation, Value right);
Value asm_compute(Assembler *assembler, IntType type, Value left, Operator operation, Value right);
Value asm_convert(Assembler *assembler, IntType type, Value value);
Value asm_choose(Assembler *assembler);

int asm_new_label(Assembler *assembler);
void asm_place(Assembler *assembler, int label);
void asm_branch(Assembler *assembler, Value when, int label);

/* A branch between the steps of one instruction, on which nothing has a control dependency. */
void asm_skip(Assembler *assembler, Value when, int label);

static inline bool asm_at_end(const Scanner *scanner)
{
    return scan_at(scanner, "|") || scan_at(scanner, ";") || scanner->token.kind == TOKEN_END;
}

/* Reads labels and at most one instruction, up to a '|', a ';' or the end. The scanner must echo.
 */
void asm_read_cell(Assembler *assembler);

/* Adds the statement of one instruction that is known to be right, such as a barrier. */
void asm_read_text(const Isa *isa, ThreadCode *code, const char *text, int line);

/* Fails if a label was used and not defined. Frees what the assembler holds. */
void asm_finish(Assembler *assembler);
