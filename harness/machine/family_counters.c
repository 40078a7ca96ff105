/* The counters are the caller's own, and are inherited. Each kind of core has a set, which runs
 * only while a thread is on that kind, so a count is the sum of the sets. */
#include "machine/family_counters.h"

#include "machine/perf_events.h"
#include "machine/pinning.h"

enum { MOST_KINDS = 8 };

/* The sets start one after another, so their shares of the time fall a little short of 1. */
static const double WHOLE_TIME = 0.98;

struct FamilyCounters {
    EventList events;
    ThreadCounters *sets[MOST_KINDS];
    uint32_t types[MOST_KINDS];
    int count;
};

static bool has_kind(const FamilyCounters *family, uint32_t type)
{
    for (int i = 0; i < family->count; i++)
        if (family->types[i] == type)
            return true;
    return false;
}

FamilyCounters *family_counters_start(const EventList *events, const Topology *topology)
{
    FamilyCounters *family = g_new0(FamilyCounters, 1);
    CounterLibrary *library = counters_init();
    g_autofree int *cpus = g_new(int, (gsize)topology->count);
    bool has_kinds = pmu_of_cpu(topology->cpus[0].id).is_one_of_several;
    family->events = *events;
    family->events.inherited = true;
    for (int i = 0; i < topology->count; i++) {
        cpus[i] = topology->cpus[i].id;
        uint32_t type = has_kinds ? pmu_of_cpu(cpus[i]).type : 0;
        if (has_kind(family, type) || family->count == MOST_KINDS)
            continue;
        pin_to_cpu(cpus[i]);
        family->types[family->count] = type;
        family->sets[family->count++] =
            counters_open(library, &family->events, (SoftwareTotals){NULL, NULL});
    }
    pin_to_cpus(cpus, topology->count);
    for (int i = 0; i < family->count; i++)
        counters_start(family->sets[i]);
    return family;
}

static void add_reading(CounterReading *sum, CounterReading part)
{
    sum->value += part.value;
    sum->share += part.share;
    if (sum->source != COUNTED_NOWHERE && !counter_source_name(part.source))
        sum->source = part.source;
}

void family_counters_stop_and_free(FamilyCounters *family, CounterReading *readings)
{
    counters_stop_and_free(family->sets[0], readings);
    for (int kind = 1; kind < family->count; kind++) {
        CounterReading parts[EVENT_LIMIT];
        counters_stop_and_free(family->sets[kind], parts);
        for (int i = 0; i < family->events.count; i++) {
            const char *name = family->events.names[i];
            if (perf_event_is_known(name) && !perf_event_is_software(name))
                add_reading(&readings[i], parts[i]);
        }
    }
    for (int i = 0; i < family->events.count; i++)
        if (readings[i].source == COUNTED_BY_KERNEL && readings[i].share < WHOLE_TIME)
            readings[i].source = COUNTED_NOWHERE;
    g_free(family);
}
