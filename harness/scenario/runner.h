/* Runs one variant of a scenario on pinned threads, in a child process under a watchdog. */
#pragma once

#include "machine/topology.h"
#include "records/record.h"
#include "scenario/scenario.h"

typedef struct {
    const Topology *topology;
    double seconds;
    uint64_t seed;
} ScenarioSettings;

/* The `scenario` record, for the caller to free. NULL only when no child could be started. */
json_t *scenario_run(const Scenario *scenario, const Variant *variant,
                     const ScenarioSettings *settings, GError **error);
