/* One thread of a litmus test, or one piece of inline assembly: its text and its ops. */
#pragma once

#include "isa/location.h"
#include "isa/op.h"

enum { VARIABLE_LIMIT = 64, STATEMENT_LIMIT = 1000, OP_LIMIT = 16000 };

/* The variable that holds the condition flags. */
#define FLAGS_VARIABLE "#flags"

/* The variable that holds what a load-exclusive has reserved. */
#define RESERVATION_VARIABLE "#reserved"

typedef struct {
    char *name; /* a temporary's starts with '#' */
    int number; /* of the machine's register that it is, or NONE */
    Type type;
    int widest; /* x86 write, which stands in for a missing declaration */
    uint64_t initial;
} Register;

typedef struct {
    char *text;
    int line;
    struct X86Instruction
        *instruction; /* as its instruction set parsed it, in one piece; NULL for C and labels */
} Statement;

typedef struct {
    Register *variables;
    Statement *statements;
    Op *ops; /* once sealed, ops[op_count] marks the end */
    int variable_count, statement_count, op_count, label_count;
    uint64_t observed; /* the variables that the final state includes */
    bool loops;
} ThreadCode;

void code_clear(ThreadCode *code);

int code_find_variable(const ThreadCode *code, const char *name); /* or NONE */

/* Finds or adds a variable. NONE at VARIABLE_LIMIT. */
int code_variable(ThreadCode *code, const char *name);

void code_add_statement(ThreadCode *code, Statement statement); /* takes its contents */
void code_add_op(ThreadCode *code, Op op);

/* Resolves labels and works out what each op can still reach. */
void code_seal(ThreadCode *code);
