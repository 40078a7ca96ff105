/* Gives any lock a trylock and a timed lock.
 *
 * A thread that has joined a lock's queue cannot leave it. So from the first such call on, a mutex
 * has a gate: a futex mutex that its owner must hold. Callers of lock take the lock and then the
 * gate; callers who may give up take only the gate.
 *
 * Until then an owner just marks the mutex held, and looks whether there is a gate. That is one
 * side of Dekker's algorithm without its fence. The thread that puts the gate up supplies the fence
 * for both, with membarrier(2), and whoever enters a gate waits for the mark to go. */
#include "runtime.h"

#include "machine/arch.h"

#include <linux/futex.h>
#include <linux/membarrier.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { GATE_HELD = 1, GATE_SLEEPERS = 2, GATE_TIMED_WAITER = 4 };
enum { SPINS_AT_A_GATE = 64, MOST_BARRIERS = 1000, BILLION = 1000000000 };

static long membarrier(int command)
{
    return syscall(SYS_membarrier, command, 0, 0);
}

void gates_start(void)
{
    process.gates_at_birth = membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) != 0;
}

void barrier_in_every_thread(void)
{
    static atomic_uint barriers;
    membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED);
    /* One costs microseconds, which is too much for a program that tries every mutex it makes. */
    if (++barriers == MOST_BARRIERS)
        STORE(process.gates_at_birth, true, RELAXED);
}

static int time_is_up(const Patience *patience)
{
    if (!patience)
        return 0;
    const struct timespec *until = patience->until;
    struct timespec now;
    if (!until)
        return EBUSY;
    if (until->tv_nsec < 0 || until->tv_nsec >= BILLION)
        return EINVAL;
    clock_gettime(patience->clock, &now);
    return now.tv_sec > until->tv_sec ||
                   (now.tv_sec == until->tv_sec && now.tv_nsec >= until->tv_nsec)
               ? ETIMEDOUT
               : 0;
}

/* Waits a little, and longer each round. Unlike nanosleep, it is no cancellation point. */
int doze(const Patience *patience, unsigned *rounds)
{
    enum { YIELDS = 16, LONGEST_MICROSECONDS = 500 };
    int status = time_is_up(patience);
    if (status != 0)
        return status;
    *rounds += *rounds < LONGEST_MICROSECONDS;
    if (*rounds < YIELDS)
        sched_yield();
    else
        syscall(SYS_nanosleep, &(struct timespec){0, 1000L * *rounds}, NULL);
    return 0;
}

static bool gate_try(uint32_t *gate, uint32_t marks)
{
    return !(__atomic_fetch_or(gate, GATE_HELD | marks, __ATOMIC_ACQUIRE) & GATE_HELD);
}

static int gate_sleep_until_entered(uint32_t *gate, const Patience *patience)
{
    int wait = FUTEX_WAIT_BITSET_PRIVATE |
               (patience && patience->clock == CLOCK_REALTIME ? FUTEX_CLOCK_REALTIME : 0);
    /* The mark is set again before giving up, in case this thread was the one woken. */
    while (!gate_try(gate, GATE_SLEEPERS)) {
        int status = time_is_up(patience);
        if (status != 0)
            return status;
        uint32_t seen = LOAD(*gate, RELAXED) | GATE_HELD | GATE_SLEEPERS;
        syscall(SYS_futex, gate, wait, seen, patience ? patience->until : NULL, NULL,
                FUTEX_BITSET_MATCH_ANY);
    }
    return 0;
}

/* A busy lock always has its next holder at the gate, who would beat a sleeper every time. */
static void let_a_timed_waiter_in(const uint32_t *gate)
{
    for (uint32_t seen; (seen = LOAD(*gate, RELAXED)) >= GATE_TIMED_WAITER && !(seen & GATE_HELD);)
        sched_yield();
}

int gate_enter(uint32_t *gate, const Patience *patience)
{
    if (!patience) {
        for (int i = 0; i < SPINS_AT_A_GATE && LOAD(*gate, RELAXED) & GATE_HELD; i++)
            arch_spin_hint();
        let_a_timed_waiter_in(gate);
    }
    if (!(LOAD(*gate, RELAXED) & GATE_HELD) && gate_try(gate, 0))
        return 0;
    if (!patience)
        return gate_sleep_until_entered(gate, NULL);
    if (!patience->until)
        return EBUSY;
    __atomic_fetch_add(gate, GATE_TIMED_WAITER, __ATOMIC_RELAXED);
    int status = gate_sleep_until_entered(gate, patience);
    __atomic_fetch_sub(gate, GATE_TIMED_WAITER, __ATOMIC_RELAXED);
    return status;
}

__attribute__((noinline)) void gate_leave(uint32_t *gate)
{
    uint32_t kept = ~(uint32_t)(GATE_HELD | GATE_SLEEPERS);
    if (__atomic_fetch_and(gate, kept, __ATOMIC_RELEASE) & GATE_SLEEPERS)
        syscall(SYS_futex, gate, FUTEX_WAKE_PRIVATE, 1);
}
