/* A64's user-level integer instructions, with LSE, RCpc and the pairs of each. */
#pragma once

#include "isa/reader.h"

/* The stack pointer is a register like any other here. The zero register is never a variable. */
enum { A64_STACK_POINTER = 31, A64_ZERO_REGISTER };

typedef struct {
    int number;
    int size; /* 4 for W and 8 for X */
} A64Register;

typedef struct A64Mnemonic A64Mnemonic;

/* An instruction whose mnemonic has been read. */
typedef struct {
    Reader reader;
    Assembler *assembler;
    const A64Mnemonic *mnemonic;
    IntType access; /* from an ending such as B or SW; of size 0 where the register decides */
    Tags tags;      /* A, Q and L, from the mnemonic and its ending */
} A64;

enum {
    A64_SIZED = 1,   /* may end in B or H */
    A64_SIGNED = 2,  /* or in SB, SH or SW */
    A64_ORDERED = 4, /* may have A, L or AL before that */
    A64_SETS_FLAGS = 8,
    A64_NO_RESULT = 16, /* it has no destination operand */
    A64_FROM_ZERO = 32, /* it has no first source, which is 0 */
    A64_INVERTS = 64,   /* its second source */
    A64_WITH_SIGN = 128,
    A64_PAIR = 256,
    A64_BASE_ONLY = 512, /* its address is a register and nothing more */
};

struct A64Mnemonic {
    const char *name; /* NULL ends a table */
    void (*read)(A64 *a64);
    unsigned flags;
    Operator operation;
    int argument;
    Tags tags;
    const char *relaxed; /* the mnemonic that does the same without `tags` */
};

extern const A64Mnemonic A64_ACCESSES[], A64_ARITHMETIC[], A64_BITS[], A64_CONTROL[];

static inline bool a64_is(const A64 *a64, unsigned flag)
{
    return (a64->mnemonic->flags & flag) != 0;
}

static inline IntType a64_type(A64Register named)
{
    return (IntType){named.size, false};
}

/* B.EQ and the like. False, having read nothing, for any other mnemonic. */
bool a64_read_conditional_branch(A64 *a64);

A64Register a64_register_named(const char *name); /* its number may be NONE */
bool a64_at_immediate(const A64 *a64);

/* These read an operand; the `next` ones a comma first. */
A64Register a64_register(A64 *a64);
A64Register a64_next_register(A64 *a64);
Value a64_next_source(A64 *a64, int size); /* a register that must be of that size */
uint64_t a64_immediate(A64 *a64);
uint64_t a64_next_immediate(A64 *a64, uint64_t most);

/* Reads what may follow a source or an index, such as ", LSL #2" or ", SXTW", and applies it. */
Value a64_shifted(A64 *a64, Value value, IntType type);

/* The zero register is the constant 0 as a source, and a temporary as a destination. */
Value a64_value(A64 *a64, A64Register named);
int a64_variable(A64 *a64, A64Register named);

/* A write to a W register clears the upper half. */
void a64_write(A64 *a64, A64Register named, Value left, Operator operation, Value right);
void a64_move(A64 *a64, A64Register named, Value value);

int a64_flags(A64 *a64); /* their variable */
void a64_set_flags(A64 *a64, IntType type, Value left, Operator operation, Value right);
