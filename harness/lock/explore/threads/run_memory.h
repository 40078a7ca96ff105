/* The memory of a simulated run under sc, which is kept as an Origin's words. */
#pragma once

#include "base/key_set.h"
#include "lock/explore/threads/origin.h"

typedef struct {
    GArray *words;
    KeySet numbers; /* of the words, by address */
    uint64_t hash;  /* of their values */
} RunMemory;

void run_memory_init(RunMemory *memory, Origin *origin);
void run_memory_clear(RunMemory *memory);

/* False for an atomic access that is misaligned, and for part of another thread's stack that no
 * search has reached: the owner's stores to it are not in this memory. */
bool run_memory_takes(const Event *event);

/* Makes the access, or the first word of a plain one. Sets `written` if the reply has `wrote`. */
Reply run_memory_access(RunMemory *memory, Event event, WideValue *written);
