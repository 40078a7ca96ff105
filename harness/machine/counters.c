#include "machine/counters.h"

#include "base/child.h"
#include "machine/perf_events.h"

#include <errno.h>
#include <papi.h>
#include <pthread.h>
#include <sde_lib.h>
#include <string.h>
#include <unistd.h>

struct CounterLibrary {
    bool has_papi;
    bool has_cpu_component;
    pthread_key_t totals;
    GMutex opening; /* looking up an event changes PAPI's shared tables */
};

/* PAPI needs one event set for each component. */
typedef struct {
    int handle;
    int component;
    int events[EVENT_LIMIT]; /* indices into the EventList */
    int count;
    bool running;
} EventSet;

struct ThreadCounters {
    SoftwareTotals totals;
    int event_count;
    CounterSource sources[EVENT_LIMIT];
    EventSet sets[EVENT_LIMIT];
    int set_count;
    int descriptors[EVENT_LIMIT];
    int leader;
};

const char *counter_source_name(CounterSource source)
{
    static const char *const NAMES[] = {
        [COUNTED_BY_PAPI] = "papi", [COUNTED_BY_SDE] = "sde", [COUNTED_BY_KERNEL] = "perf_event"};
    return NAMES[source];
}

static long long read_acquisitions(void *library)
{
    const SoftwareTotals *totals = pthread_getspecific(((CounterLibrary *)library)->totals);
    return totals ? (long long)*totals->acquisitions : 0;
}

static long long read_violations(void *library)
{
    const SoftwareTotals *totals = pthread_getspecific(((CounterLibrary *)library)->totals);
    return totals ? (long long)*totals->violations : 0;
}

static unsigned long thread_identity(void)
{
    return (unsigned long)pthread_self();
}

static const PAPI_component_info_t *cpu_component(void)
{
    return PAPI_get_component_info(PAPI_get_component_index("perf_event"));
}

CounterLibrary *counters_init(void)
{
    CounterLibrary *library = g_new0(CounterLibrary, 1);
    pthread_key_create(&library->totals, NULL);
    library->has_papi = PAPI_library_init(PAPI_VER_CURRENT) == PAPI_VER_CURRENT &&
                        PAPI_thread_init(thread_identity) == PAPI_OK;
    if (!library->has_papi)
        return library;
    papi_handle_t handle = papi_sde_init("fenceline");
    papi_sde_register_counter_cb(handle, "acquisitions", PAPI_SDE_RO | PAPI_SDE_DELTA,
                                 PAPI_SDE_long_long, read_acquisitions, library);
    papi_sde_register_counter_cb(handle, "violations", PAPI_SDE_RO | PAPI_SDE_DELTA,
                                 PAPI_SDE_long_long, read_violations, library);
    library->has_cpu_component = PAPI_query_event(PAPI_TOT_CYC) == PAPI_OK;
    return library;
}

static bool is_software_defined(const char *name)
{
    return g_str_has_prefix(name, "sde:::");
}

static EventSet *set_for(ThreadCounters *counters, int component)
{
    for (int i = 0; i < counters->set_count; i++)
        if (counters->sets[i].component == component)
            return &counters->sets[i];
    EventSet *set = &counters->sets[counters->set_count++];
    *set = (EventSet){.handle = PAPI_NULL, .component = component};
    PAPI_create_eventset(&set->handle);
    return set;
}

/* An event refused beside others gets a later pass; refused alone, it does not exist here. */
static CounterSource add_to_papi(ThreadCounters *counters, const char *name, int index)
{
    int code = 0;
    if (PAPI_event_name_to_code(name, &code) != PAPI_OK || PAPI_query_event(code) != PAPI_OK)
        return COUNTED_NOWHERE;
    EventSet *set = set_for(counters, PAPI_get_event_component(code));
    if (PAPI_add_event(set->handle, code) != PAPI_OK)
        return set->count > 0 && !is_software_defined(name) ? COUNTED_LATER : COUNTED_NOWHERE;
    set->events[set->count++] = index;
    return is_software_defined(name) ? COUNTED_BY_SDE : COUNTED_BY_PAPI;
}

static CounterSource add_to_kernel(ThreadCounters *counters, const char *name, int index)
{
    int descriptor = perf_event_open_named(name, counters->leader);
    if (descriptor < 0) {
        int alone = counters->leader < 0 ? -1 : perf_event_open_named(name, -1);
        if (alone < 0)
            return COUNTED_NOWHERE;
        close(alone);
        return COUNTED_LATER;
    }
    counters->descriptors[index] = descriptor;
    if (counters->leader < 0)
        counters->leader = descriptor;
    return COUNTED_BY_KERNEL;
}

static CounterSource add_event(const CounterLibrary *library, ThreadCounters *counters,
                               const char *name, int index)
{
    /* PAPI counts user mode only, where the scheduler's events would read a false 0. */
    if (perf_event_is_software(name))
        return add_to_kernel(counters, name, index);
    CounterSource source = library->has_papi ? add_to_papi(counters, name, index) : COUNTED_NOWHERE;
    /* Two users of one set of hardware counters would take turns, and both would miscount. */
    if (source == COUNTED_NOWHERE && !library->has_cpu_component)
        return add_to_kernel(counters, name, index);
    return source;
}

ThreadCounters *counters_open(CounterLibrary *library, const EventList *events,
                              SoftwareTotals totals)
{
    ThreadCounters *counters = g_new(ThreadCounters, 1);
    *counters = (ThreadCounters){.totals = totals, .event_count = events->count, .leader = -1};
    pthread_setspecific(library->totals, &counters->totals);
    g_mutex_lock(&library->opening);
    if (library->has_papi)
        PAPI_register_thread();
    int room = events->per_pass > 0 ? events->per_pass : EVENT_LIMIT;
    for (int i = 0; i < events->count; i++) {
        const char *name = events->names[i];
        CounterSource source = room > 0 || is_software_defined(name)
                                   ? add_event(library, counters, name, i)
                                   : COUNTED_LATER;
        room -= source == COUNTED_BY_PAPI || source == COUNTED_BY_KERNEL;
        counters->sources[i] = source;
    }
    g_mutex_unlock(&library->opening);
    return counters;
}

void counters_start(ThreadCounters *counters)
{
    for (int i = 0; i < counters->set_count; i++)
        counters->sets[i].running = PAPI_start(counters->sets[i].handle) == PAPI_OK;
    if (counters->leader >= 0)
        perf_event_start(counters->leader);
}

static void stop_set(const EventSet *set, CounterReading *readings)
{
    long long values[EVENT_LIMIT] = {0};
    bool counted = set->running && PAPI_stop(set->handle, values) == PAPI_OK;
    for (int i = 0; i < set->count; i++) {
        readings[set->events[i]].value = values[i];
        if (!counted)
            readings[set->events[i]].source = COUNTED_NOWHERE;
    }
}

void counters_stop_and_free(ThreadCounters *counters, CounterReading *readings)
{
    if (counters->leader >= 0)
        perf_event_stop(counters->leader);
    for (int i = 0; i < counters->event_count; i++)
        readings[i].source = counters->sources[i];
    for (int i = 0; i < counters->set_count; i++)
        stop_set(&counters->sets[i], readings);
    for (int i = 0; i < counters->event_count; i++) {
        if (counters->sources[i] != COUNTED_BY_KERNEL)
            continue;
        if (!perf_event_read(counters->descriptors[i], &readings[i].value))
            readings[i].source = COUNTED_NOWHERE;
        close(counters->descriptors[i]);
    }
    g_free(counters);
}

static void explain_absence(const CounterLibrary *library, GString *note)
{
    const PAPI_component_info_t *component = library->has_papi ? cpu_component() : NULL;
    const char *reason = !component            ? "it did not start"
                         : component->disabled ? component->disabled_reason
                                               : "it offers no cycle event";
    bool refused =
        perf_event_open_named("PAPI_TOT_CYC", -1) < 0 && (errno == EACCES || errno == EPERM);
    g_string_append_printf(
        note, "CPU counters are unavailable (PAPI: %s): %s", reason,
        refused ? "the kernel refuses access; run `sudo sysctl kernel.perf_event_paranoid=2`, and "
                  "in a container allow perf_event_open"
                : "the kernel has none either; run on bare metal, or turn on the VM's virtual PMU");
}

static void probe(G_GNUC_UNUSED void *context, GString *reply)
{
    const EventList cycles = {.names = {"PAPI_TOT_CYC"}, .count = 1};
    CounterLibrary *library = counters_init();
    ThreadCounters *counters = counters_open(library, &cycles, (SoftwareTotals){NULL, NULL});
    CounterReading reading = {0};
    counters_start(counters);
    counters_stop_and_free(counters, &reading);
    /* Some hypervisors offer counters that never move. */
    CounterSource source = reading.value > 0 ? reading.source : COUNTED_NOWHERE;
    g_string_append_c(reply, (char)source);
    if (source == COUNTED_NOWHERE)
        explain_absence(library, reply);
}

CounterSource counters_probe(char **note)
{
    ChildJob job = {.body = probe, .deadline_seconds = 10};
    g_auto(ChildResult) result = {0};
    if (!child_run(&job, &result, NULL) || result.end != CHILD_FINISHED) {
        *note =
            g_strdup("CPU counters are unavailable: PAPI failed while starting; try papi_avail");
        return COUNTED_NOWHERE;
    }
    *note = result.reply->len > 1 ? g_strdup(result.reply->str + 1) : NULL;
    return (CounterSource)result.reply->str[0];
}
