/* Counters run from the moment they are opened, and a count is the difference of two readings. */
#include "machine/counters.h"

#include "base/clock.h"
#include "machine/papi_events.h"
#include "machine/perf_events.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#define BEGIN_SIGNAL (SIGRTMIN + 1)

/* Descriptors left for the lock and the C library. */
enum { SPARE_DESCRIPTORS = 32 };

static const double REHEARSAL_SECONDS = 2e-5;

struct CounterLibrary {
    Papi papi;
    int descriptors_a_thread;
    GMutex opening; /* looking up an event changes PAPI's shared tables */
    GArray *counted_threads;
};

struct ThreadCounters {
    CounterLibrary *library;
    SoftwareTotals totals;
    const EventList *events;
    Pmu pmu;
    CounterSource sources[EVENT_LIMIT];
    PapiSets papi;
    int descriptors[EVENT_LIMIT];
    int leader;
    CounterReading first[EVENT_LIMIT];
    volatile sig_atomic_t begun;
};

/* For the signal handler and PAPI's callbacks, which get no context. */
static _Thread_local ThreadCounters *volatile own;

const char *counter_source_name(CounterSource source)
{
    static const char *const NAMES[COUNTER_SOURCE_COUNT] = {[COUNTED_BY_PAPI] = "papi",
                                                            [COUNTED_BY_SDE] = "sde",
                                                            [COUNTED_BY_KERNEL] = "perf_event",
                                                            [COUNTED_BY_HARNESS] = "fenceline"};
    return NAMES[source];
}

bool event_is_software_defined(const char *name)
{
    return g_str_has_prefix(name, "sde:::");
}

static long long read_acquisitions(G_GNUC_UNUSED void *unused)
{
    return own && own->totals.acquisitions ? (long long)*own->totals.acquisitions : 0;
}

static long long read_violations(G_GNUC_UNUSED void *unused)
{
    return own && own->totals.violations ? (long long)*own->totals.violations : 0;
}

static bool is_ours(const char *name)
{
    return g_str_equal(name, EVENT_ACQUISITIONS) || g_str_equal(name, EVENT_VIOLATIONS);
}

/* Whether the threads that it counts may be on another kind of core for part of the time. */
static bool roams(const ThreadCounters *counters)
{
    return counters->events->inherited && counters->pmu.is_one_of_several;
}

static void read_all(const ThreadCounters *counters, CounterReading *readings)
{
    for (int i = 0; i < counters->events->count; i++) {
        readings[i] = (CounterReading){.source = counters->sources[i]};
        if (readings[i].source == COUNTED_BY_KERNEL) {
            readings[i].share = perf_event_read(counters->descriptors[i], &readings[i].value);
            /* An estimate is not a count. */
            if (readings[i].share == 0 || (readings[i].share < 1 && !roams(counters)))
                readings[i].source = COUNTED_NOWHERE;
        }
        if (readings[i].source == COUNTED_BY_HARNESS)
            readings[i].value = g_str_equal(counters->events->names[i], EVENT_ACQUISITIONS)
                                    ? read_acquisitions(NULL)
                                    : read_violations(NULL);
    }
    papi_read_sets(&counters->papi, readings);
}

void counters_start(ThreadCounters *counters)
{
    if (counters->begun)
        return;
    counters->begun = true;
    read_all(counters, counters->first);
}

static void begin_on_signal(G_GNUC_UNUSED int signal)
{
    int saved = errno;
    if (own)
        counters_start(own);
    errno = saved;
}

CounterLibrary *counters_init(void)
{
    CounterLibrary *library = g_new0(CounterLibrary, 1);
    library->papi = papi_start(read_acquisitions, read_violations);
    library->descriptors_a_thread = EVENT_LIMIT;
    library->counted_threads = g_array_new(FALSE, FALSE, sizeof(pthread_t));
    sigaction(BEGIN_SIGNAL,
              &(struct sigaction){.sa_handler = begin_on_signal, .sa_flags = SA_RESTART}, NULL);
    return library;
}

void counters_make_room(CounterLibrary *library, int threads)
{
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    if (setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max}) == 0)
        limit.rlim_cur = limit.rlim_max;
    rlim_t each = (MAX(limit.rlim_cur, SPARE_DESCRIPTORS) - SPARE_DESCRIPTORS) / (rlim_t)threads;
    library->descriptors_a_thread = (int)MIN(each, EVENT_LIMIT);
}

const char *counters_papi_excuse(const CounterLibrary *library)
{
    return papi_excuse(&library->papi);
}

static CounterSource add_to_kernel(ThreadCounters *counters, const char *name, int index)
{
    const Pmu *pmu = &counters->pmu;
    int descriptor =
        perf_event_open_named(name, pmu, counters->leader, counters->events->inherited);
    if (descriptor < 0) {
        int alone = counters->leader < 0 ? -1 : perf_event_open_named(name, pmu, -1, false);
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

static CounterSource add_event(ThreadCounters *counters, const char *name, int index)
{
    const Papi *papi = &counters->library->papi;
    if (is_ours(name) && !papi->has_software_events)
        return COUNTED_BY_HARNESS;
    /* PAPI counts user mode only, where the scheduler's events would read a false 0. It opens one
     * kind of core's PMU, which reads 0 on the other kind. And where it does count, the kernel's
     * group would take turns with it, so that both would miscount. */
    bool papi_owns_the_pmu = papi->counts_cycles && !counters->pmu.is_one_of_several;
    if (perf_event_is_software(name) || (!papi_owns_the_pmu && perf_event_is_known(name)))
        return add_to_kernel(counters, name, index);
    bool is_of_the_cpu = !strstr(name, ":::");
    if (!papi->started || (is_of_the_cpu && counters->pmu.is_one_of_several))
        return COUNTED_NOWHERE;
    return papi_add(&counters->papi, name, index, counters->events->inherited);
}

static bool needs_a_counter(CounterSource source)
{
    return source == COUNTED_BY_PAPI || source == COUNTED_BY_KERNEL;
}

/* Starts as many events as fit, and at most `room`. Returns how many that was. */
static int start_events(ThreadCounters *counters, int room)
{
    int taken = 0;
    counters->leader = -1;
    for (int i = 0; i < counters->events->count; i++) {
        const char *name = counters->events->names[i];
        if (taken < room || event_is_software_defined(name))
            counters->sources[i] = add_event(counters, name, i);
        else
            counters->sources[i] = room > 0 ? COUNTED_LATER : COUNTED_WITHOUT_DESCRIPTORS;
        taken += needs_a_counter(counters->sources[i]);
    }
    papi_start_sets(&counters->papi);
    if (counters->leader >= 0)
        perf_event_start(counters->leader);
    return taken;
}

static void close_events(ThreadCounters *counters)
{
    papi_close_sets(&counters->papi);
    for (int i = 0; i < counters->events->count; i++)
        if (counters->sources[i] == COUNTED_BY_KERNEL)
            close(counters->descriptors[i]);
}

/* When the NMI watchdog holds a counter, a group that needs them all opens, and never runs. */
static bool events_are_running(const ThreadCounters *counters)
{
    CounterReading readings[EVENT_LIMIT];
    for (double start = clock_seconds(); clock_seconds() < start + REHEARSAL_SECONDS;)
        continue;
    read_all(counters, readings);
    for (int i = 0; i < counters->events->count; i++) {
        bool must_move = g_str_has_prefix(counters->events->names[i], "PAPI_TOT_");
        if (needs_a_counter(counters->sources[i]) &&
            (readings[i].source == COUNTED_NOWHERE || (must_move && readings[i].value == 0)))
            return false;
    }
    return true;
}

ThreadCounters *counters_open(CounterLibrary *library, const EventList *events,
                              SoftwareTotals totals)
{
    ThreadCounters *counters = g_new(ThreadCounters, 1);
    *counters = (ThreadCounters){library, totals, events, .pmu = pmu_of_cpu(sched_getcpu())};
    own = counters;
    g_mutex_lock(&library->opening);
    int room =
        MIN(events->per_pass > 0 ? events->per_pass : EVENT_LIMIT, library->descriptors_a_thread);
    int taken = start_events(counters, room);
    while (taken > 1 && !events_are_running(counters)) {
        close_events(counters);
        taken = start_events(counters, taken - 1);
    }
    pthread_t self = pthread_self();
    if (taken > 0)
        g_array_append_val(library->counted_threads, self);
    g_mutex_unlock(&library->opening);
    return counters;
}

void counters_start_everywhere(const CounterLibrary *library)
{
    for (guint i = 0; i < library->counted_threads->len; i++)
        pthread_kill(g_array_index(library->counted_threads, pthread_t, i), BEGIN_SIGNAL);
}

void counters_stop_and_free(ThreadCounters *counters, CounterReading *readings)
{
    read_all(counters, readings);
    for (int i = 0; i < counters->events->count; i++) {
        bool stood_still =
            readings[i].value == 0 && g_str_has_prefix(counters->events->names[i], "PAPI_TOT_");
        if (counters->first[i].source == COUNTED_NOWHERE ||
            (stood_still && needs_a_counter(readings[i].source)))
            readings[i].source = COUNTED_NOWHERE;
        readings[i].value -= counters->first[i].value;
    }
    g_mutex_lock(&counters->library->opening);
    close_events(counters);
    g_mutex_unlock(&counters->library->opening);
    own = NULL;
    g_free(counters);
}
