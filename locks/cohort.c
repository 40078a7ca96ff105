/* A cohort lock: a ticket lock for each NUMA node, under a global one.
 *
 * The global lock stays on a node for a batch of hand-overs, and so does the data it protects.
 *
 * Paper: Lock Cohorting: A General Technique for Designing NUMA Locks
 * By: Dice, Marathe and Shavit, PPoPP 2012
 * Group: study
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry
 * Unfenced: holds
 * Unchecked: the model would put both threads on one NUMA node
 */
#include "lock.h"

#include <sys/syscall.h>
#include <unistd.h>

enum { MAX_NODES = 64, BATCH = 64 };

typedef struct {
    OWN_LINE atomic_uint next;
    atomic_uint serving;
} Tickets;

typedef struct {
    Tickets local;
    int hand_overs; /* guarded by `local`; above 0 the cohort holds the global lock */
} Cohort;

static Tickets global;
static Cohort cohorts[MAX_NODES];
static unsigned node_of[MAX_THREADS]; /* from 1; found once, since threads are pinned */

static void take(Tickets *tickets)
{
    unsigned mine = atomic_fetch_add_explicit(&tickets->next, 1, memory_order_relaxed);

    /* Acquire: see what the last holder wrote. */
    while (atomic_load_explicit(&tickets->serving, memory_order_acquire) != mine)
        spin();
}

static unsigned ticket_after_holder(Tickets *tickets)
{
    return atomic_load_explicit(&tickets->serving, memory_order_relaxed) + 1;
}

static void give(Tickets *tickets)
{
    /* Release: what I wrote goes out before the next ticket is served. */
    atomic_store_explicit(&tickets->serving, ticket_after_holder(tickets), memory_order_release);
}

void lock(int me)
{
    if (node_of[me] == 0) {
        syscall(SYS_getcpu, NULL, &node_of[me], NULL);
        node_of[me]++;
    }
    Cohort *cohort = &cohorts[node_of[me] % MAX_NODES];

    take(&cohort->local);
    if (cohort->hand_overs == 0)
        take(&global);
}

void unlock(int me)
{
    Cohort *cohort = &cohorts[node_of[me] % MAX_NODES];
    unsigned issued = atomic_load_explicit(&cohort->local.next, memory_order_relaxed);

    if (issued != ticket_after_holder(&cohort->local) && cohort->hand_overs < BATCH) {
        cohort->hand_overs++;
    } else {
        cohort->hand_overs = 0;
        give(&global);
    }
    give(&cohort->local);
}
