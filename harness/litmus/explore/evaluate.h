/* The part of an op's meaning that is the same under every model. */
#pragma once

#include "litmus/load/test.h"

static inline uint64_t value_of(Value value, const uint64_t *variables)
{
    return value.is_variable ? variables[value.number] : value.number;
}

static inline bool op_is_local(const Op *op)
{
    return !op_reads(op) && !op_writes(op) && op->action != DO_FENCE;
}

static inline bool op_jumps_back(const Op *op, int position)
{
    return op->action == DO_BRANCH && op->target <= position;
}

/* Runs the local op at `position`, and returns the next position; NONE if a division faults. */
int run_local_op(const ThreadCode *program, int position, uint64_t *variables);

/* Whether an op that writes stores anything, given the value it read; and then, what. */
bool op_stores(const Op *op, const uint64_t *variables, uint64_t old, uint64_t *stored);

/* Gives an op that reads its results. */
void op_deliver(const Op *op, uint64_t *variables, uint64_t old, bool stored);

/* Why an op cannot be modelled, for the caller to free. */
char *describe_fault(const Test *test, int thread, const Op *op);
