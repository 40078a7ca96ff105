/* The values of --fence. */
#pragma once

#include "base/error.h"
#include "memory/event.h"

typedef enum {
    FENCE_NONE,
    FENCE_ACQREL,
    FENCE_AS_WRITTEN,
    FENCE_SEQCST,
    FENCE_MFENCE,
    FENCE_PLAIN,
    FENCE_FULL,
    FENCE_COUNT
} Fence;

typedef enum { FENCED_LOCK = 1, FENCED_C_TEST = 2, FENCED_ASSEMBLY_TEST = 4 } FencedSubject;

/* Indexed by Fence, and ended by NULL. */
extern const char *const FENCE_NAMES[];

/* Fails, saying why, when `fence` means nothing for that kind of subject. */
bool fence_applies(Fence fence, FencedSubject subject, GError **error);

/* Whether it keeps accesses atomic, and takes some of their ordering away. */
bool fence_weakens(Fence fence);

/* The order that an access or fence of this kind has under `fence`. */
Order fence_changed_order(Fence fence, EventKind kind, Order order);
