#include "machine/pinning.h"

#include "base/units.h"

#include <sched.h>

/* One cpu_set_t stops at 1,024 CPUs. */
typedef struct {
    cpu_set_t sets[CPU_LIMIT / CPU_SETSIZE];
} CpuMask;

bool pin_to_cpus(const int *cpus, int count)
{
    CpuMask mask = {0};
    for (int i = 0; i < count; i++)
        CPU_SET_S((size_t)cpus[i], sizeof mask, mask.sets);
    return sched_setaffinity(0, sizeof mask, mask.sets) == 0;
}

bool pin_to_cpu(int cpu)
{
    return pin_to_cpus(&cpu, 1);
}

bool is_pinned_to(int cpu)
{
    CpuMask mask = {0};
    return sched_getaffinity(0, sizeof mask, mask.sets) == 0 &&
           CPU_COUNT_S(sizeof mask, mask.sets) == 1 && sched_getcpu() == cpu;
}
