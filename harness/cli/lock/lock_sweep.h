/* The flags of `lock`, read into the configurations that they span. */
#pragma once

#include "cli/session/session.h"
#include "lock/run/config.h"

typedef enum {
    AXIS_THREADS,
    AXIS_CS,
    AXIS_NCS,
    AXIS_LINES,
    AXIS_READERS,
    AXIS_LAYOUT,
    AXIS_SPIN,
    AXIS_PLACEMENT,
    AXIS_MEMORY_NODE,
    AXIS_COUNT
} Axis;

typedef struct {
    LockConfig common;
    GArray *axes[AXIS_COUNT]; /* ints */
    char **event_names;
    EventList events;
    uint64_t repeats;
} LockSweep;

LockSweep *lock_sweep_new(const Args *args, const Topology *topology, GError **error);
void lock_sweep_free(LockSweep *sweep);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LockSweep, lock_sweep_free)

/* Appends a LockConfig for every point of the sweep that `source` has enough threads for. */
void lock_sweep_expand(const LockSweep *sweep, const LockSource *source, Fence fence,
                       GArray *configs);
