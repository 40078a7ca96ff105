# shellcheck shell=bash
# What the modelled library does differently for a lock. Programs are in test_checked_code.c.

# spin_lock FILE BEFORE WHILE_WAITING: test and set, with those statements added.
spin_lock() {
    cat >"$1" <<END
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
static atomic_int held;
void lock(int id) { $2 while (atomic_exchange(&held, 1)) { $3 } }
void unlock(int id) { held = 0; }
END
}

test_a_wait_for_the_clock_ends_and_a_deadline_can_pass() {
    spin_lock pausing.c '' 'clock_t end = clock() + 50; while (clock() < end);'
    run 0 check pausing.c --model sc --json
    records check 'all(.verdict == "holds" and .deadlock_free)'
    spin_lock impatient.c 'time_t start = time(NULL);' 'if (time(NULL) - start > 5) break;'
    run 1 check impatient.c --model sc --json
    records check 'all(.exclusion == false)'
}

test_a_store_past_the_end_of_a_node_fails() {
    spin_lock lock.c 'int *node = malloc(sizeof *node); node[1] = id; free(node);' ''
    run 1 explain lock.c --model sc
    contains stdout 'reaches outside an allocated block'
}

test_thread_ids_may_agree_in_their_low_bits() {
    cat >lock.c <<'END'
#define _GNU_SOURCE
#include <stdatomic.h>
#include <unistd.h>
static _Atomic short owner;
void lock(int id)
{
    short me = gettid(), seen = 0;
    while (!atomic_compare_exchange_strong(&owner, &seen, me) && seen != me)
        seen = 0;
}
void unlock(int id) { owner = 0; }
END
    run 1 check lock.c --model sc --json
    records check 'all(.exclusion == false)'
}
