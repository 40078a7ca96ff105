/* What Fenceline watches of a thread. One thread writes it at a time, and threads that follow each
 * other add to the same counts. C and C++. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct __attribute__((aligned(128))) {
    volatile uint64_t acquisitions;
    volatile bool waiting;
    int task;       /* the kernel's id of the thread that has it, or 0 */
    uint64_t tries; /* calls that may give up: trylock and the timed ones */
    uint64_t kept_acquisitions, kept_rwlock_acquisitions;
    uint64_t violations; /* entries that found another holder of the lock inside */
    uint64_t yields;     /* waits in which another thread got the CPU */
} FencelineProgress;
