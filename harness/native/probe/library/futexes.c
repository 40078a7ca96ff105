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

/* Takes the thread off the waiters, to wherever it was requeued. False if it was woken first. */
static bool gives_up(Call call, uint64_t *waiters)
{
    while (waiters != NULL) {
        uint64_t waiting = lock_waiters(call, waiters);
        unlock_waiters(call, waiters, waiting & ~own_bit());
        if ((waiting & own_bit()) != 0)
            return true;
        waiters = pointer_exchange(call, &library_memory()->requeued_to[probe.thread], NULL,
                                   ORDER_RELAXED);
    }
    return false;
}

static long futex_wait(Call call, uint32_t *word, uint32_t expected, bool timed)
{
    uint64_t *waiters = library_word_for(word, WORD_WAITERS, call);
    uint64_t others = lock_waiters(call, waiters);
    /* The kernel reads it after a full fence: a waker that found no waiter has been seen here. */
    bool unchanged = word_load(call, word, ORDER_SEQ_CST) == expected;
    bool sleeps = unchanged && !wakes_spuriously(call);

    unlock_waiters(call, waiters, sleeps ? others | own_bit() : others);
    if (!sleeps)
        return unchanged ? 0 : fail_with(EAGAIN);
    if (timed && gives_up(call, waiters)) {
        count_timeout(call);
        return fail_with(ETIMEDOUT);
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

static uint64_t any_of(Call call, uint64_t threads, int most)
{
    uint64_t chosen = __builtin_popcountll(threads) <= most ? threads : 0;

    while (chosen != threads && __builtin_popcountll(chosen) < most)
        chosen |= any_one_of(call, threads & ~chosen);
    return chosen;
}

static long futex_wake(Call call, uint32_t *word, int most, uint32_t bits)
{
    uint64_t *waiters = library_word_for(word, WORD_WAITERS, call);
    uint64_t waiting = lock_waiters(call, waiters);
    uint64_t chosen = any_of(call, those_waiting_for(call, waiting, bits), MAX(most, 1));

    unlock_waiters(call, waiters, waiting & ~chosen);
    wake(call, chosen);
    return __builtin_popcountll(chosen);
}

/* The locked waiters of two futexes. If the two are one, only `threads[0]` is used. */
typedef struct {
    uint64_t *waiters[2];
    uint64_t threads[2];
    bool differ;
} WaiterPair;

static WaiterPair lock_pair(Call call, const FutexCall *futex)
{
    WaiterPair pair = {{library_word_for(futex->word, WORD_WAITERS, call),
                        library_word_for(futex->second_word, WORD_WAITERS, call)},
                       .differ = futex->word != futex->second_word};
    int lower = futex->second_word < futex->word;

    pair.threads[lower] = lock_waiters(call, pair.waiters[lower]);
    if (pair.differ)
        pair.threads[!lower] = lock_waiters(call, pair.waiters[!lower]);
    return pair;
}

static void unlock_pair(Call call, const WaiterPair *pair)
{
    for (int i = 0; i <= pair->differ; i++)
        unlock_waiters(call, pair->waiters[i], pair->threads[i]);
}

static uint64_t take_any(Call call, uint64_t *threads, int most)
{
    uint64_t chosen = any_of(call, *threads, most);
    *threads &= ~chosen;
    return chosen;
}

static long futex_requeue(Call call, const FutexCall *futex, bool compares)
{
    if ((int)futex->value < 0 || (int)futex->timeout_or_count < 0)
        return fail_with(EINVAL);
    WaiterPair pair = lock_pair(call, futex);
    if (compares && word_load(call, futex->word, ORDER_SEQ_CST) != futex->third_value) {
        unlock_pair(call, &pair);
        return fail_with(EAGAIN);
    }
    uint64_t woken = take_any(call, &pair.threads[0], (int)futex->value);
    uint64_t moved = take_any(call, &pair.threads[0], (int)futex->timeout_or_count);

    pair.threads[pair.differ] |= moved;
    for (uint64_t rest = moved; rest != 0; rest &= rest - 1)
        pointer_exchange(call, &library_memory()->requeued_to[__builtin_ctzll(rest)],
                         pair.waiters[1], ORDER_RELAXED);
    unlock_pair(call, &pair);
    wake(call, woken);
    return __builtin_popcountll(woken | moved);
}

static int32_t signed_field(uint32_t encoded, int shift)
{
    enum { UNUSED_BITS = 20 };
    return (int32_t)(encoded >> shift << UNUSED_BITS) >> UNUSED_BITS;
}

/* The third value is what FUTEX_OP made of an update of the second word, and a comparison. */
static long futex_wake_and_update(Call call, const FutexCall *futex)
{
    static const Update UPDATES[] = {[FUTEX_OP_SET] = UPDATE_EXCHANGE,
                                     [FUTEX_OP_ADD] = UPDATE_ADD,
                                     [FUTEX_OP_OR] = UPDATE_OR,
                                     [FUTEX_OP_ANDN] = UPDATE_AND,
                                     [FUTEX_OP_XOR] = UPDATE_XOR};
    uint32_t encoded = futex->third_value;
    unsigned update = encoded >> 28 & 7, comparison = encoded >> 24 & 15;
    uint32_t operand = (uint32_t)signed_field(encoded, 12);
    int32_t limit = signed_field(encoded, 0);

    if (update > FUTEX_OP_XOR || comparison > FUTEX_OP_CMP_GE)
        return fail_with(ENOSYS);
    if (encoded >> 28 & FUTEX_OP_OPARG_SHIFT)
        operand = 1U << operand % 32;
    WaiterPair pair = lock_pair(call, futex);
    int32_t old = (int32_t)word_update(call, futex->second_word, UPDATES[update],
                                       update == FUTEX_OP_ANDN ? ~operand : operand, ORDER_ACQ_REL);
    const bool passes[] = {
        [FUTEX_OP_CMP_EQ] = old == limit,
        [FUTEX_OP_CMP_NE] = old != limit,
        [FUTEX_OP_CMP_LT] =
            old<limit, [FUTEX_OP_CMP_LE] = old <= limit, [FUTEX_OP_CMP_GT] = old> limit,
        [FUTEX_OP_CMP_GE] = old >= limit};
    uint64_t woken = take_any(call, &pair.threads[0], MAX((int)futex->value, 1));
    if (passes[comparison])
        woken |= take_any(call, &pair.threads[pair.differ], MAX((int)futex->timeout_or_count, 1));
    unlock_pair(call, &pair);
    wake(call, woken);
    return __builtin_popcountll(woken);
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

long futex_call(Call call, const FutexCall *futex)
{
    int command = futex->operation & FUTEX_CMD_MASK;
    uint32_t *word = futex->word;
    uint32_t value = futex->value, bits = futex->third_value;
    bool timed = futex->timeout_or_count != 0;

    if (command == FUTEX_WAIT || command == FUTEX_WAKE)
        bits = FUTEX_BITSET_MATCH_ANY;
    if (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET)
        return bits != 0 ? futex_wait_for_bits(call, word, value, timed, bits) : fail_with(EINVAL);
    if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET)
        return bits != 0 ? futex_wake(call, word, (int)value, bits) : fail_with(EINVAL);
    if (command == FUTEX_REQUEUE || command == FUTEX_CMP_REQUEUE)
        return futex_requeue(call, futex, command == FUTEX_CMP_REQUEUE);
    if (command == FUTEX_WAKE_OP)
        return futex_wake_and_update(call, futex);
    if (command == FUTEX_LOCK_PI && !timed)
        return futex_lock(call, word);
    if (command == FUTEX_UNLOCK_PI)
        return futex_unlock(call, word);
    probe_end(EVENT_REFUSED, "a futex operation other than waiting, waking, requeueing and locking",
              call.pc);
}
