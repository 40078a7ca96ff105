#include "lock/run/config.h"

#include "machine/arch.h"

#include <string.h>

LockConfig lock_config_new(const LockSource *source, Fence fence, int threads, double seconds)
{
    return (LockConfig){
        .build = {.source = source, .fence = fence},
        .threads = threads,
        .seconds = seconds,
        .warm_up_seconds = MIN(seconds / 10, 0.1),
        .lines = 1,
        .readers = lock_default_readers(source),
        .memory_node = NODE_OF_FIRST_THREAD,
    };
}

int lock_default_readers(const LockSource *source)
{
    return source && lock_has_readers(source) ? 50 : READERS_UNSET;
}

bool lock_should_hold(const LockBuild *build)
{
    static const char *const NEEDED[] = {"exclusion", "deadlock-free", "livelock-free",
                                         "lone-entry"};
    const LockSource *source = build->source;
    bool weakened = fence_weakens(build->fence);
    if (build->fence == FENCE_PLAIN)
        return false;
    if (source->file)
        return !weakened;
    for (size_t i = 0; i < G_N_ELEMENTS(NEEDED); i++)
        if (!lock_source_lists(source, "Holds", NEEDED[i]))
            return false;
    return !weakened ||
           (strcmp(ARCH_NAME, "x86_64") == 0 && lock_source_lists(source, "Unfenced", "holds"));
}
