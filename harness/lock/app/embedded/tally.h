/* The memory that every process of an application shares with Fenceline. It is written as the
 * program runs, so it is whole however the program ends. Its pages exist only once touched. */
#pragma once

#include "progress.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* The environment variable that holds its path. */
#define TALLY_VARIABLE "FENCELINE_APP_TALLY"

enum {
    TALLY_THREADS = 1 << 14,
    TALLY_MODULES = 1 << 8,
    TALLY_MUTEXES = 1 << 16,
    TALLY_USES = 1 << 18,
    TALLY_PATH = 1 << 10,
    TALLY_FRAMES = 8,
};

/* Why a lock stays the C library's. */
typedef enum { KEPT_SHARED, KEPT_ROBUST, KEPT_PRIORITY, KEPT_REASONS } Kept;

/* Why the interposer ended the program. */
typedef enum { GAVE_UP_NEVER, GAVE_UP_IDS, GAVE_UP_MEMORY } GaveUp;

typedef FencelineProgress ThreadCounts;

typedef struct {
    uint32_t module; /* one more than its index; 0 for the heap or a stack */
    uint64_t offset; /* as the file's symbols have it; or the address */
} Address;

typedef struct {
    Address home;
    Address frames[TALLY_FRAMES]; /* return addresses of its longest wait, or of its first use */
    _Atomic uint64_t longest_traced;
    bool is_rwlock;
} ProfiledMutex;

/* One thread's use of one mutex, so that profiling writes no line that threads share. In ticks. */
typedef struct MutexUse {
    const void *address;
    uint32_t thread;
    uint32_t mutex;
    uint64_t acquisitions, contended;
    uint64_t waited, longest_wait;
    uint64_t holds_timed, held, longest_hold;
    uint64_t first, last;     /* the first arrival, and the end of the last timed hold */
    uint64_t entries_by_last; /* acquisitions between those two */
    uint64_t held_since;
    uint32_t weight; /* 0 unless this hold is being timed */
    uint32_t depth;
} MutexUse;

typedef struct {
    bool profiles; /* set by Fenceline */
    atomic_uint processes;
    atomic_uint kept[KEPT_REASONS];
    _Atomic GaveUp gave_up;
    atomic_uint thread_count, module_count, mutex_count, use_count; /* may pass their limits */
    ThreadCounts threads[TALLY_THREADS];
    char modules[TALLY_MODULES][TALLY_PATH];
    ProfiledMutex mutexes[TALLY_MUTEXES];
    MutexUse uses[TALLY_USES];
} Tally;
