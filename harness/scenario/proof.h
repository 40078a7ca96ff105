/* A variant of a scenario as a whole program, for the checker. It is named "counter/lock". */
#pragma once

#include "records/record.h"
#include "scenario/scenario.h"

typedef struct {
    const Scenario *scenario;
    const Variant *variant;
} Proof;

/* Whether `typed` is a scenario's name, alone or before a slash. */
bool names_scenario(const char *typed);

/* For a scenario, the names of its variants; for any other name, itself. The caller frees them. */
GStrv proof_names(const char *typed);

/* A scenario's name alone means its first variant, which is a broken one. */
bool proof_find(const char *typed, Proof *proof, GError **error);

/* The caller frees these. */
char *proof_name(Proof proof);
char *proof_text(Proof proof);

/* Adds to a `check` or `explain` record of the proof's text what is expected of it, its bounds and
 * its threads' names. */
void proof_describe(Proof proof, json_t *record);
