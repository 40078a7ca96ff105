/* The futex system call. */
#include "native/probe/library/waiting.h"

#include <errno.h>
#include <linux/futex.h>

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

static long futex_wait_for_bits(Call call, uint32_t *word, uint32_t expected, bool timed,
                                uint32_t bits)
{
    uint32_t *ignored = &library_memory()->ignored_futex_bits[probe.thread];

    if (bits == FUTEX_BITSET_MATCH_ANY)
        return futex_wait(call, word, expected, timed);
    word_store(call, ignored, ~bits, ORDER_RELAXED);
    long result = futex_wait(call, word, expected, timed);
    word_update(call, ignored, UPDATE_EXCHANGE, 0, ORDER_RELAXED);
    return result;
}

static uint64_t those_waiting_for(Call call, uint64_t threads, uint32_t bits)
{
    for (uint64_t rest = bits != FUTEX_BITSET_MATCH_ANY ? threads : 0; rest != 0;
         rest &= rest - 1) {
        uint32_t *ignored = &library_memory()->ignored_futex_bits[__builtin_ctzll(rest)];
        if ((bits & ~word_load(call, ignored, ORDER_RELAXED)) == 0)
            threads &= ~(rest & -rest);
    }
    return threads;
}

static long futex_wake(Call call, uint32_t *word, int most, uint32_t bits)
{
    uint64_t *waiters = library_word_for(word, WORD_WAITERS, call);
    uint64_t waiting = lock_waiters(call, waiters);
    uint64_t due = those_waiting_for(call, waiting, bits);
    uint64_t chosen = __builtin_popcountll(due) <= MAX(most, 1) ? due : 0;

    while (chosen != due && __builtin_popcountll(chosen) < MAX(most, 1))
        chosen |= any_one_of(call, due & ~chosen);
    unlock_waiters(call, waiters, waiting & ~chosen);
    wake(call, chosen);
    return __builtin_popcountll(chosen);
}

/* With priority inheritance the word holds its owner's id, and the kernel hands it over. */
static long futex_lock(Call call, uint32_t *word)
{
    uint64_t *waiters = library_word_for(word, WORD_WAITERS, call);
    uint64_t others = lock_waiters(call, waiters);
    uint32_t owner =
        word_update(call, word, UPDATE_OR, FUTEX_WAITERS, ORDER_ACQUIRE) & FUTEX_TID_MASK;
    bool sleeps = owner != 0 && owner != thread_id(probe.thread);

    if (owner == 0)
        word_update(call, word, UPDATE_EXCHANGE,
                    thread_id(probe.thread) | (others != 0 ? FUTEX_WAITERS : 0), ORDER_ACQUIRE);
    unlock_waiters(call, waiters, sleeps ? others | own_bit() : others);
    if (sleeps)
        sleep_until_woken(call);
    return sleeps || owner == 0 ? 0 : fail_with(EDEADLK);
}

static long futex_unlock(Call call, uint32_t *word)
{
    if ((word_load(call, word, ORDER_RELAXED) & FUTEX_TID_MASK) != thread_id(probe.thread))
        return fail_with(EPERM);
    uint64_t *waiters = library_word_for(word, WORD_WAITERS, call);
    uint64_t waiting = lock_waiters(call, waiters);
    uint64_t heir = waiting != 0 ? any_one_of(call, waiting) : 0;

    word_update(call, word, UPDATE_EXCHANGE,
                heir != 0 ? thread_id(__builtin_ctzll(heir)) | FUTEX_WAITERS : 0, ORDER_RELEASE);
    unlock_waiters(call, waiters, waiting & ~heir);
    wake(call, heir);
    return 0;
}

long futex(Call call, uint32_t *word, int operation, uint32_t value, bool timed, uint32_t bits)
{
    int command = operation & FUTEX_CMD_MASK;

    if (command == FUTEX_WAIT || command == FUTEX_WAKE)
        bits = FUTEX_BITSET_MATCH_ANY;
    if (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET)
        return bits != 0 ? futex_wait_for_bits(call, word, value, timed, bits) : fail_with(EINVAL);
    if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET)
        return bits != 0 ? futex_wake(call, word, (int)value, bits) : fail_with(EINVAL);
    if (command == FUTEX_LOCK_PI && !timed)
        return futex_lock(call, word);
    if (command == FUTEX_UNLOCK_PI)
        return futex_unlock(call, word);
    probe_end(EVENT_REFUSED, "a futex operation other than waiting, waking and locking", call.pc);
}
