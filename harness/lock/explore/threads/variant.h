/* Changes to a lock's fences and orders, made in the model without compiling again. */
#pragma once

#include "lock/explore/threads/automaton.h"
#include "memory/fence.h"

/* Each array holds line numbers, and may be NULL. */
typedef struct {
    Fence fence;
    const GArray *points;  /* fence points that stay as steps, whether or not they are added */
    const GArray *added;   /* those of them that get a full fence */
    const GArray *removed; /* lines whose own fences go */
    /* Optional. Sees each fence, fence point and atomic access, once `fence` has been applied, and
     * may change its orders. A fence point is ORDER_RELAXED until it is given a fence, and stays a
     * step of the search only if this returns true. */
    bool (*edit)(void *context, const Site *site, Event *event);
    void *context;
} Variant;

/* The node's event with the variant's orders. A fence that does nothing is ORDER_RELAXED. */
Event variant_event(const Variant *variant, const Node *node);
