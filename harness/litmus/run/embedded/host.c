/* What the runner needs of its machine, with nothing but libc to provide it. */
#include "base/clock.h"
#include "machine/memory.h"
#include "machine/pinning.h"

#include <sched.h>
#include <time.h>
#include <unistd.h>

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void clock_sleep(double seconds)
{
    usleep((useconds_t)(seconds * 1e6));
}

bool pin_to_cpu(int cpu)
{
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET((size_t)cpu, &set);
    return sched_setaffinity(0, sizeof set, &set) == 0;
}

bool is_pinned_to(int cpu)
{
    return sched_getcpu() == cpu;
}

bool memory_place(void *memory, size_t size, int node)
{
    (void)memory, (void)size, (void)node;
    return false;
}
