/* Counts events in every thread and process that the caller goes on to start, wherever they run. */
#pragma once

#include "machine/counters.h"
#include "machine/topology.h"

typedef struct FamilyCounters FamilyCounters;

/* Once in a child, which is left free to run on the topology's CPUs and no others. */
FamilyCounters *family_counters_start(const EventList *events, const Topology *topology);

/* Fills one reading an event. */
void family_counters_stop_and_free(FamilyCounters *family, CounterReading *readings);
