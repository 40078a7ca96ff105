#include "native/probe/library/waiting.h"

enum { TIMEOUT_LIMIT = 3 };

Event waiters_event(EventKind kind, void *waiters, Update update, uint64_t operand)
{
    return (Event){.kind = (uint16_t)kind,
                   .update = (uint16_t)update,
                   .address = waiters,
                   .size = sizeof(uint64_t),
                   .operand = operand,
                   .order = ORDER_RELAXED};
}

uint64_t update_waiters(Call call, void *waiters, Update update, uint64_t operand)
{
    return word_access(call, waiters_event(EVENT_UPDATE, waiters, update, operand));
}

void sleep_until_woken(Call call)
{
    word_access(call, (Event){.kind = EVENT_UPDATE,
                              .update = UPDATE_CAS,
                              .address = (char *)&library_memory()->woken[probe.thread],
                              .size = sizeof(uint32_t),
                              .expected = 1,
                              .blocks = true,
                              .order = ORDER_ACQUIRE});
}

void wake(Call call, uint64_t threads)
{
    for (; threads != 0; threads &= threads - 1)
        word_update(call, &library_memory()->woken[__builtin_ctzll(threads)], UPDATE_EXCHANGE, 1,
                    ORDER_RELEASE);
}

uint64_t any_one_of(Call call, uint64_t threads)
{
    for (unsigned skip = choose(call, (unsigned)__builtin_popcountll(threads)); skip > 0; skip--)
        threads &= threads - 1;
    return threads & -threads;
}

bool wakes_spuriously(Call call)
{
    if (own_state()->woke_spuriously || choose(call, 2) == 0)
        return false;
    own_state()->woke_spuriously = true;
    return true;
}

/* A loop of timed waits has executions of every length. The state search sees it as a cycle. */
void count_timeout(Call call)
{
    if (probe.is_program && ++own_state()->timeouts > TIMEOUT_LIMIT)
        probe_end(EVENT_BOUND, "timeouts", call.pc);
}
