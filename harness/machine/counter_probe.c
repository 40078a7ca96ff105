#include "machine/counter_probe.h"

#include "base/child.h"
#include "machine/arch.h"
#include "machine/counters.h"
#include "machine/perf_events.h"
#include "machine/pinning.h"

#include <errno.h>

enum { MOST_CHOICES = 12, PROBE_SECONDS = 10, IDLE_ROUNDS = 1000 };

/* The default events are the first of each row that this CPU has. */
static const char *const WANTED[][MOST_CHOICES] = {
    {"PAPI_TOT_CYC"},
    {"PAPI_TOT_INS"},
    {"PAPI_L1_DCM", "perf::L1-DCACHE-LOAD-MISSES"},
    {"PAPI_L3_TCM", "perf::CACHE-MISSES"},
    /* Loads served from another core's cache. */
    {
        "MEM_LOAD_L3_HIT_RETIRED:XSNP_FWD",
        "MEM_LOAD_L3_HIT_RETIRED:XSNP_HITM",
        "MEM_LOAD_UOPS_L3_HIT_RETIRED:XSNP_HITM",
        "MEM_LOAD_UOPS_LLC_HIT_RETIRED:XSNP_HITM",
        "DEMAND_DATA_CACHE_FILLS_FROM_SYSTEM:INT_CACHE:EXT_CACHE_LCL:EXT_CACHE_RMT",
        "DATA_CACHE_REFILLS_FROM_SYSTEM:LS_MABRESP_LCL_CACHE:LS_MABRESP_RMT_CACHE",
        "amd::DEMAND-FILLS-FROM-OTHER-CACHES",
        "intel::LOADS-FORWARDED-BY-ANOTHER-CORE",
        "arm::L2D-CACHE-REFILL",
    },
};

static CounterReading try_event(CounterLibrary *library, const char *name)
{
    const EventList events = {.names = {name}, .count = 1};
    ThreadCounters *counters = counters_open(library, &events, (SoftwareTotals){NULL, NULL});
    CounterReading reading = {0};
    counters_start(counters);
    arch_idle(IDLE_ROUNDS);
    counters_stop_and_free(counters, &reading);
    return reading;
}

static json_t *default_events(CounterLibrary *library)
{
    json_t *events = json_array();
    for (size_t row = 0; row < G_N_ELEMENTS(WANTED); row++) {
        const char *const *name = WANTED[row];
        while (*name && !counter_source_name(try_event(library, *name).source))
            name++;
        if (*name)
            json_array_append_new(events, json_string(*name));
    }
    return events;
}

static char *explain_absence(const CounterLibrary *library, int cpu)
{
    Pmu pmu = pmu_of_cpu(cpu);
    bool refused = perf_event_open_named("PAPI_TOT_CYC", &pmu, -1, false) < 0 &&
                   (errno == EACCES || errno == EPERM);
    return g_strdup_printf(
        "CPU counters are unavailable (PAPI: %s): %s", counters_papi_excuse(library),
        refused ? "the kernel refuses access; run `sudo sysctl kernel.perf_event_paranoid=2`, and "
                  "in a container allow perf_event_open"
                : "the kernel has none either; run on bare metal, or turn on the VM's virtual PMU");
}

static void probe(void *context, GString *reply)
{
    int cpu = *(const int *)context;
    pin_to_cpu(cpu);
    CounterLibrary *library = counters_init();
    CounterReading cycles = try_event(library, "PAPI_TOT_CYC");
    /* Some hypervisors offer counters that never move. */
    bool counts = counter_source_name(cycles.source) && cycles.value > 0;
    g_autofree char *note = counts ? NULL : explain_absence(library, cpu);
    g_autoptr(json_t) found = json_object();
    record_set_text(found, "counter_source", counts ? counter_source_name(cycles.source) : NULL);
    record_set_text(found, "counter_note", note);
    json_object_set_new(found, "default_events", counts ? default_events(library) : json_array());
    g_autofree char *line = record_line(found);
    g_string_assign(reply, line);
}

void describe_counters(json_t *record, int cpu)
{
    ChildJob job = {.body = probe, .context = &cpu, .deadline_seconds = PROBE_SECONDS};
    g_auto(ChildResult) result = {0};
    bool answered = child_run(&job, &result, NULL) && result.end == CHILD_FINISHED;
    json_object_update_new(
        record,
        answered
            ? json_loads(result.reply->str, 0, NULL)
            : json_pack("{snsss[]}", "counter_source", "counter_note",
                        "CPU counters are unavailable: PAPI failed while starting; try papi_avail",
                        "default_events"));
}
