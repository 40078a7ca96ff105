/* Condition variables. The first word of each is its waiters. */
#include "native/probe/library/waiting.h"

#include <errno.h>

int condition_init(Call call, void *condition)
{
    write_pointer(call, condition, NULL);
    return 0;
}

static uint64_t unless_destroyed(Call call, uint64_t waiting)
{
    if (waiting & BUSY)
        probe_crash(CRASH_ASSERTION, "uses a condition variable that was destroyed", call.pc);
    return waiting;
}

int condition_destroy(Call call, void *condition)
{
    if (unless_destroyed(call, update_waiters(call, condition, UPDATE_EXCHANGE, BUSY)) != 0)
        probe_crash(CRASH_ASSERTION, "destroys a condition variable that has a waiter", call.pc);
    return 0;
}

int condition_wait(Call call, void *condition, void *mutex, const struct timespec *deadline)
{
    bool sleeps = !wakes_spuriously(call);

    if (sleeps)
        unless_destroyed(call, update_waiters(call, condition, UPDATE_OR, own_bit()));
    int failure = mutex_unlock(call, mutex);
    bool gives_up = sleeps && (deadline != NULL || failure != 0) &&
                    (update_waiters(call, condition, UPDATE_AND, ~own_bit()) & own_bit()) != 0;
    if (failure != 0)
        return failure;
    if (gives_up) {
        count_timeout(call);
        clock_reach(call, deadline);
    } else if (sleeps) {
        sleep_until_woken(call);
    }
    mutex_lock(call, mutex, WAIT_FOR_EVER);
    return gives_up ? ETIMEDOUT : 0;
}

int condition_wake(Call call, void *condition, bool all)
{
    uint64_t waiting = word_access(call, waiters_event(EVENT_LOAD, condition, 0, 0));

    while (unless_destroyed(call, waiting) != 0) {
        uint64_t chosen = all ? UINT64_MAX : any_one_of(call, waiting);
        waiting = update_waiters(call, condition, UPDATE_AND, ~chosen);
        if ((waiting & chosen) != 0) {
            wake(call, waiting & chosen);
            break;
        }
    }
    return 0;
}

int HOOK(pthread_cond_init)(void *condition)
{
    return condition_init(THIS_CALL, condition);
}

int HOOK(pthread_cond_destroy)(void *condition)
{
    return condition_destroy(THIS_CALL, condition);
}

int HOOK(pthread_cond_wait)(void *condition, void *mutex)
{
    return condition_wait(THIS_CALL, condition, mutex, NULL);
}

int HOOK(pthread_cond_timedwait)(void *condition, void *mutex, const struct timespec *deadline)
{
    return condition_wait(THIS_CALL, condition, mutex, deadline);
}

int HOOK(pthread_cond_clockwait)(void *condition, void *mutex, clockid_t clock,
                                 const struct timespec *deadline)
{
    (void)clock;
    return condition_wait(THIS_CALL, condition, mutex, deadline);
}

int HOOK(pthread_cond_signal)(void *condition)
{
    return condition_wake(THIS_CALL, condition, false);
}

int HOOK(pthread_cond_broadcast)(void *condition)
{
    return condition_wake(THIS_CALL, condition, true);
}
