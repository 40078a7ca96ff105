/* Tells starvation from mere overtaking where a growing counter leaves no cycle to find. */
#pragma once

#include "lock/explore/search/search.h"

enum { FAIR_ROUNDS_THREAD_LIMIT = 4 };

/* The most fair rounds that any thread can spend in lock or unlock. A round ends when another
 * thread enters, once each has been outside or has tested what it waits for. A thread that starves
 * spends as many as the bound on values allows. The search must be complete. */
uint32_t most_fair_rounds(const Search *search);
