/* A resource-allocation graph: who holds and who awaits each resource. */
#pragma once

#include "scenario/scenario.h"

enum { RESOURCE_LIMIT = 8 };

typedef enum { HOLDS, AWAITS, RELATION_COUNT } Relation;

typedef struct {
    int resources;
    const ResourceType *types[RESOURCE_LIMIT];
    int edges[RELATION_COUNT][SCENARIO_THREAD_LIMIT][RESOURCE_LIMIT]; /* counted in instances */
} Allocation;

/* The index of `type`, which is added if it is new. Aborts beyond RESOURCE_LIMIT. */
int allocation_resource(Allocation *graph, const ResourceType *type);

/* Whether the thread awaits more of the resource than is free. */
bool allocation_blocks(const Allocation *graph, int thread, int resource);

/* Removes every thread that can finish, frees what it holds, and repeats. Returns a bit for each
 * thread that is left: those are deadlocked. */
unsigned allocation_reduce(const Allocation *graph);

/* Whether that edge exists and lies on a cycle of holding and blocked waiting. */
bool allocation_on_cycle(const Allocation *graph, Relation relation, int thread, int resource);
