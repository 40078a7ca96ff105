/* The library's locks. A thread that cannot have one waits by core_wait, not in the kernel, so that
 * its CPU stays in use and a deadlock is seen at once. Mutexes and semaphores are glibc's own. */
#include "program/run/embedded/runtime.h"

#include <errno.h>
#include <semaphore.h>
#include <threads.h>

enum { WRITE_LOCKED = -1 };

/* Calls from libraries are not disturbed: their locks outlast the run, so must not be left held. */
static void before_call(const void *pc, const volatile void *object)
{
    if (!is_in_program(pc))
        return;
    step(pc, false);
    heap_check(object);
}

static bool mutex_is_free(const void *mutex)
{
    return __atomic_load_n(&((const pthread_mutex_t *)mutex)->__data.__lock, __ATOMIC_RELAXED) == 0;
}

int mutex_take(pthread_mutex_t *mutex, double deadline)
{
    static const struct timespec LONG_AGO = {-1, 0};
    int error = REAL(pthread_mutex_trylock)(mutex);
    if (error != EBUSY)
        return error;
    /* Unlike trylock, this tells an error-checking mutex's owner so. */
    error = REAL(pthread_mutex_timedlock)(mutex, &LONG_AGO);
    while (error == ETIMEDOUT || error == EBUSY) {
        if (!core_wait((Wait){mutex_is_free, mutex, "pthread_mutex_lock", deadline}))
            return ETIMEDOUT;
        heap_check(mutex);
        error = REAL(pthread_mutex_trylock)(mutex);
    }
    return error;
}

static int rwlock_state(const void *lock)
{
    return __atomic_load_n((const int *)lock, __ATOMIC_RELAXED);
}

static bool admits_reader(const void *lock)
{
    return rwlock_state(lock) != WRITE_LOCKED;
}

static bool admits_writer(const void *lock)
{
    return rwlock_state(lock) == 0;
}

static int rwlock_try(pthread_rwlock_t *lock, bool writes)
{
    for (int seen = rwlock_state(lock); writes ? seen == 0 : seen != WRITE_LOCKED;) {
        if (!__atomic_compare_exchange_n((int *)lock, &seen, writes ? WRITE_LOCKED : seen + 1,
                                         false, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
            continue;
        if (writes)
            lock->__data.__cur_writer = self->number + 1;
        return 0;
    }
    return EBUSY;
}

static int rwlock_take(pthread_rwlock_t *lock, bool writes, double deadline)
{
    Wait wait = {writes ? admits_writer : admits_reader, lock,
                 writes ? "pthread_rwlock_wrlock" : "pthread_rwlock_rdlock", deadline};
    if (lock->__data.__cur_writer == self->number + 1)
        return EDEADLK;
    while (rwlock_try(lock, writes) != 0)
        if (!core_wait(wait))
            return ETIMEDOUT;
    return 0;
}

static int rwlock_release(pthread_rwlock_t *lock)
{
    bool writes = rwlock_state(lock) == WRITE_LOCKED;
    if (writes)
        lock->__data.__cur_writer = 0;
    __atomic_fetch_add((int *)lock, writes ? 1 : -1, __ATOMIC_RELEASE);
    return 0;
}

static bool is_positive(const void *semaphore)
{
    int value = 0;
    return sem_getvalue((sem_t *)semaphore, &value) == 0 && value > 0;
}

static int semaphore_take(sem_t *semaphore, double deadline)
{
    while (REAL(sem_trywait)(semaphore) != 0)
        if (!core_wait((Wait){is_positive, semaphore, "sem_wait", deadline}))
            return errno = ETIMEDOUT, -1;
    return 0;
}

static int spin_take(const void *pc, pthread_spinlock_t *lock)
{
    while (REAL(pthread_spin_trylock)(lock) != 0)
        step(pc, false);
    return 0;
}

/* Defines the library's function `name`, whose first parameter is `it`. */
#define STAND_IN(name, parameters, result)                                                         \
    EXPORTED int stand_in_##name parameters __asm__(#name);                                        \
    int stand_in_##name parameters                                                                 \
    {                                                                                              \
        before_call(CALLER, it);                                                                   \
        return result;                                                                             \
    }
#define AS_IT_IS(name, Type) STAND_IN(name, (Type it), REAL(name)(it))
#define WITH_DEADLINES(name, timed, clocked, Type, result)                                         \
    static int until_##name(Type it, double deadline)                                              \
    {                                                                                              \
        return result;                                                                             \
    }                                                                                              \
    STAND_IN(name, (Type it), self ? until_##name(it, 0) : REAL(name)(it))                         \
    STAND_IN(timed, (Type it, const struct timespec *at), until_##name(it, deadline_at(at)))       \
    STAND_IN(clocked, (Type it, clockid_t clock, const struct timespec *at),                       \
             ((void)clock, until_##name(it, deadline_at(at))))

WITH_DEADLINES(pthread_mutex_lock, pthread_mutex_timedlock, pthread_mutex_clocklock,
               pthread_mutex_t *, mutex_take(it, deadline))
WITH_DEADLINES(pthread_rwlock_rdlock, pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock,
               pthread_rwlock_t *, rwlock_take(it, false, deadline))
WITH_DEADLINES(pthread_rwlock_wrlock, pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock,
               pthread_rwlock_t *, rwlock_take(it, true, deadline))
WITH_DEADLINES(sem_wait, sem_timedwait, sem_clockwait, sem_t *, semaphore_take(it, deadline))
AS_IT_IS(pthread_mutex_trylock, pthread_mutex_t *)
AS_IT_IS(pthread_mutex_unlock, pthread_mutex_t *)
AS_IT_IS(pthread_spin_trylock, pthread_spinlock_t *)
AS_IT_IS(pthread_spin_unlock, pthread_spinlock_t *)
AS_IT_IS(sem_trywait, sem_t *)
AS_IT_IS(sem_post, sem_t *)
AS_IT_IS(mtx_trylock, mtx_t *)
AS_IT_IS(mtx_unlock, mtx_t *)
STAND_IN(pthread_spin_lock, (pthread_spinlock_t * it), spin_take(CALLER, it))
STAND_IN(pthread_rwlock_tryrdlock, (pthread_rwlock_t * it), rwlock_try(it, false))
STAND_IN(pthread_rwlock_trywrlock, (pthread_rwlock_t * it), rwlock_try(it, true))
STAND_IN(pthread_rwlock_unlock, (pthread_rwlock_t * it), rwlock_release(it))
STAND_IN(mtx_lock, (pthread_mutex_t * it), c11_result(mutex_take(it, 0)))
STAND_IN(mtx_timedlock, (pthread_mutex_t * it, const struct timespec *at),
         c11_result(mutex_take(it, deadline_at(at))))

int c11_result(int error)
{
    return error == 0 ? thrd_success : error == ETIMEDOUT ? thrd_timedout : thrd_error;
}
