/* The study as a list of ordinary commands, sized to a budget. */
#pragma once

#include <glib.h>

typedef struct {
    char **words;   /* a command's name, then its arguments */
    double seconds; /* what it is expected to take */
} StudyStep;

/* StudySteps, with the headline first so that an interrupted study has it. The plan depends on the
 * budget and the architecture alone, so shards and resumed runs agree on it. */
GArray *study_plan(double budget_seconds);
