/* Concurrency Kit's ticket lock.
 *
 * The baseline for ticket. On x86 it keeps both counters in one word.
 *
 * Group: library
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry fifo
 * Unfenced: holds
 */
#include "lock.h"

#include <ck_spinlock.h>

static ck_spinlock_ticket_t tickets = CK_SPINLOCK_TICKET_INITIALIZER;

void lock(int id)
{
    (void)id;
    ck_spinlock_ticket_lock(&tickets);
}

void unlock(int id)
{
    (void)id;
    ck_spinlock_ticket_unlock(&tickets);
}
