/* A test as the runner sees it. This folder needs only libc and pthreads: the same files run tests
 * inside the program and in what `export` writes.
 *
 * Each location has a lane of memory, which holds its copies for one round of iterations, `spacing`
 * bytes apart. So one register addresses every location of an iteration. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/param.h>

enum {
    SHAPE_THREAD_LIMIT = 32,
    SHAPE_LOCATION_LIMIT = 64,
    SHAPE_COLUMN_LIMIT = 128,
    LANE_SIZE = 1 << 16,
    /* The gap keeps one iteration's locations in different cache sets, and from looking alike to a
     * processor that compares only the low 12 bits of addresses. */
    LANE_STRIDE = LANE_SIZE + 11 * 128,
    ROUND_LIMIT = 4096, /* iterations */
    /* In a final state, a pointer to location n is the first plus n times the second. */
    STATE_FIRST_ADDRESS = 0x5ad00000,
    STATE_ADDRESS_SPAN = 0x1000,
};

/* Runs one thread's part of `count` iterations, and idles for `pace` turns after each. For each it
 * appends to `results` the thread's registers, in the order of the test's columns. The
 * results start as zeros and a zero is not stored, which leaves more of the store buffer to the
 * test. */
typedef void ThreadFunction(char *memory, uint64_t *results, uint64_t count, uint64_t spacing,
                            uint64_t pace);

typedef struct {
    ThreadFunction *code;
    uint64_t may_write; /* a bit for each location */
} ThreadShape;

typedef struct {
    int words;
    const uint64_t *initial;
} LocationShape;

/* A place that starts with a pointer in it. Offsets count from the start of an iteration. */
typedef struct {
    int offset, size, pointee_offset;
} PointerShape;

/* One value of a final state. */
typedef struct {
    int thread; /* whose register it is, or -1 for the memory at `offset` */
    int offset, size;
    bool is_signed;
} ColumnShape;

typedef struct {
    int thread_count, location_count, pointer_count, column_count;
    bool has_pointers; /* whether an address is ever used as a value */
    bool loops;
    const ThreadShape *threads;
    const LocationShape *locations;
    const PointerShape *pointers;
    const ColumnShape *columns;
} TestShape;

/* The closest that two copies of every location can lie. */
static inline uint16_t shape_least_spacing(const TestShape *test)
{
    uint16_t spacing = 8;
    for (int i = 0; i < test->location_count; i++)
        while (spacing < 8 * test->locations[i].words)
            spacing *= 2;
    return spacing;
}
