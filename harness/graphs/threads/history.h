/* A thread is a function of the values that it has read, so each history is run once and kept, in a
 * tree for each thread. Any number of searches may walk the trees at once. */
#pragma once

#include "graphs/threads/cells.h"
#include "graphs/verdict.h"

#include <stdatomic.h>

/* How a thread has come back to a point where it has been. */
typedef enum {
    REPEAT_NONE,
    REPEAT_IDLE,     /* it changed no memory on the way round */
    REPEAT_WRITING,  /* it wrote, and may have put everything back */
    REPEAT_COUNTING, /* it raised a count in memory, which it does not act on */
} Repeat;

/* A thread that is stopped at an event, and the answer that brought it there from its parent. */
typedef struct History {
    WideValue answer;  /* the whole cell's value if the parent reads; a choice; a thread's number */
    WideValue written; /* the cell's new value, if the parent is a store or `updated` is set */
    _Atomic(struct History *) children, siblings[2]; /* a digital search tree, by answer */
    struct History *twin; /* whose children it has: itself, or see merging.h */
    const MemoryCell *cell;
    uint8_t kind; /* the EventKind that the graph sees, which for a part of a cell may differ */
    uint8_t thread;
    uint8_t order, failure_order;
    uint8_t repeat;            /* Repeat */
    uint8_t size;              /* the bytes that this access takes */
    bool updated;              /* the parent is an update that wrote */
    bool spurious;             /* the parent is a weak compare-and-swap that failed for no reason */
    bool merges;               /* a store to part of a cell, which reads the rest to keep it */
    bool is_weak;              /* a weak compare-and-swap */
    bool may_wake;             /* a choice between sleeping, and waking for no reason */
    uint8_t spurious_failures; /* so far, at this event's place in the code */
    int depth;
    const struct History *parent;
    const struct History *repeated; /* the ancestor at which its latest round began */
    const struct History *like;     /* what it behaves as: that one, or a child of it */
    const struct History *spawned;  /* the start of the thread that the parent spawns */

    Event event;
    const CallPath *calls;
    Block saved;
    uint64_t state_hash;
    int entries; /* of a lock, so far */
    int spawns;  /* so far */
    /* See loops.h. */
    uint64_t round_hash;
    int equal_rounds, rounds_skipped;
    bool is_shaped_by_loop; /* it would not be the same had the thread come another way */
    uint8_t evidence;       /* LoopEvidence */
    atomic_bool relied_on;
} History;

typedef enum {
    LIMIT_LOOP_ROUNDS,
    LIMIT_RETRIES,
    LIMIT_SPURIOUS_FAILURES,
    LIMIT_SPURIOUS_WAKE_UPS,
    LIMIT_MIXED_SIZES,
    LIMIT_RANDOM,
    LIMIT_CLOCK,
    LIMIT_LIBRARY,
    LIMIT_COUNT
} Limit;

typedef struct Loops Loops;
typedef struct Merging Merging;

typedef struct {
    const GraphTask *task;
    Cells *cells;
    Loops *loops;
    Merging *merging;
    const History *first[PROBE_THREAD_LIMIT]; /* of each thread that nobody spawns */
    atomic_int threads;                       /* the numbers given out so far */
    int thread_room;                          /* how many threads the searches make room for */
    atomic_bool reached[LIMIT_COUNT];
    const char *library_limit; /* the wording of LIMIT_LIBRARY */
    bool
        is_lavish; /* the limits on loops and spurious events are wider: change it only when void */
    atomic_bool is_void; /* a premise was wrong: call histories_reset, and start again */
    unsigned generation; /* how often that has happened */
    atomic_size_t bytes;
    double deadline; /* by the clock: after it, no long execution is finished */
    size_t room;     /* they are dropped when they have more bytes than this */

    GMutex mutex; /* guards the probe and the rest */
    GPtrArray *blocks, *large_blocks;
    guint blocks_used;
    Block spare;
    GArray *escapes;      /* Block */
    guint escapes_shared; /* how many of them the probe has been told of */
    GHashTable *numbers;  /* a thread's number, by its parent's and its rank among siblings */
} Histories;

/* The probe must be open, and a lock initialised. */
Histories *histories_new(const GraphTask *task);
void histories_free(Histories *histories);

/* Frees every History, and starts the first threads again. No search may be running. False when
 * too much of the stacks is shared. */
bool histories_reset(Histories *histories);

static inline bool histories_are_full(const Histories *histories)
{
    return histories->bytes >> 20 >= histories->task->megabytes;
}

/* A thread has one number in every execution, which fixes where its stack and heap lie.
 * PROBE_THREAD_LIMIT when none is left. */
int histories_number_child(Histories *histories, int parent, int older_siblings);

/* These find the child, or else run the thread to make it. The first needs the mutex. */
const History *history_extend_locked(Histories *histories, const History *from, WideValue answer,
                                     bool spurious);
const History *history_extend(Histories *histories, const History *from, WideValue answer,
                              bool spurious);

static inline uint64_t history_path(WideValue answer)
{
    return ((uint64_t)answer ^ (uint64_t)(answer >> 64)) * 0x9e3779b97f4a7c15U;
}

/* Where the thread stops next, given this answer to its event. */
static inline const History *history_next(Histories *histories, const History *from,
                                          WideValue answer, bool spurious)
{
    const History *child = atomic_load_explicit(&from->twin->children, memory_order_acquire);

    for (uint64_t path = history_path(answer); child != NULL; path <<= 1) {
        if (child->answer == answer && child->spurious == spurious)
            return child;
        child = atomic_load_explicit(&child->siblings[path >> 63], memory_order_acquire);
    }
    return history_extend(histories, from, answer, spurious);
}

static inline void histories_note(Histories *histories, Limit limit)
{
    if (!atomic_load_explicit(&histories->reached[limit], memory_order_relaxed))
        histories->reached[limit] = true;
}

/* The part of a cell's value that the history's access touches. */
WideValue history_part(const History *history, WideValue value);

/* Whether the parent's event wrote, on the way to this history. */
static inline bool history_follows_write(const History *history)
{
    return history->updated || history->parent->kind == EVENT_STORE;
}
