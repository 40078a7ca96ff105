/* Gives each access of a cycle its location and value, so that one final state proves the cycle.
 *
 * The edges that keep to a location form an unbroken stretch. Along it each write takes a new
 * value, and each read must return the latest write's, or 0 before the first. The stretch is then
 * the location's coherence order, if the last write's value is the one that remains and the order
 * of the others is witnessed. */
#pragma once

#include "litmus/generate/cycle.h"

typedef struct {
    int location;
    int before;         /* what the location holds when the access comes */
    int operand, after; /* of a write */
} AccessValues;

typedef struct {
    int writes;
    int values[CYCLE_LIMIT]; /* in coherence order */
    bool needs_observer;     /* nothing else shows the order of the writes before the last */
} LocationValues;

typedef struct {
    AccessValues accesses[CYCLE_LIMIT]; /* of the access that each edge leaves */
    LocationValues locations[CYCLE_LIMIT];
    int location_count;
} CycleValues;

void cycle_values(const Cycle *cycle, CycleValues *values);
