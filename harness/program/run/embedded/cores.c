/* Shares a CPU among its threads by handing it over, so that threads interleave at the program's
 * accesses and not once in a time slice. A waiting thread stays asleep: whichever holds the core
 * tests its condition for it. */
#include "program/run/embedded/runtime.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SCANS_BETWEEN_LOOKS = 64 };

/* What the first core last saw of them all. */
typedef struct {
    uint64_t spells[STRESS_CORE_LIMIT];
    uint64_t scans[STRESS_CORE_LIMIT];
} IdleCores;

void core_await_turn(void)
{
    while (!__atomic_exchange_n(&self->turn, 0, __ATOMIC_SEQ_CST))
        REAL(syscall)(SYS_futex, &self->turn, FUTEX_WAIT_PRIVATE, 0, NULL);
}

static void hand_over(Thread *next)
{
    __atomic_store_n(&next->turn, 1, __ATOMIC_SEQ_CST);
    REAL(syscall)(SYS_futex, &next->turn, FUTEX_WAKE_PRIVATE, 1);
    core_await_turn();
}

static bool is_late(const Thread *thread)
{
    return thread->wait.deadline > 0 &&
           (thread->has_timed_out || clock_now() >= thread->wait.deadline);
}

static bool can_go_on(const Thread *thread)
{
    const Wait *wait = &thread->wait;
    return !wait->is_over || (wait->call && runtime.is_ending) || wait->is_over(wait->object) ||
           is_late(thread);
}

static Thread *ready_neighbour(void)
{
    const Core *core = self->core;
    uint32_t count = (uint32_t)__atomic_load_n(&core->member_count, __ATOMIC_RELAXED);
    uint32_t first = draw_below(count);
    for (uint32_t i = 0; i < count; i++) {
        Thread *other = core->members[(first + i) % count];
        if (other && other != self && can_go_on(other))
            return other;
    }
    return NULL;
}

bool core_offer(void)
{
    Thread *next = ready_neighbour();
    if (next)
        hand_over(next);
    return next != NULL;
}

/* A double collect: each core has looked at all its threads afresh, and found none that can go on,
 * since a moment at which every core was already idle. */
static bool all_are_idle(IdleCores *seen)
{
    bool same = true;
    bool rescanned = true;
    arch_full_fence();
    for (int i = 0; i < runtime.plan.cpu_count; i++) {
        rescanned &= runtime.cores[i].idle_scans >= seen->scans[i] + 2;
        arch_full_fence();
        uint64_t spell = runtime.cores[i].idle_spell;
        same &= spell % 2 == 1 && spell == seen->spells[i];
        seen->spells[i] = spell;
    }
    arch_full_fence();
    for (int i = 0; i < runtime.plan.cpu_count && !same; i++)
        seen->scans[i] = runtime.cores[i].idle_scans;
    return same && rescanned;
}

/* Nothing can happen before the first deadline, so that time is skipped. */
static void end_standstill(void)
{
    Thread *first = NULL;
    for (int i = 0; i < runtime.thread_count; i++) {
        Thread *thread = runtime.threads[i];
        if (thread && thread->wait.deadline > 0 &&
            (!first || thread->wait.deadline < first->wait.deadline))
            first = thread;
    }
    if (first)
        first->has_timed_out = true;
    else
        fault_note(FAULT_DEADLOCK, "every thread waits for another");
}

/* Spins, because waking a halted CPU takes longer than most runs. */
static Thread *idle_until_one_is_ready(void)
{
    Thread *own = self;
    Core *core = own->core;
    IdleCores seen = {{0}, {0}};
    Thread *next = NULL;
    __atomic_fetch_add(&core->idle_spell, 1, __ATOMIC_SEQ_CST);
    while (!(next = can_go_on(own) ? own : ready_neighbour())) {
        uint64_t scans = __atomic_add_fetch(&core->idle_scans, 1, __ATOMIC_SEQ_CST);
        if (core == runtime.cores && scans % SCANS_BETWEEN_LOOKS == 0 && !runtime.is_ending &&
            all_are_idle(&seen)) {
            end_standstill();
            seen = (IdleCores){{0}, {0}};
        }
    }
    __atomic_fetch_add(&core->idle_spell, 1, __ATOMIC_SEQ_CST);
    return next;
}

bool core_wait(Wait wait)
{
    bool in_time = true;
    self->has_timed_out = false;
    self->wait = wait;
    self->releases++;
    while (!can_go_on(self)) {
        Thread *next = idle_until_one_is_ready();
        if (next != self)
            hand_over(next);
    }
    if (!runtime.is_ending && is_late(self) && !wait.is_over(wait.object)) {
        clock_skip_to(wait.deadline);
        in_time = false;
    }
    self->wait = (Wait){0};
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    if (wait.call && runtime.is_ending)
        thread_leave();
    return in_time;
}
