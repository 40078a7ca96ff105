/* The study as a list of ordinary commands, sized to a budget. It depends only on the budget, the
 * architecture and the times that it is told, so shards that tell it the same agree on its jobs.
 * The headline comes first, so that an interrupted study has it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct StudyPlan StudyPlan;

typedef struct {
    char **words;   /* a command's name, then its arguments; the plan owns them */
    double seconds; /* what it is expected to take */
} StudyStep;

StudyPlan *study_plan_new(double budget_seconds);
void study_plan_free(StudyPlan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StudyPlan, study_plan_free)

/* Sizes the next step to what is left of the budget after `elapsed` seconds. False at the end. */
bool study_plan_next(StudyPlan *plan, double elapsed, StudyStep *step);
