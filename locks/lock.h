/* What the built-in locks share. A lock of your own may include this too, but need not. */
#pragma once

#include "../harness/machine/arch.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>

/* These two take the thread's id, from 0 to threads - 1. */
void lock(int);
void unlock(int);

void lock_init(int threads); /* optional */

#define MAX_THREADS 1024

/* Gives a variable or a struct member cache lines of its own. */
#define OWN_LINE _Alignas(ARCH_PADDING)

/* Goes in every waiting loop. `fenceline lock --spin` chooses what it does. */
static inline void spin(void)
{
#if defined(FENCELINE_SPIN_CALL)
    FENCELINE_SPIN_CALL();
#elif defined(FENCELINE_SPIN_YIELD)
    sched_yield();
#elif !defined(FENCELINE_SPIN_NONE)
    arch_spin_hint();
#endif
}
