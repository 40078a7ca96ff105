/* Condition variables stay the C library's, with their clocks and cancellation.
 *
 * The library can wait only with a mutex of its own. A waiter takes such a stand-in before it lets
 * the program's mutex go, and a signaller passes through the stand-in first. So no signal falls
 * between the unlock and the wait. */
#include "runtime.h"

#include <stdlib.h>
#include <string.h>

enum { STAND_INS = 256, CLOCK_OF_THE_CONDITION = -1 };

typedef struct {
    _Alignas(128) pthread_mutex_t mutex;
    atomic_uint waiters;
} StandIn;

static StandIn stand_ins[STAND_INS];
static atomic_bool some_were_used;

void conditions_after_fork(void)
{
    if (some_were_used)
        memset(stand_ins, 0, sizeof stand_ins);
}

static StandIn *stand_in_for(const pthread_cond_t *condition)
{
    return &stand_ins[((uintptr_t)condition * 0x9e3779b97f4a7c15 >> 32) % STAND_INS];
}

typedef struct {
    pthread_cond_t *condition;
    pthread_mutex_t *mutex;
    Patience patience;
    const void *caller;
    StandIn *stand_in; /* NULL when the library has the mutex */
} Wait;

static int library_wait(const Wait *wait, pthread_mutex_t *mutex)
{
    const Library *library = &process.library;
    const Patience *patience = &wait->patience;
    if (!patience->until)
        return library->pthread_cond_wait(wait->condition, mutex);
    return patience->clock == CLOCK_OF_THE_CONDITION
               ? library->pthread_cond_timedwait(wait->condition, mutex, patience->until)
               : library->pthread_cond_clockwait(wait->condition, mutex, patience->clock,
                                                 patience->until);
}

static void leave_stand_in(StandIn *stand_in)
{
    stand_in->waiters--;
    process.library.pthread_mutex_unlock(&stand_in->mutex);
}

/* Also when the thread is cancelled, before its own handlers run. */
static void end_wait(void *context)
{
    const Wait *wait = context;
    if (wait->stand_in) {
        leave_stand_in(wait->stand_in);
        mutex_lock(wait->mutex, NULL, wait->caller);
        return;
    }
    fenceline_self->counts->acquisitions++;
    if (process.profiles)
        profile_enter(fenceline_self, &(Arrival){.address = wait->mutex, .caller = wait->caller});
}

static int sleep_then_relock(Wait *wait)
{
    int status;
    pthread_cleanup_push(end_wait, wait);
    status = library_wait(wait, wait->stand_in ? &wait->stand_in->mutex : wait->mutex);
    pthread_cleanup_pop(true);
    return status;
}

static int wait_for(Wait wait)
{
    Thread *thread = current_thread();
    if (!thread || !mutex_is_counted(wait.mutex))
        return library_wait(&wait, wait.mutex);
    if (mutex_is_kept(wait.mutex)) {
        if (process.profiles)
            profile_leave(thread, wait.mutex);
        return sleep_then_relock(&wait);
    }
    if (!atomic_load_explicit(&some_were_used, memory_order_relaxed))
        some_were_used = true;
    wait.stand_in = stand_in_for(wait.condition);
    process.library.pthread_mutex_lock(&wait.stand_in->mutex);
    wait.stand_in->waiters++;
    int status = mutex_unlock(wait.mutex);
    if (status == 0)
        return sleep_then_relock(&wait);
    leave_stand_in(wait.stand_in);
    return status;
}

int condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *until,
                   const void *caller)
{
    return wait_for((Wait){condition, mutex, {CLOCK_OF_THE_CONDITION, until}, caller, NULL});
}

static void let_waiters_settle(const pthread_cond_t *condition)
{
    StandIn *stand_in = stand_in_for(condition);
    if (current_thread() && stand_in->waiters > 0) {
        process.library.pthread_mutex_lock(&stand_in->mutex);
        process.library.pthread_mutex_unlock(&stand_in->mutex);
    }
}

EXPORTED int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    return condition_wait(cond, mutex, NULL, CALLER);
}

EXPORTED int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                    const struct timespec *abstime)
{
    return condition_wait(cond, mutex, abstime, CALLER);
}

EXPORTED int pthread_cond_clockwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                    clockid_t clock_id, const struct timespec *abstime)
{
    if (clock_id != CLOCK_REALTIME && clock_id != CLOCK_MONOTONIC)
        return EINVAL;
    return wait_for((Wait){cond, mutex, {clock_id, abstime}, CALLER, NULL});
}

EXPORTED int pthread_cond_signal(pthread_cond_t *cond)
{
    let_waiters_settle(cond);
    return process.library.pthread_cond_signal(cond);
}

EXPORTED int pthread_cond_broadcast(pthread_cond_t *cond)
{
    let_waiters_settle(cond);
    return process.library.pthread_cond_broadcast(cond);
}

#ifdef __x86_64__
/* A program linked without symbol versions, or before glibc 2.3.2, gets functions whose condition
 * variable is a pointer to one that is made on first use, and freed by the library. */
static pthread_cond_t *behind(pthread_cond_t **pointer)
{
    pthread_cond_t *condition = LOAD(*pointer, ACQUIRE);
    pthread_cond_t *made = condition ? NULL : calloc(1, sizeof *made);
    if (!condition && !made)
        give_up(GAVE_UP_MEMORY);
    if (made && __atomic_compare_exchange_n(pointer, &condition, made, false, __ATOMIC_ACQ_REL,
                                            __ATOMIC_ACQUIRE))
        return made;
    free(made);
    return condition;
}

EXPORTED int fenceline_old_wait(pthread_cond_t **pointer, pthread_mutex_t *mutex)
{
    return condition_wait(behind(pointer), mutex, NULL, CALLER);
}

EXPORTED int fenceline_old_timedwait(pthread_cond_t **pointer, pthread_mutex_t *mutex,
                                     const struct timespec *until)
{
    return condition_wait(behind(pointer), mutex, until, CALLER);
}

EXPORTED int fenceline_old_signal(pthread_cond_t **pointer)
{
    return pthread_cond_signal(behind(pointer));
}

EXPORTED int fenceline_old_broadcast(pthread_cond_t **pointer)
{
    return pthread_cond_broadcast(behind(pointer));
}

#define TWO_VERSIONS(name)                                                                         \
    __asm__(".symver fenceline_old_" #name ", pthread_cond_" #name "@GLIBC_2.2.5\n"                \
            ".symver pthread_cond_" #name ", pthread_cond_" #name "@@@GLIBC_2.3.2");
TWO_VERSIONS(wait)
TWO_VERSIONS(timedwait)
TWO_VERSIONS(signal)
TWO_VERSIONS(broadcast)
#endif
