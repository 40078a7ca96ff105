#include "machine/perf_events.h"

#include <errno.h>
#include <glib.h>
#include <linux/perf_event.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>
#if defined(__x86_64__)
#include <cpuid.h>
#endif

#define READ_MISSES(cache)                                                                         \
    ((cache) | PERF_COUNT_HW_CACHE_OP_READ << 8 | PERF_COUNT_HW_CACHE_RESULT_MISS << 16)

typedef struct {
    const char *name;
    uint32_t type;
    uint64_t config;
    bool (*exists)(
        const Pmu *pmu); /* for a raw event, whose number means another thing elsewhere */
} KernelEvent;

static bool is_zen_3_or_later(G_GNUC_UNUSED const Pmu *pmu)
{
#if defined(__x86_64__)
    enum { ZEN_3_EXTENDED_FAMILY = 0x19 - 0xf };
    unsigned words[4] = {0};
    __cpuid(1, words[0], words[1], words[2], words[3]);
    return __builtin_cpu_is("amd") && (words[0] >> 20 & 0xff) >= ZEN_3_EXTENDED_FAMILY;
#else
    return false;
#endif
}

static bool is_intel_performance_core(const Pmu *pmu)
{
    return g_str_equal(pmu->name, "cpu_core");
}

static bool counts_arm_l2_refills(const Pmu *pmu)
{
    return pmu_lists_event(pmu, "l2d_cache_refill");
}

static const KernelEvent EVENTS[] = {
    {"PAPI_TOT_CYC", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES, NULL},
    {"PAPI_TOT_INS", PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS, NULL},
    {"PAPI_REF_CYC", PERF_TYPE_HARDWARE, PERF_COUNT_HW_REF_CPU_CYCLES, NULL},
    {"PAPI_BR_INS", PERF_TYPE_HARDWARE, PERF_COUNT_HW_BRANCH_INSTRUCTIONS, NULL},
    {"PAPI_BR_MSP", PERF_TYPE_HARDWARE, PERF_COUNT_HW_BRANCH_MISSES, NULL},
    {"perf::L1-DCACHE-LOAD-MISSES", PERF_TYPE_HW_CACHE, READ_MISSES(PERF_COUNT_HW_CACHE_L1D), NULL},
    {"perf::L1-ICACHE-LOAD-MISSES", PERF_TYPE_HW_CACHE, READ_MISSES(PERF_COUNT_HW_CACHE_L1I), NULL},
    {"perf::CACHE-MISSES", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_MISSES, NULL},
    {"perf::DTLB-LOAD-MISSES", PERF_TYPE_HW_CACHE, READ_MISSES(PERF_COUNT_HW_CACHE_DTLB), NULL},
    /* Event 0x43 from the shared cache of this core complex or of another. */
    {"amd::DEMAND-FILLS-FROM-OTHER-CACHES", PERF_TYPE_RAW, 0x1643, is_zen_3_or_later},
    /* MEM_LOAD_L3_HIT_RETIRED.XSNP_FWD */
    {"intel::LOADS-FORWARDED-BY-ANOTHER-CORE", PERF_TYPE_RAW, 0x04d2, is_intel_performance_core},
    {"arm::L2D-CACHE-REFILL", PERF_TYPE_RAW, 0x17, counts_arm_l2_refills},
    {"perf::TASK-CLOCK", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_TASK_CLOCK, NULL},
    {"perf::PAGE-FAULTS", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_PAGE_FAULTS, NULL},
    {"perf::CONTEXT-SWITCHES", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_CONTEXT_SWITCHES, NULL},
    {"perf::CS", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_CONTEXT_SWITCHES, NULL},
    {"perf::CPU-MIGRATIONS", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_CPU_MIGRATIONS, NULL},
};

static const KernelEvent *find_event(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(EVENTS); i++)
        if (g_ascii_strcasecmp(EVENTS[i].name, name) == 0)
            return &EVENTS[i];
    return NULL;
}

bool perf_event_is_known(const char *name)
{
    return find_event(name) != NULL;
}

bool perf_event_is_software(const char *name)
{
    const KernelEvent *event = find_event(name);
    return event && event->type == PERF_TYPE_SOFTWARE;
}

static int open_event(struct perf_event_attr attributes, int cpu, int leader)
{
    return (int)syscall(SYS_perf_event_open, &attributes, 0, cpu, leader, PERF_FLAG_FD_CLOEXEC);
}

/* A generic event takes its PMU in the upper half of `config`. A kernel too old for that finds the
 * PMU from the CPU. */
static int open_on_own_pmu(struct perf_event_attr attributes, const Pmu *pmu, int leader)
{
    enum { PMU_TYPE_SHIFT = 32 };
    struct perf_event_attr aimed = attributes;
    if (attributes.type == PERF_TYPE_RAW)
        aimed.type = pmu->type;
    else
        aimed.config |= (uint64_t)pmu->type << PMU_TYPE_SHIFT;
    int descriptor = open_event(aimed, -1, leader);
    bool is_generic = attributes.type != PERF_TYPE_RAW;
    return descriptor < 0 && is_generic && !g_str_has_prefix(pmu->name, "cpu_")
               ? open_event(attributes, sched_getcpu(), leader)
               : descriptor;
}

int perf_event_open_named(const char *name, const Pmu *pmu, int leader, bool inherited)
{
    const KernelEvent *event = find_event(name);
    if (!event || (event->exists && !event->exists(pmu))) {
        errno = ENOENT;
        return -1;
    }
    /* Like PAPI, count the CPU's events in user mode. The scheduler's happen in the kernel, and
     * would read a false 0 if it were left out. */
    bool in_kernel =
        event->type == PERF_TYPE_SOFTWARE && (event->config == PERF_COUNT_SW_CONTEXT_SWITCHES ||
                                              event->config == PERF_COUNT_SW_CPU_MIGRATIONS);
    struct perf_event_attr attributes = {
        .type = event->type,
        .size = sizeof attributes,
        .config = event->config,
        .read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING,
        .disabled = leader < 0,
        .inherit = inherited,
        .exclude_kernel = !in_kernel,
        .exclude_hv = 1,
    };
    return pmu->is_one_of_several && event->type != PERF_TYPE_SOFTWARE
               ? open_on_own_pmu(attributes, pmu, leader)
               : open_event(attributes, -1, leader);
}

void perf_event_start(int leader)
{
    ioctl(leader, PERF_EVENT_IOC_ENABLE, PERF_IOC_FLAG_GROUP);
}

double perf_event_read(int descriptor, long long *value)
{
    struct {
        uint64_t value;
        uint64_t enabled;
        uint64_t running;
    } reading;
    if (read(descriptor, &reading, sizeof reading) != sizeof reading)
        return 0;
    *value = (long long)reading.value;
    return reading.running > 0 ? (double)reading.running / (double)reading.enabled : 0;
}
