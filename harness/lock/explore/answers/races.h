#pragma once

#include "lock/explore/answers/bounds.h"

/* A JSON array with a sentence for each variable that two threads can access at once, one of them
 * writing and one of them not atomically. `search` ran under sc. */
json_t *race_warnings(const LoadedLock *lock, const Search *search);
