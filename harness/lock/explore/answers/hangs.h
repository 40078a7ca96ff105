#pragma once

#include "lock/explore/answers/bounds.h"

/* Under pso and rc11 a verdict says nothing of liveness, so a deadlock there is added to the
 * record's warnings. `safe` is a complete search, and `subject` ends in "it". */
void warn_of_hang(const LoadedLock *lock, const Search *safe, const char *subject, json_t *record);
