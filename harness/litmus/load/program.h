/* One thread of a litmus test, lowered to the few operations that the models know. */
#pragma once

#include "memory/event.h"

#include <stdbool.h>
#include <stdint.h>

/* A branch to this label ends the thread. */
enum { LABEL_END = -1 };

enum { NONE = -1, VARIABLE_LIMIT = 64, STATEMENT_LIMIT = 1000, OP_LIMIT = 16000 };

typedef struct {
    int size; /* in bytes; 0 until declared or inferred */
    bool is_signed;
} IntType;

#define TYPE_INT ((IntType){4, true})
#define TYPE_WORD ((IntType){8, true})

/* Cuts `value` down to `type`, and extends it to 64 bits again. */
static inline uint64_t int_convert(uint64_t value, IntType type)
{
    unsigned spare = (64U - 8U * (unsigned)type.size) & 63U;
    return type.is_signed ? (uint64_t)((int64_t)(value << spare) >> spare)
                          : value << spare >> spare;
}

typedef enum {
    OPERATOR_RIGHT, /* the right operand, unchanged */
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_AND,
    OPERATOR_OR,
    OPERATOR_XOR,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_REMAINDER,
    OPERATOR_SHIFT_LEFT,
    OPERATOR_SHIFT_RIGHT,
    OPERATOR_EQUAL,
    OPERATOR_UNEQUAL,
    OPERATOR_LESS,
    OPERATOR_AT_MOST,
    OPERATOR_GREATER,
    OPERATOR_AT_LEAST,
    OPERATOR_SUBTRACT_FROM, /* right - left */
    OPERATOR_CONDITION,     /* whether the x86 flags on the left meet a condition code */
    OPERATOR_COUNT
} Operator;

/* The x86 flags, as DO_FLAGS packs them. */
enum { FLAG_CARRY = 1, FLAG_ZERO = 2, FLAG_SIGN = 4, FLAG_OVERFLOW = 8 };

typedef enum {
    DO_COMPUTE,      /* result = left operation right */
    DO_FLAGS,        /* result = the x86 flags that the same computation would set */
    DO_LABEL,        /* `target` is its number */
    DO_BRANCH,       /* to `target` if left is not 0: a label's number, or once sealed its index */
    DO_FENCE,        /* mfence is seq_cst, sfence release and lfence acquire */
    DO_LOAD,         /* result = *address */
    DO_STORE,        /* *address = right */
    DO_UPDATE,       /* atomically, result = *address and *address = result operation right */
    DO_COMPARE_SWAP, /* atomically, result = *address and, if that is left, *address = right */
} Action;

typedef struct {
    bool is_variable;
    uint64_t number; /* the constant, or the variable's index */
} Value;

static inline Value constant(uint64_t number)
{
    return (Value){false, number};
}

static inline Value variable(int index)
{
    return (Value){true, (uint64_t)index};
}

typedef struct {
    Action action;
    Operator operation;
    IntType type; /* of the access and the result */
    Order order;
    Order failure_order;
    bool weak; /* a non-temporal store, or a compare-and-swap that may fail for no reason */
    Value address, left, right;
    int result;
    int swapped; /* the variable that says whether a compare-and-swap succeeded */
    int target;
    int statement;
    /* Set by sealing: from here on, the variables that matter and the locations within reach. */
    uint64_t live, may_read, may_write;
} Op;

static inline bool op_reads(const Op *op)
{
    return op->action == DO_LOAD || op->action == DO_UPDATE || op->action == DO_COMPARE_SWAP;
}

static inline bool op_writes(const Op *op)
{
    return op->action == DO_STORE || op->action == DO_UPDATE || op->action == DO_COMPARE_SWAP;
}

/* Of an op that accesses memory or is a fence. */
static inline EventKind op_event_kind(const Op *op)
{
    if (op_reads(op))
        return op_writes(op) ? EVENT_UPDATE : EVENT_LOAD;
    return op_writes(op) ? EVENT_STORE : EVENT_FENCE;
}

/* An integer, or a pointer to one through `stars` levels. */
typedef struct {
    IntType base;
    int stars;
} Type;

static inline IntType type_stored(Type type)
{
    return type.stars > 0 ? TYPE_WORD : type.base;
}

typedef struct {
    char *name; /* a temporary's starts with '#' */
    Type type;
    int widest; /* x86 write, which stands in for a missing declaration */
    uint64_t initial;
} Register;

typedef struct {
    char *text;
    int line;
    struct X86Instruction *instruction; /* NULL in C */
} Statement;

typedef struct {
    Register *variables;
    Statement *statements;
    Op *ops; /* once sealed, ops[op_count] marks the end */
    int variable_count, statement_count, op_count, label_count;
    uint64_t observed; /* the variables that the final state includes */
    bool loops;
} ThreadCode;

void program_clear(ThreadCode *program);

int program_find_variable(const ThreadCode *program, const char *name); /* or NONE */

/* Finds or adds a variable. NONE at VARIABLE_LIMIT. */
int program_variable(ThreadCode *program, const char *name);

void program_add_statement(ThreadCode *program, Statement statement); /* takes its contents */
void program_add_op(ThreadCode *program, Op op);

/* Resolves labels and works out what each op can still reach. */
void program_seal(ThreadCode *program);
