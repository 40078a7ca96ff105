/* What others can do while one thread waits. Its wait begins once it is past its doorway with no
 * store still buffered, and ends when it enters. */
#pragma once

#include "lock/explore/search/search.h"

typedef struct {
    uint32_t most;        /* entries by others, or OVERTAKING_UNBOUNDED */
    Witness out_of_order; /* a thread that calls lock later enters first; NULL edges if none can */
} Overtaking;

/* `busy` are the components of the states in which the thread is in lock or unlock. */
Overtaking overtaking_of(const Search *search, const Components *busy, int thread);
