/* What the generated code and the runner agree on.
 *
 * Each location has a lane of memory, which holds its copies for one round of iterations, `spacing`
 * bytes apart. So one register addresses every location of an iteration. */
#pragma once

#include "litmus/load/test.h"

enum {
    LANE_SIZE = 1 << 16,
    /* The gap keeps one iteration's locations in different cache sets, and from looking alike to a
     * processor that compares only the low 12 bits of addresses. */
    LANE_STRIDE = LANE_SIZE + 11 * 128,
    ROUND_LIMIT = 4096, /* iterations */
};

/* Runs one thread's part of `count` iterations, and idles for `pace` turns after each. For each it
 * appends to `results` the thread's registers, in the order of the test's columns. The
 * results start as zeros and a zero is not stored, which leaves more of the store buffer to the
 * test. */
typedef void ThreadFunction(char *memory, uint64_t *results, uint64_t count, uint64_t spacing,
                            uint64_t pace);

/* The symbol of a ThreadFunction, from the test's number in its library and the thread's. */
#define THREAD_SYMBOL "test%d_P%d"

/* How far a model's address lies from the start of its iteration's memory. */
static inline int64_t lane_offset(uint64_t address)
{
    return (int64_t)address_location(address) * LANE_STRIDE + address_offset(address);
}
