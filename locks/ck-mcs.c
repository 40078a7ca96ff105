/* Concurrency Kit's MCS lock.
 *
 * The baseline for mcs, with its nodes laid out in the same way.
 *
 * Group: library
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry fifo
 * Unfenced: holds
 */
#include "lock.h"

#include <ck_spinlock.h>

static struct {
    OWN_LINE ck_spinlock_mcs_context_t node;
} places[MAX_THREADS];

static ck_spinlock_mcs_t tail = CK_SPINLOCK_MCS_INITIALIZER;

void lock(int id)
{
    ck_spinlock_mcs_lock(&tail, &places[id].node);
}

void unlock(int id)
{
    ck_spinlock_mcs_unlock(&tail, &places[id].node);
}
