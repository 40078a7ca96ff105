/* What others can do while one thread waits. Its wait begins once it is past its doorway with no
 * store still buffered, and ends when it enters. */
#pragma once

#include "lock/explore/search/liveness.h"

/* `busy` are the components of the states in which the thread is in lock or unlock. `out_of_order`
 * gets an execution in which a thread that calls lock later enters first, if there is one. */
Overtaking overtaking_of(const Search *search, const Components *busy, int thread,
                         Witness *out_of_order);
