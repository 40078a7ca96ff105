/* Compiles a lock so that each of its accesses calls the probe. */
#pragma once

#include "lock/load/source.h"
#include "memory/fence.h"

/* The path of the library, for the caller to free; NULL on failure. Every --fence value but
 * `plain` gives the same library, and is applied in the model. */
char *build_for_checking(const LockSource *source, Fence fence, GError **error);
