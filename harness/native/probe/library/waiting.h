/* What condition variables and futexes share. The waiters are a word with a bit a thread. Whoever
 * clears a bit owes that thread a wake-up, which it leaves in the thread's own `woken` word. A
 * wake-up for no reason is one branch of a choice, and a true sleep the other: so it may happen,
 * but cannot be relied on. A thread gets one, or one for each call of a lock. */
#pragma once

#include "native/probe/library/library.h"

/* Marks a futex's waiters as locked, and a condition variable as destroyed. */
static const uint64_t BUSY = UINT64_C(1) << PROBE_THREAD_LIMIT;

static inline uint64_t own_bit(void)
{
    return UINT64_C(1) << probe.thread;
}

/* Both are relaxed. */
Event waiters_event(EventKind kind, void *waiters, Update update, uint64_t operand);
uint64_t update_waiters(Call call, void *waiters, Update update, uint64_t operand);

void sleep_until_woken(Call call);
void wake(Call call, uint64_t threads);
uint64_t any_one_of(Call call, uint64_t threads);
bool wakes_spuriously(Call call);
void count_timeout(Call call);
