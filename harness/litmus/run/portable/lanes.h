/* The memory that one instance of a test runs in, and the registers that its threads leave. */
#pragma once

#include "litmus/run/portable/histogram.h"

typedef struct {
    const TestShape *test;
    char *memory;
    uint64_t *results[SHAPE_THREAD_LIMIT];
    size_t result_widths[SHAPE_THREAD_LIMIT];
} Lanes;

/* These two are for a child process: they end it when there is no memory to be had, and what they
 * map lasts as long as it does. */
void *map_on_node(size_t size, int node);
Lanes lanes_open(const TestShape *test, int node);

/* Gives the first `count` copies of a location their initial value. */
void lanes_reset(const Lanes *lanes, int location, size_t count, size_t spacing);

void lanes_find_values(const Lanes *lanes, size_t spacing, RoundValues *values);

/* The nanoseconds that an iteration of one thread takes with no other running and its memory in
 * the cache. Not for a test that loops: the thread could wait for another. */
double lanes_time_alone(const Lanes *lanes, int thread);
