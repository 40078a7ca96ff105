/* A semaphore with a name, whose holders and waiters appear in the resource-allocation graph. */
#pragma once

#include "scenario/scenario.h"
#include "semaphore.h"

typedef struct {
    ResourceType type;
    Semaphore free;
} Resource;

#define RESOURCE(name, instances)                                                                  \
    {                                                                                              \
        {name, instances}, SEMAPHORE(instances)                                                    \
    }

static inline void take(Resource *resource)
{
    note_request(&resource->type);
    semaphore_wait(&resource->free);
    note_grant(&resource->type);
}

static inline bool try_take(Resource *resource)
{
    bool taken = semaphore_try_wait(&resource->free);
    if (taken)
        note_grant(&resource->type);
    return taken;
}

static inline void give_back(Resource *resource)
{
    note_release(&resource->type);
    semaphore_signal(&resource->free);
}

/* One job that takes its resources one at a time, and holds the first while it awaits the second.
 */
static inline void work_with_both(Resource *first, Resource *second)
{
    take(first);
    doze(300e-6);
    take(second);
    doze(30e-6);
    give_back(second);
    give_back(first);
    completed();
}
