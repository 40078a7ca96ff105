/* The CPUs this process may use, and how they relate. */
#pragma once

#include "base/error.h"

typedef struct {
    int id; /* as the kernel numbers it */
    int core;
    int cache; /* the last-level cache */
    int node;
    int package;
    int speed_rank; /* higher on the faster cores of a hybrid CPU */
} Cpu;

typedef struct {
    Cpu *cpus; /* best first: one per physical core, then the SMT siblings; or as --cpus lists */
    int count;
    int cores;
    bool in_typed_order;
} Topology;

/* Honours taskset, cpusets and a CPU quota. `cpu_list` (or NULL) names CPUs that it may run on. */
Topology *topology_load(const char *cpu_list, GError **error);
void topology_free(Topology *topology);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Topology, topology_free)

const Cpu *topology_find(const Topology *topology, int id);

/* The default CPU of a thread. With more threads than CPUs they wrap round. */
static inline int topology_cpu_for(const Topology *topology, int thread)
{
    return topology->cpus[thread % topology->count].id;
}
