/* A reachable state, many entries into a run, from which a search can start. */
#pragma once

#include "native/probe/probe.h"

typedef enum { PHASE_OUTSIDE, PHASE_TRYING, PHASE_INSIDE, PHASE_LEAVING } Phase;

/* Where a thread is on its way round, and how it went for the lock. */
typedef struct {
    Phase phase;
    Way way;
} Progress;

/* A Suspended that outlasts later calls of the probe. */
typedef struct {
    GByteArray *bytes;
    const char *stack; /* where they were copied from */
    Event event;
    const void *callers[PROBE_CALL_DEPTH];
    const CallPath *calls;
    unsigned nodes_in_use;
    Progress progress;
} SavedThread;

typedef struct {
    char *address; /* a multiple of eight */
    uint64_t value;
} MemoryWord;

typedef struct {
    uint64_t entries; /* made so far */
    GArray *words;    /* the MemoryWords touched so far; the rest are as lock_init left them */
    SavedThread threads[MODEL_THREAD_LIMIT];
} Origin;

Origin *origin_new(void);
void origin_free(Origin *origin);
void origin_copy(Origin *into, const Origin *from, int threads);

/* What up to 16 bytes hold at the origin, or after lock_init if that is NULL. */
WideValue origin_peek(const Origin *origin, const char *address, uint64_t size);

/* Leaves saved->progress alone. */
void saved_thread_set(SavedThread *saved, const Suspended *suspended);
Suspended saved_thread_get(const SavedThread *saved);

/* A thread's progress at `event`, which it came to by replying `reply` at an event of `before`. */
Progress progress_at(const Event *event, Progress before, Reply reply);

/* The way that is the `choice`th of those that an EVENT_REQUEST offers, and their number. */
Way request_way(const Event *request, int choice);
int request_way_count(const Event *request);
