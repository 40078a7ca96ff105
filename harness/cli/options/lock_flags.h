/* Loads a lock as a command's SOURCE_FLAGS and FUNCTIONS_FLAG describe it. */
#pragma once

#include "cli/options/source_flags.h"
#include "lock/load/source.h"

/* NULL on failure. */
LockSource *lock_source_from_args(const Args *args, const char *typed, GError **error);
