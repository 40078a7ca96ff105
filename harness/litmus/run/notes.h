/* What the reader of a run's counts needs to be told. Each sentence is NULL where there is none. */
#pragma once

#include "litmus/explore/model.h"

/* Why a state outside the model would be no fault of the hardware. */
const char *model_excuse(const Test *test, Model model, const Verdict *verdict);

/* Why these CPUs are unlikely to show a weak outcome. */
const char *placement_note(const Test *test, int cpus, int cores);

void note_add(GString *note, const char *sentence);
