/* Condition variables and futexes. The waiters are a word with a bit a thread. Whoever clears a bit
 * owes that thread a wake-up, which it leaves in the thread's own `woken` word.
 * A wake-up for no reason is one branch of a choice, and a true sleep the other: so it may happen,
 * but cannot be relied on. A thread gets one, or one for each call of a lock. */
#include "native/probe/library/library.h"

#include <errno.h>
#include <linux/futex.h>

enum { TIMEOUT_LIMIT = 3 };

/* Marks a futex's waiters as locked, and a condition variable as destroyed. */
static const uint64_t BUSY = UINT64_C(1) << PROBE_THREAD_LIMIT;

static uint64_t own_bit(void)
{
    return UINT64_C(1) << probe.thread;
}

static Event waiters_event(EventKind kind, void *waiters, Update update, uint64_t operand)
{
    return (Event){.kind = (uint16_t)kind,
                   .update = (uint16_t)update,
                   .address = waiters,
                   .size = sizeof(uint64_t),
                   .operand = operand,
                   .order = ORDER_RELAXED};
}

static uint64_t update_waiters(Call call, void *waiters, Update update, uint64_t operand)
{
    return word_access(call, waiters_event(EVENT_UPDATE, waiters, update, operand));
}

static void sleep_until_woken(Call call)
{
    word_access(call, (Event){.kind = EVENT_UPDATE,
                              .update = UPDATE_CAS,
                              .address = (char *)&library_memory()->woken[probe.thread],
                              .size = sizeof(uint32_t),
                              .expected = 1,
                              .blocks = true,
                              .order = ORDER_ACQUIRE});
}

static void wake(Call call, uint64_t threads)
{
    for (; threads != 0; threads &= threads - 1)
        word_update(call, &library_memory()->woken[__builtin_ctzll(threads)], UPDATE_EXCHANGE, 1,
                    ORDER_RELEASE);
}

static uint64_t any_one_of(Call call, uint64_t threads)
{
    for (unsigned skip = choose(call, (unsigned)__builtin_popcountll(threads)); skip > 0; skip--)
        threads &= threads - 1;
    return threads & -threads;
}

static bool wakes_spuriously(Call call)
{
    if (own_state()->woke_spuriously || choose(call, 2) == 0)
        return false;
    own_state()->woke_spuriously = true;
    return true;
}

/* A loop of timed waits has executions of every length. The state search sees it as a cycle. */
static void count_timeout(Call call)
{
    if (probe.is_program && ++own_state()->timeouts > TIMEOUT_LIMIT)
        probe_end(EVENT_BOUND, "timeouts", call.pc);
}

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

/* As in the kernel, a futex's waiters are locked while its word is compared. */
static uint64_t lock_waiters(Call call, uint64_t *waiters)
{
    Event event = waiters_event(EVENT_UPDATE, waiters, UPDATE_OR, BUSY);
    event.guard = GUARD_BELOW;
    event.expected = BUSY;
    event.blocks = BLOCKS_BRIEFLY;
    event.order = ORDER_ACQUIRE;
    return word_access(call, event);
}

static void unlock_waiters(Call call, uint64_t *waiters, uint64_t threads)
{
    Event event = waiters_event(EVENT_UPDATE, waiters, UPDATE_EXCHANGE, threads);
    event.order = ORDER_RELEASE;
    word_access(call, event);
}

static long futex_wait(Call call, uint32_t *word, uint32_t expected, bool timed)
{
    uint64_t *waiters = library_word_for(word, WORD_WAITERS, call);
    uint64_t others = lock_waiters(call, waiters);
    bool unchanged = word_load(call, word, ORDER_RELAXED) == expected;
    bool sleeps = unchanged && !wakes_spuriously(call);

    unlock_waiters(call, waiters, sleeps ? others | own_bit() : others);
    if (!sleeps)
        return unchanged ? 0 : fail_with(EAGAIN);
    if (timed) {
        uint64_t waiting = lock_waiters(call, waiters);
        unlock_waiters(call, waiters, waiting & ~own_bit());
        if ((waiting & own_bit()) != 0) {
            count_timeout(call);
            return fail_with(ETIMEDOUT);
        }
    }
    sleep_until_woken(call);
    return 0;
}

static long futex_wake(Call call, uint32_t *word, int most)
{
    uint64_t *waiters = library_word_for(word, WORD_WAITERS, call);
    uint64_t waiting = lock_waiters(call, waiters);
    uint64_t chosen = __builtin_popcountll(waiting) <= MAX(most, 1) ? waiting : 0;

    while (chosen != waiting && __builtin_popcountll(chosen) < MAX(most, 1))
        chosen |= any_one_of(call, waiting & ~chosen);
    unlock_waiters(call, waiters, waiting & ~chosen);
    wake(call, chosen);
    return __builtin_popcountll(chosen);
}

long futex(Call call, uint32_t *word, int operation, uint32_t value, bool timed, uint32_t bits)
{
    int command = operation & FUTEX_CMD_MASK;
    bool any_bit = bits == FUTEX_BITSET_MATCH_ANY;

    if (command == FUTEX_WAIT || (command == FUTEX_WAIT_BITSET && any_bit))
        return futex_wait(call, word, value, timed);
    if (command == FUTEX_WAKE || (command == FUTEX_WAKE_BITSET && any_bit))
        return futex_wake(call, word, (int)value);
    probe_end(EVENT_REFUSED, "a futex operation other than waiting and waking", call.pc);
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
