/* Compiles a user's code so that each of its memory accesses calls one of the probe's hooks. */
#pragma once

#include "compile/options.h"

typedef struct {
    Language language;
    char *text; /* preprocessed */
} Unit;

/* An array of Unit, which frees their texts. */
GArray *units_new(void);

/* A job that preprocesses one unit. The caller adds the user's flags and the source. */
CompileJob *unit_job_new(Language language);

/* Runs that job, and appends its output to `units`. */
bool units_add(GArray *units, Language language, const CompileJob *job, GError **error);

/* The path of the library, which the caller frees. With `optimised`, the compiler may reorder and
 * drop accesses as it does at -O2. `options` may be NULL. */
char *instrument_units(const GArray *units, const BuildOptions *options, bool optimised,
                       GError **error);
