/* Changes to a lock's fences and orders, made in the model without compiling again. */
#pragma once

#include "lock/explore/threads/automaton.h"
#include "memory/fence.h"

typedef struct {
    Fence fence;
    /* Optional. Sees each fence, fence point and atomic access, once `fence` has been applied, and
     * may change its orders. A fence point is ORDER_RELAXED until it is given a fence, and stays a
     * step of the search only if this returns true. */
    bool (*edit)(void *context, const Site *site, Event *event);
    void *context;
} Variant;

/* The node's event with the variant's orders. A fence that does nothing is ORDER_RELAXED. */
Event variant_event(const Variant *variant, const Node *node);
