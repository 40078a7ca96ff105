/* What the report calls fences and models, the same in every figure and table. */
#pragma once

#include "records/record.h"

/* A --fence value in words; one that is not known is returned as it is. */
const char *fence_label(const char *fence);

/* Whether built-in subjects are run under it when no --fence is given. */
bool fence_is_default(const char *fence);

/* Its linetype in plots/style.gp. */
int fence_colour(const char *fence);

/* The records in a group for each fence, from the weakest to the strongest. The caller releases
 * the groups. */
json_t *fence_groups(const json_t *records);

/* The records of these groups as one array, each group in that order. The caller releases it. */
json_t *fences_in_order(const json_t *groups);

/* The CPU, to stand under a figure's title. The records own it. */
const char *cpu_label(const json_t *records);

/* The model that speaks for the CPU on which one machine's records were made. */
const char *host_model(const json_t *records);
