/* A futex mutex: an atomic instruction when it is free, and sleep in the kernel when it is not.
 *
 * The third state records that someone may be asleep, so a quiet unlock makes no system call.
 *
 * Paper: Futexes Are Tricky
 * By: Drepper, 2011
 * Group: study
 * Holds: exclusion deadlock-free livelock-free lone-entry
 * Unfenced: holds
 */
#include "lock.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { FREE, HELD, CONTENDED };

static atomic_int state;

void lock(int id)
{
    (void)id;
    int expected = FREE;

    /* Acquire, here and below: see what the last holder wrote inside. */
    if (atomic_compare_exchange_strong_explicit(&state, &expected, HELD, memory_order_acquire,
                                                memory_order_relaxed))
        return;
    while (atomic_exchange_explicit(&state, CONTENDED, memory_order_acquire) != FREE)
        syscall(SYS_futex, &state, FUTEX_WAIT_PRIVATE, CONTENDED, NULL);
}

void unlock(int id)
{
    (void)id;
    /* Release: what I wrote inside goes out before the lock is free. */
    if (atomic_exchange_explicit(&state, FREE, memory_order_release) == CONTENDED)
        syscall(SYS_futex, &state, FUTEX_WAKE_PRIVATE, 1);
}
