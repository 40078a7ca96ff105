/* Concurrency Kit's fetch-and-store lock.
 *
 * The baseline for tas and ttas: it swaps first, and after a failure reads until the lock is free.
 *
 * Group: library
 * Holds: exclusion deadlock-free livelock-free lone-entry
 * Unfenced: holds
 */
#include "lock.h"

#include <ck_spinlock.h>

static ck_spinlock_fas_t word = CK_SPINLOCK_FAS_INITIALIZER;

void lock(int id)
{
    (void)id;
    ck_spinlock_fas_lock(&word);
}

void unlock(int id)
{
    (void)id;
    ck_spinlock_fas_unlock(&word);
}
