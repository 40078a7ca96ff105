/* Condition variables, futexes, barriers and one-time initialisation, over core_wait. No thread is
 * woken spuriously, and a signal that finds no waiter only reads, as in glibc. */
#include "program/run/embedded/runtime.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

static bool is_woken(const void *thread)
{
    return !((const Thread *)thread)->sleeps_on;
}

/* False when the deadline came first. */
static bool sleep_until_woken(const char *call, double deadline)
{
    core_wait((Wait){is_woken, self, call, deadline});
    return !__atomic_exchange_n(&self->sleeps_on, NULL, __ATOMIC_SEQ_CST);
}

static int wake(const void *object, int most)
{
    uint32_t count = (uint32_t)runtime.thread_count;
    uint32_t first = self ? draw_below(count) : 0;
    int woken = 0;
    for (uint32_t i = 0; i < count && woken < most; i++) {
        Thread *thread = runtime.threads[(first + i) % count];
        const void *expected = object;
        woken += thread && thread->sleeps_on == object &&
                 __atomic_compare_exchange_n(&thread->sleeps_on, &expected, NULL, false,
                                             __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
    }
    return woken;
}

static int condition_wait(const void *pc, const void *condition, void *mutex, double deadline)
{
    step(pc, false);
    heap_check(condition);
    __atomic_store_n(&self->sleeps_on, condition, __ATOMIC_SEQ_CST);
    int error = REAL(pthread_mutex_unlock)(mutex);
    if (error != 0) {
        self->sleeps_on = NULL;
        return error;
    }
    bool woken = sleep_until_woken("pthread_cond_wait", deadline);
    step(pc, false);
    mutex_take(mutex, 0);
    return woken ? 0 : ETIMEDOUT;
}

static int condition_wake(const void *pc, const void *condition, int most)
{
    step(pc, false);
    heap_check(condition);
    wake(condition, most);
    return 0;
}

EXPORTED int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    return condition_wait(CALLER, cond, mutex, 0);
}

EXPORTED int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                    const struct timespec *abstime)
{
    return condition_wait(CALLER, cond, mutex, deadline_at(abstime));
}

EXPORTED int pthread_cond_clockwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                    clockid_t clock_id, const struct timespec *abstime)
{
    (void)clock_id;
    return condition_wait(CALLER, cond, mutex, deadline_at(abstime));
}

EXPORTED int pthread_cond_signal(pthread_cond_t *cond)
{
    return condition_wake(CALLER, cond, 1);
}

EXPORTED int pthread_cond_broadcast(pthread_cond_t *cond)
{
    return condition_wake(CALLER, cond, INT_MAX);
}

EXPORTED int cnd_wait(cnd_t *cond, mtx_t *mutex)
{
    return c11_result(condition_wait(CALLER, cond, mutex, 0));
}

EXPORTED int cnd_timedwait(cnd_t *cond, mtx_t *mutex, const struct timespec *time_point)
{
    return c11_result(condition_wait(CALLER, cond, mutex, deadline_at(time_point)));
}

EXPORTED int cnd_signal(cnd_t *cond)
{
    return condition_wake(CALLER, cond, 1);
}

EXPORTED int cnd_broadcast(cnd_t *cond)
{
    return condition_wake(CALLER, cond, INT_MAX);
}

/* The kernel fences in both directions, and so does this. */
static long futex(const int *word, int operation, int value, const struct timespec *time)
{
    arch_full_fence();
    if (operation == FUTEX_WAKE || operation == FUTEX_WAKE_BITSET)
        return wake(word, value);
    if (operation != FUTEX_WAIT && operation != FUTEX_WAIT_BITSET)
        fault_raise(FAULT_REFUSED, "it uses a futex operation other than wait and wake");
    __atomic_store_n(&self->sleeps_on, word, __ATOMIC_SEQ_CST);
    if (__atomic_load_n(word, __ATOMIC_SEQ_CST) != value)
        return __atomic_exchange_n(&self->sleeps_on, NULL, __ATOMIC_SEQ_CST)      ? errno = EAGAIN,
                                                                               -1 : 0;
    double deadline = !time                     ? 0
                      : operation == FUTEX_WAIT ? deadline_after(time)
                                                : deadline_at(time);
    return sleep_until_woken("futex", deadline) ? 0 : (errno = ETIMEDOUT, -1);
}

EXPORTED long syscall(long sysno, ...)
{
    long words[6];
    va_list list;
    va_start(list, sysno);
    for (int i = 0; i < 6; i++)
        words[i] = va_arg(list, long);
    va_end(list);
    if (sysno != SYS_futex || !self)
        return REAL(syscall)(sysno, words[0], words[1], words[2], words[3], words[4], words[5]);
    step(CALLER, false);
    return futex((const int *)words[0], (int)words[1] & FUTEX_CMD_MASK, (int)words[2],
                 (const struct timespec *)words[3]);
}

typedef struct {
    unsigned parties;
    unsigned arrivals; /* in all rounds so far */
} Barrier;

typedef struct {
    const Barrier *barrier;
    unsigned last_arrival;
} BarrierRound;

EXPORTED int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attr,
                                  unsigned count)
{
    (void)attr;
    *(Barrier *)barrier = (Barrier){count, 0};
    return count > 0 ? 0 : EINVAL;
}

EXPORTED int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    return (void)barrier, 0;
}

static bool round_is_full(const void *object)
{
    const BarrierRound *round = object;
    return __atomic_load_n(&round->barrier->arrivals, __ATOMIC_RELAXED) >= round->last_arrival;
}

EXPORTED int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    Barrier *counts = (Barrier *)barrier;
    step(CALLER, false);
    unsigned before = __atomic_fetch_add(&counts->arrivals, 1, __ATOMIC_SEQ_CST);
    BarrierRound round = {counts, (before / counts->parties + 1) * counts->parties};
    core_wait((Wait){round_is_full, &round, "pthread_barrier_wait", 0});
    return before + 1 == round.last_arrival ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

/* The first two bytes of a pthread_once_t or of a C++ static's guard, whose first is the ABI's. */
typedef struct {
    bool is_done;
    bool is_taken;
} Once;

static bool once_is_settled(const void *object)
{
    const volatile Once *once = object;
    return once->is_done || !once->is_taken;
}

EXPORTED int __cxa_guard_acquire(Once *once)
{
    while (!__atomic_load_n(&once->is_done, __ATOMIC_ACQUIRE)) {
        if (!__atomic_test_and_set(&once->is_taken, __ATOMIC_ACQUIRE))
            return 1;
        core_wait((Wait){once_is_settled, once, "pthread_once", 0});
    }
    return 0;
}

EXPORTED void __cxa_guard_release(Once *once)
{
    __atomic_store_n(&once->is_done, true, __ATOMIC_SEQ_CST);
}

EXPORTED void __cxa_guard_abort(Once *once)
{
    __atomic_clear(&once->is_taken, __ATOMIC_SEQ_CST);
}

static void abort_if_thrown(Once **once)
{
    if (!(*once)->is_done)
        __cxa_guard_abort(*once);
}

static void run_once(const void *pc, Once *once, void (*function)(void))
{
    if (is_in_program(pc))
        step(pc, false);
    if (!__cxa_guard_acquire(once))
        return;
    __attribute__((cleanup(abort_if_thrown))) Once *taken = once;
    function();
    __cxa_guard_release(taken);
}

EXPORTED int pthread_once(pthread_once_t *once_control, void (*init_routine)(void))
{
    run_once(CALLER, (Once *)once_control, init_routine);
    return 0;
}

EXPORTED void call_once(once_flag *flag, void (*func)(void))
{
    run_once(CALLER, (Once *)flag, func);
}
