/* The memory that one instance of a test runs in, and the registers that its threads leave. */
#pragma once

#include "litmus/run/portable/histogram.h"

typedef struct {
    const TestShape *test;
    char *memory;
    uint64_t *results[SHAPE_THREAD_LIMIT];
    size_t result_widths[SHAPE_THREAD_LIMIT];
} Arena;

/* These two are for a child process: they end it when there is no memory to be had, and what they
 * map lasts as long as it does. */
void *map_on_node(size_t size, int node);
Arena arena_open(const TestShape *test, int node);

/* Gives the first `count` copies of a location their initial value. */
void arena_reset(const Arena *arena, int location, size_t count, size_t spacing);

void arena_find_values(const Arena *arena, size_t spacing, RoundValues *values);

/* The nanoseconds that an iteration of one thread takes with no other running and its memory in
 * the cache. Not for a test that loops: the thread could wait for another. */
double arena_time_alone(const Arena *arena, int thread);
