/* One way to run a lock on the hardware. */
#pragma once

#include "lock/run/build.h"
#include "machine/counters.h"
#include "machine/placement.h"

enum { LINE_LIMIT = 1024, NODE_OF_FIRST_THREAD = -1, READERS_UNSET = -1 };

typedef struct {
    LockBuild build;
    int threads;
    bool hunt;
    double seconds;
    double warm_up_seconds;
    double cs_ns;
    double ncs_ns;
    int lines;
    int readers; /* the percentage of entries that only read, or READERS_UNSET */
    Placement placement;
    int memory_node;
    bool samples_latency;
    const EventList *events; /* beside the software-defined ones; may be NULL */
} LockConfig;

/* An empty section for `seconds`, on distinct cores, with no sampling and no CPU events. */
LockConfig lock_config_new(const LockSource *source, Fence fence, int threads, double seconds);

/* Half for a reader-writer lock, and else unset. `source` may be NULL. */
int lock_default_readers(const LockSource *source);

/* False for a lock that is wrong by design, or whose fences were weakened. */
bool lock_should_hold(const LockBuild *build);
