#pragma once

#include "lock/explore/answers/bounds.h"

/* The witness against `property`, step by step, as docs/records/check.md describes it. */
json_t *counterexample_of(const LoadedLock *lock, const Search *search, const Witness *witness,
                          Property property);
