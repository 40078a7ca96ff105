/* Everything built in, as records of the kind "builtin" (docs/records.md). */
#pragma once

#include "records/record.h"

/* Locks, then litmus tests, then scenarios. The caller owns the array; NULL on failure. */
json_t *catalogue_records(GError **error);
