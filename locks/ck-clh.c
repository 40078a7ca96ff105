/* Concurrency Kit's CLH lock.
 *
 * The baseline for clh, with its nodes laid out in the same way.
 *
 * Group: library
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry fifo
 * Unfenced: holds
 */
#include "lock.h"

#include <ck_spinlock.h>

static struct {
    OWN_LINE ck_spinlock_clh_t node;
} pool[MAX_THREADS + 1];

static struct {
    OWN_LINE ck_spinlock_clh_t *mine;
} places[MAX_THREADS]; /* private to each thread */

static ck_spinlock_clh_t *tail;

void lock_init(int threads)
{
    for (int i = 0; i < threads; i++)
        places[i].mine = &pool[i].node;
    ck_spinlock_clh_init(&tail, &pool[threads].node);
}

void lock(int id)
{
    ck_spinlock_clh_lock(&tail, places[id].mine);
}

void unlock(int id)
{
    ck_spinlock_clh_unlock(&places[id].mine);
}
