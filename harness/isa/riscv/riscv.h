/* RV64's integer instructions: I, M, A, Zabha, Zacas, Zalasr, Zba, Zbb, Zbs and Zicond. */
#pragma once

#include "isa/reader.h"

typedef struct RiscvMnemonic RiscvMnemonic;

/* An instruction whose mnemonic has been read. */
typedef struct {
    Reader reader;
    Assembler *assembler;
    const RiscvMnemonic *mnemonic;
    IntType type;
    bool acquires, releases;
} Riscv;

enum {
    RISCV_IMMEDIATE = 1,      /* the last operand is a constant */
    RISCV_SWAPPED = 2,        /* the two sources change places */
    RISCV_ZERO = 4,           /* there is one source; the other is 0 */
    RISCV_INVERTED = 8,       /* the second source is inverted */
    RISCV_ORDERED = 16,       /* may end in .aq, .rl or both */
    RISCV_SIZED = 32,         /* has .b, .h, .w or .d before that */
    RISCV_UNSIGNED_WORD = 64, /* the first source is its low 32 bits */
};

struct RiscvMnemonic {
    const char *name; /* NULL ends a table */
    void (*read)(Riscv *riscv);
    Operator operation;
    IntType type;
    unsigned flags;
    int argument;
};

extern const RiscvMnemonic RISCV_ACCESSES[], RISCV_ARITHMETIC[];

/* These read a register. x0 is the constant 0 as a source, and a temporary as a destination. */
Value riscv_source(Riscv *riscv);
int riscv_destination(Riscv *riscv); /* and the comma after it */
int riscv_register(Riscv *riscv);    /* its number */

Value riscv_value_of(Riscv *riscv, int number);
int riscv_variable_of(Riscv *riscv, int number);
