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
} Variant;

/* The node's event with the variant's orders. A fence that does nothing is ORDER_RELAXED. */
Event variant_event(const Variant *variant, const Node *node);
