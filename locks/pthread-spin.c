/* The C library's spin lock.
 *
 * It never sleeps, so it collapses with more threads than cores.
 *
 * Group: library
 * Holds: exclusion deadlock-free livelock-free lone-entry
 * Unfenced: holds
 */
#include "lock.h"

#include <pthread.h>

static pthread_spinlock_t spinlock;

void lock_init(int threads)
{
    (void)threads;
    pthread_spin_init(&spinlock, PTHREAD_PROCESS_PRIVATE);
}

void lock(int id)
{
    (void)id;
    pthread_spin_lock(&spinlock);
}

void unlock(int id)
{
    (void)id;
    pthread_spin_unlock(&spinlock);
}
