/* Sorts the runs of a report by the machine that made them. */
#pragma once

#include "records/record.h"

typedef struct {
    char *label;     /* no two are the same */
    json_t *records; /* its runs, each led by its machine record */
} Machine;

/* Machine pointers, at least one. Hosts of the same hardware that each ran only some of the shards
 * count as one machine. A run that is given twice has its measurements taken once. */
GPtrArray *machines_split(const json_t *records);

/* Adds to `notices`, an array that frees its strings, a sentence for shards that are missing and
 * one for shards that are repeated. */
void machine_check_shards(const Machine *machine, GPtrArray *notices);

/* Whether a study among these records was interrupted, or is still running. */
bool records_are_unfinished(const json_t *records);
