/* The C library's default mutex.
 *
 * What most programs use, and so the baseline to beat.
 *
 * Group: library
 * Holds: exclusion deadlock-free livelock-free lone-entry
 * Unfenced: holds
 */
#include "lock.h"

#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

void lock(int id)
{
    (void)id;
    pthread_mutex_lock(&mutex);
}

void unlock(int id)
{
    (void)id;
    pthread_mutex_unlock(&mutex);
}
