# shellcheck shell=bash
# The rounds of a hunt in which the threads go one instruction at a time.

# spinlock_after STATEMENTS: a correct lock that does those first.
spinlock_after() {
    cat >mine.c <<C
#include <signal.h>
#include <stdatomic.h>
static atomic_flag held = ATOMIC_FLAG_INIT;
void lock(int id) { $1; while (atomic_flag_test_and_set(&held)) {} }
void unlock(int id) { atomic_flag_clear(&held); }
C
}

test_a_hunt_makes_a_livelock_last() {
    need_two_cpus
    need_x86
    until_seen 'all(.status == "stalled" and (.cause | contains("in step")))' \
        back-off --fence as-written --hunt
    records lock 'all(.violations == 0 and (.unexpected | not))'
    run 0 lock back-off --fence as-written --time 50ms --json
    records lock 'all(outcome == "ok")'
}

test_a_long_delay_is_not_taken_for_a_livelock() {
    local delay
    # The count is in a register, in a floating-point one, and on the stack alone.
    for delay in 'for (int i = 0; i < 1000000; i++) __asm__ volatile("")' \
        'for (double x = 0; x < 1e6; x += 1.1) __asm__ volatile("")' \
        'volatile atomic_int left = 1000000; while (--left) {}'; do
        spinlock_after "$delay"
        run 0 lock mine.c --hunt --time 300ms --json
        records lock 'all((.status == "ok" or .status == "inconclusive") and .acquisitions > 0)'
    done
}

test_a_lock_may_block_signals() {
    spinlock_after 'sigset_t all, old; sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, &old); pthread_sigmask(SIG_SETMASK, &old, 0)'
    run 0 lock mine.c --hunt --time 100ms --json
    records lock 'all(outcome == "ok")'
}

test_a_trap_of_the_locks_own_is_still_a_crash() {
    need_two_cpus
    need_x86
    # It waits until the hunt has taken over the signal.
    spinlock_after 'struct sigaction now; sigaction(SIGTRAP, 0, &now);
        if (now.sa_handler != SIG_DFL) raise(SIGTRAP)'
    run 1 lock mine.c --hunt --time 20s --json
    records lock 'all(.status == "crashed")'
}
