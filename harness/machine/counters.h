/* Per-thread event counts: through PAPI, or through the kernel where PAPI has no CPU component.
 * PAPI is started only in children, since its state does not survive a fork. */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* The rest of EVENT_LIMIT is for the default events and our own two. */
enum { EVENT_LIMIT = 40, MOST_EVENTS_ASKED = 30 };

#define EVENT_ACQUISITIONS "sde:::fenceline::acquisitions"
#define EVENT_VIOLATIONS "sde:::fenceline::violations"

typedef enum {
    COUNTED_NOWHERE,
    COUNTED_LATER, /* it exists, but does not fit beside the others: it needs another pass */
    COUNTED_WITHOUT_DESCRIPTORS,
    COUNTED_BY_PAPI,
    COUNTED_BY_SDE,
    COUNTED_BY_KERNEL,
    COUNTED_BY_HARNESS, /* our own two, where PAPI has no software-defined events */
    COUNTER_SOURCE_COUNT
} CounterSource;

/* As records spell a source; NULL for an event that was not counted. */
const char *counter_source_name(CounterSource source);

bool event_is_software_defined(const char *name);

typedef struct {
    const char *names[EVENT_LIMIT];
    int count;
    int per_pass;   /* the most to count at once beside the software-defined ones; 0 for no limit */
    bool inherited; /* by the threads and processes that the counted thread starts */
} EventList;

typedef struct {
    long long value;
    CounterSource source;
    double share; /* of the time, for which a counter of the kernel's ran */
} CounterReading;

/* Where the software-defined events find one thread's running totals. */
typedef struct {
    const volatile uint64_t *acquisitions;
    const volatile uint64_t *violations;
} SoftwareTotals;

typedef struct CounterLibrary CounterLibrary;
typedef struct ThreadCounters ThreadCounters;

/* Once in a child, before its threads start. It lasts as long as the process. */
CounterLibrary *counters_init(void);

/* Raises the limit on open files, and shares them out among that many threads. */
void counters_make_room(CounterLibrary *library, int threads);

/* Why PAPI counts no cycles. */
const char *counters_papi_excuse(const CounterLibrary *library);

/* These three are called by the thread that is counted, once it is pinned. `events` must outlast
 * them. Stopping fills one reading an event. */
ThreadCounters *counters_open(CounterLibrary *library, const EventList *events,
                              SoftwareTotals totals);
void counters_start(ThreadCounters *counters);
void counters_stop_and_free(ThreadCounters *counters, CounterReading *readings);

/* Starts every thread's count now, by a signal, since a thread may be waiting for the lock. */
void counters_start_everywhere(const CounterLibrary *library);
