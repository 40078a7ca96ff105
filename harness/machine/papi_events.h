/* PAPI's side of the counters: its start-up, and one thread's event sets. */
#pragma once

#include "machine/counters.h"

typedef struct {
    bool started;
    bool counts_cycles;
    bool has_software_events;
} Papi;

/* PAPI needs one event set for each component. */
typedef struct {
    int handle;
    int component;
    int events[EVENT_LIMIT]; /* indices into the EventList */
    int count;
    bool running;
} EventSet;

typedef struct {
    EventSet sets[EVENT_LIMIT];
    int count;
} PapiSets;

typedef long long SoftwareReader(void *unused);

/* Registers the two software-defined events, where this PAPI can. */
Papi papi_start(SoftwareReader *acquisitions, SoftwareReader *violations);

/* Why it counts no cycles. */
const char *papi_excuse(const Papi *papi);

/* An event refused beside others is COUNTED_LATER; refused alone, it does not exist here. */
CounterSource papi_add(PapiSets *sets, const char *name, int index, bool inherited);

void papi_start_sets(PapiSets *sets);

/* Fills the readings of the sets' events. It allocates nothing, so a signal handler may call it. */
void papi_read_sets(const PapiSets *sets, CounterReading *readings);

void papi_close_sets(PapiSets *sets);
