/* The C library's default reader-writer lock.
 *
 * What most programs use, and so the baseline to beat. glibc's prefers readers.
 *
 * Group: library
 * Holds: exclusion deadlock-free livelock-free lone-entry readers-share
 * Unfenced: holds
 */
#include "lock.h"

#include <pthread.h>

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;

void read_lock(int id)
{
    (void)id;
    pthread_rwlock_rdlock(&rwlock);
}

void read_unlock(int id)
{
    (void)id;
    pthread_rwlock_unlock(&rwlock);
}

void lock(int id)
{
    (void)id;
    pthread_rwlock_wrlock(&rwlock);
}

void unlock(int id)
{
    (void)id;
    pthread_rwlock_unlock(&rwlock);
}
