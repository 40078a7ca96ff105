# shellcheck shell=bash
# Which result of a lock's trylock means that it has the lock.

# holds_with RESULT: trylock returns RESULT, in which `taken` is true if another thread has the lock.
holds_with() {
    cat >gate.c <<C
#include <errno.h>
#include <stdatomic.h>
void lock(atomic_int *word) { while (atomic_exchange(word, 1)) {} }
void unlock(atomic_int *word) { *word = 0; }
int trylock(atomic_int *word) { int taken = atomic_exchange(word, 1); return $1; }
$2
C
    run 0 check gate.c --model sc --json
    records check '.[0].verdict == "holds"'
}

test_an_error_code_means_that_zero_acquires() {
    holds_with 'taken ? -1 : 0' ''
    holds_with '!taken ? 0 : EAGAIN' ''
}

test_another_functions_ebusy_does_not_invert_trylock() {
    holds_with '!taken' 'int destroy(atomic_int *word) { return *word ? EBUSY : 0; }'
}
