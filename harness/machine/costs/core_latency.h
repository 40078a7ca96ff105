/* How long a store on one CPU takes to be read on another. */
#pragma once

#include "machine/topology.h"
#include "records/record.h"

/* A `core-latency` record for every pair of the CPUs, or of an even sample where they are many. */
json_t *core_latency_measure(const Topology *topology, GError **error);
