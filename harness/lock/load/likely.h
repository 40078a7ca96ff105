/* Which of a unit's functions belong together as a lock, going by their names. */
#pragma once

#include "lock/load/outline.h"
#include "lock/load/roles.h"

/* The name that plays `role` beside the function `lock`, or NULL. It belongs to the outline. */
const char *likely_partner(const Outline *outline, const char *lock, LockRole role);

/* A macro such as SPINLOCK_INITIALIZER that goes with `lock` or its object's `type`, or NULL. */
const char *likely_initialiser(const Outline *outline, const char *lock, const char *type);

/* Lines of "--functions lock=...,unlock=...", one for each likely lock. The caller frees them. */
char *likely_locks(const Outline *outline);

/* A macro that a header asks its user to write once, to define a variable that it declares; or
 * NULL.
 */
const char *likely_definitions(const Outline *outline);
