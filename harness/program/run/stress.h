/* One program on the hardware, as a record (docs/records/stress.md). */
#pragma once

#include "program/load/source.h"
#include "program/run/trial.h"
#include "records/record.h"

/* With `model_seconds` above 0, the result is held to this CPU's model, whose search may take that
 * long. NULL when the program does not build, or does what cannot be run twice. */
json_t *stress_program(const ProgramSource *source, const StressSettings *settings,
                       double model_seconds, GError **error);
