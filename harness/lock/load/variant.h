/* A lock's source under one --fence value. */
#pragma once

#include "lock/load/source.h"
#include "memory/fence.h"

/* Like lock_source_add_to, with atomic built-ins and <stdatomic.h> rewritten for `fence`. Inline
 * assembly and the _Atomic operators are left to assembly_for_fence. */
void lock_variant_add_to(const LockSource *source, Fence fence, CompileJob *job, const char *before,
                         const char *after);

/* Fails, saying why, when `fence` means nothing for a lock on the compiler's target. */
bool fence_applies_to_locks(Fence fence, GError **error);

/* The same for the language of one of a lock's units. */
bool fence_applies_to_unit(const LockSource *unit, Fence fence, GError **error);
