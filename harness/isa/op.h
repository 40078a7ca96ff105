/* The few operations to which every instruction and C statement is lowered.
 *
 * Dependencies are syntactic, and flow through variables. An op's result depends on all that its
 * operands depend on, and on the event that the op makes. So `x ^ x` is 0 and still depends on x.
 * An access has an address dependency through `address`, and a data dependency through `right`. */
#pragma once

#include "isa/tags.h"
#include "isa/value.h"
#include "memory/event.h"

/* The label of the end of the thread. */
enum { LABEL_END = -1 };

typedef enum {
    DO_COMPUTE,      /* result = left operation right */
    DO_FLAGS,        /* result = the flags that the same computation would set */
    DO_PICK,         /* result = right; it has only Arm's "pick" dependency on left */
    DO_CHOOSE,       /* result = 0 or 1, as the machine likes */
    DO_ASSUME,       /* unless left is not 0, this is no execution */
    DO_LABEL,        /* `target` is its number */
    DO_BRANCH,       /* to `target` if left is not 0: a label's number, or once sealed its index */
    DO_FENCE,        /* `order` is that of the strongest C11 fence that it could stand for */
    DO_LOAD,         /* result = *address */
    DO_STORE,        /* *address = right */
    DO_UPDATE,       /* atomically, result = *address and *address = result operation right */
    DO_COMPARE_SWAP, /* atomically, result = *address and, if that is left, *address = right */
    DO_MARK, /* a kernel lock or SRCU event, at `address` and of value `right`; it touches no memory
              */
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

/* The pairs of accesses, earlier then later, that a barrier keeps in order. */
enum { KEEPS_RR = 1, KEEPS_RW = 2, KEEPS_WR = 4, KEEPS_WW = 8, KEEPS_ALL = 15 };

/* How far the control dependency of a branch reaches. */
typedef enum {
    CONTROL_ONWARDS, /* to the end of the thread, as in machine code */
    CONTROL_TO_JOIN, /* to `join`, where the C statement ends */
    CONTROL_NONE,    /* the branch is a step inside one instruction */
} ControlReach;

typedef struct {
    Action action;
    Operator operation;
    IntType type; /* of the access and the result */
    Order order;  /* in machine code, accesses are ORDER_PLAIN and `tags` say the rest */
    Order failure_order;
    bool weak; /* a non-temporal store, or a compare-and-swap that may fail for no reason */
    /* A DO_STORE or DO_MARK with this sets `result` to `left`, which then depends on its event. */
    bool yields;
    /* 0, or 1 or 2 for each half of a register pair. A DO_STORE is one read-modify-write with the
     * thread's latest DO_LOAD of the same `link`. The ops before it have seen to it that there is
     * one, at the same address, and have chosen whether a store-conditional fails. */
    uint8_t link;
    bool same_instruction; /* as the access before it, and in no order with that one */
    uint8_t keeps; /* what a DO_FENCE orders, where that is known better than from `order` */
    Value address, left, right;
    int result;
    int swapped; /* the variable that says whether a compare-and-swap succeeded */
    int target;
    ControlReach control;
    int join; /* a label's number, or once sealed its index */
    int statement;
    Tags tags, write_tags; /* the second is for the write of a DO_UPDATE or DO_COMPARE_SWAP */
    /* What the kernel's .def file puts in braces, such as "once": interned strings, or NULL. */
    const char *annotation, *write_annotation;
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

static inline bool op_accesses(const Op *op)
{
    return op_reads(op) || op_writes(op) || op->action == DO_MARK;
}

/* Whether all it does is to set `result`. */
static inline bool op_is_pure(const Op *op)
{
    return op->action == DO_COMPUTE || op->action == DO_FLAGS || op->action == DO_PICK ||
           op->action == DO_CHOOSE;
}

static inline bool op_has_result(const Op *op)
{
    return op_is_pure(op) || op_reads(op) || op->yields;
}

/* Of an op that accesses memory or is a fence. */
static inline EventKind op_event_kind(const Op *op)
{
    if (op_reads(op))
        return op_writes(op) ? EVENT_UPDATE : EVENT_LOAD;
    return op_writes(op) ? EVENT_STORE : EVENT_FENCE;
}

/* The weakest C11 fence that keeps those pairs in order. */
static inline Order order_keeping(unsigned keeps)
{
    if (keeps & KEEPS_WR)
        return ORDER_SEQ_CST;
    if (keeps & KEEPS_WW)
        return keeps & KEEPS_RR ? ORDER_ACQ_REL : ORDER_RELEASE;
    return keeps != 0 ? ORDER_ACQUIRE : ORDER_RELAXED;
}
