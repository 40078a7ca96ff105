#include "machine/topology.h"

#include "base/processors.h"
#include "base/units.h"

#include <errno.h>
#include <hwloc.h>

static int index_of_ancestor(hwloc_topology_t machine, hwloc_obj_t unit, hwloc_obj_type_t type,
                             int otherwise)
{
    hwloc_obj_t ancestor = hwloc_get_ancestor_obj_by_type(machine, type, unit);
    return ancestor ? (int)ancestor->logical_index : otherwise;
}

static Cpu describe_cpu(hwloc_topology_t machine, hwloc_obj_t unit)
{
    Cpu cpu = {.id = (int)unit->os_index};
    cpu.core = index_of_ancestor(machine, unit, HWLOC_OBJ_CORE, cpu.id);
    cpu.package = index_of_ancestor(machine, unit, HWLOC_OBJ_PACKAGE, 0);
    cpu.node = MAX(hwloc_bitmap_first(unit->nodeset), 0);
    /* A cache is named by its first CPU, which stays unique where cores differ in levels. */
    cpu.cache = CPU_LIMIT + cpu.package;
    for (hwloc_obj_t above = unit->parent; above; above = above->parent)
        if (hwloc_obj_type_is_dcache(above->type))
            cpu.cache = hwloc_bitmap_first(above->cpuset);
    int kind = hwloc_cpukinds_get_by_cpuset(machine, unit->cpuset, 0);
    if (kind >= 0)
        hwloc_cpukinds_get_info(machine, (unsigned)kind, NULL, &cpu.speed_rank, NULL, NULL, 0);
    return cpu;
}

static GArray *allowed_cpus(GError **error)
{
    hwloc_topology_t machine = NULL;
    /* Without the nodes that a cpuset excludes, their CPUs would seem to be on none. */
    if (hwloc_topology_init(&machine) != 0 ||
        hwloc_topology_set_flags(machine, HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED) != 0 ||
        hwloc_topology_load(machine) != 0) {
        fail(error, "hwloc cannot read this machine's topology: %s", g_strerror(errno));
        return NULL;
    }
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    if (hwloc_get_cpubind(machine, allowed, HWLOC_CPUBIND_THREAD) != 0)
        hwloc_bitmap_fill(allowed);
    hwloc_bitmap_and(allowed, allowed, hwloc_topology_get_allowed_cpuset(machine));
    GArray *cpus = g_array_new(FALSE, FALSE, sizeof(Cpu));
    hwloc_obj_t unit = NULL;
    while ((unit = hwloc_get_next_obj_by_type(machine, HWLOC_OBJ_PU, unit))) {
        if (!hwloc_bitmap_isset(allowed, unit->os_index))
            continue;
        Cpu cpu = describe_cpu(machine, unit);
        g_array_append_val(cpus, cpu);
    }
    hwloc_bitmap_free(allowed);
    hwloc_topology_destroy(machine);
    return cpus;
}

static int faster_first(const void *left, const void *right)
{
    return ((const Cpu *)right)->speed_rank - ((const Cpu *)left)->speed_rank;
}

static int earlier_siblings(const Cpu *cpus, int index)
{
    int siblings = 0;
    for (int i = 0; i < index; i++)
        siblings += cpus[i].core == cpus[index].core;
    return siblings;
}

static void take_cores_first(Topology *topology, GArray *allowed)
{
    g_array_sort(allowed, faster_first);
    const Cpu *cpus = &g_array_index(allowed, Cpu, 0);
    for (int round = 0; topology->count < (int)allowed->len; round++)
        for (int i = 0; i < (int)allowed->len; i++)
            if (earlier_siblings(cpus, i) == round)
                topology->cpus[topology->count++] = cpus[i];
}

static bool take_listed(Topology *topology, GArray *allowed, const char *cpu_list, GError **error)
{
    g_autoptr(GArray) listed = parse_number_list(cpu_list, error);
    if (!listed)
        return false;
    Topology whole = {.cpus = &g_array_index(allowed, Cpu, 0), .count = (int)allowed->len};
    for (guint i = 0; i < listed->len; i++) {
        int id = g_array_index(listed, int, i);
        const Cpu *cpu = topology_find(&whole, id);
        if (!cpu)
            return fail(error,
                        "CPU %d is absent, offline, or outside this process's affinity or "
                        "cgroup; `fenceline machine` lists those it may use",
                        id);
        if (!topology_find(topology, id))
            topology->cpus[topology->count++] = *cpu;
    }
    return true;
}

Topology *topology_load(const char *cpu_list, GError **error)
{
    g_autoptr(GArray) allowed = allowed_cpus(error);
    if (!allowed)
        return NULL;
    if (allowed->len == 0) {
        fail(error, "hwloc finds no CPU that this process may use");
        return NULL;
    }
    g_autoptr(Topology) topology = g_new0(Topology, 1);
    topology->cpus = g_new0(Cpu, allowed->len);
    topology->in_typed_order = cpu_list != NULL;
    if (!cpu_list) {
        take_cores_first(topology, allowed);
        /* Reordering needs two CPUs to show, however small the quota. */
        if (processor_quota() < topology->count)
            topology->count = MIN(topology->count, MAX((int)processor_quota(), 2));
    } else if (!take_listed(topology, allowed, cpu_list, error)) {
        g_prefix_error(error, "--cpus: ");
        return NULL;
    }
    for (int i = 0; i < topology->count; i++)
        topology->cores += earlier_siblings(topology->cpus, i) == 0;
    return g_steal_pointer(&topology);
}

void topology_free(Topology *topology)
{
    if (!topology)
        return;
    g_free(topology->cpus);
    g_free(topology);
}

const Cpu *topology_find(const Topology *topology, int id)
{
    for (int i = 0; i < topology->count; i++)
        if (topology->cpus[i].id == id)
            return &topology->cpus[i];
    return NULL;
}
