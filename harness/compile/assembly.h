/* Edits to the compiler's assembly, for what no macro reaches. The caller frees each result. */
#pragma once

#include "memory/fence.h"

/* Removes or replaces the fences that came from inline assembly, intrinsics and _Atomic operators.
 */
char *assembly_for_fence(const char *assembly, Fence fence);

/* Starts each section of variables on cache lines of its own. */
char *assembly_aligned(const char *assembly);

/* Labels and instructions only. */
char *assembly_listing(const char *assembly);

bool assembly_defines(const char *assembly, const char *function);
