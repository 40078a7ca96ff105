/* --shard I/N: every machine works out the same split from the jobs' names alone. */
#pragma once

#include "base/error.h"

typedef struct {
    unsigned index; /* from 1 */
    unsigned count; /* 0 when the run is not split */
} Shard;

bool shard_parse(const char *text, Shard *shard, GError **error);

/* Only the part of `job` before its first '|' counts. */
bool shard_holds(Shard shard, const char *job);
