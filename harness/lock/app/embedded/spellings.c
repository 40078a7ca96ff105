/* The other calls that come down to locking a mutex: POSIX's, C11's, and glibc's old names. */
#include "runtime.h"

#include <threads.h>

static const Patience NO_PATIENCE = {CLOCK_REALTIME, NULL};

EXPORTED int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return mutex_lock(mutex, &NO_PATIENCE, CALLER);
}

EXPORTED int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *abstime)
{
    return mutex_lock(mutex, &(Patience){CLOCK_REALTIME, abstime}, CALLER);
}

EXPORTED int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clockid,
                                     const struct timespec *abstime)
{
    if (clockid != CLOCK_REALTIME && clockid != CLOCK_MONOTONIC)
        return EINVAL;
    return mutex_lock(mutex, &(Patience){clockid, abstime}, CALLER);
}

EXPORTED int __pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return mutex_lock(mutex, NULL, CALLER);
}

EXPORTED int __pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return mutex_lock(mutex, &NO_PATIENCE, CALLER);
}

EXPORTED int __pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    return mutex_unlock(mutex);
}

/* glibc's mtx_t and cnd_t are its pthread types, but its C11 calls go round the exported names. */
static int as_c11(int status)
{
    return status == 0           ? thrd_success
           : status == EBUSY     ? thrd_busy
           : status == ETIMEDOUT ? thrd_timedout
                                 : thrd_error;
}

EXPORTED int mtx_lock(mtx_t *mutex)
{
    return as_c11(mutex_lock((pthread_mutex_t *)mutex, NULL, CALLER));
}

EXPORTED int mtx_trylock(mtx_t *mutex)
{
    return as_c11(mutex_lock((pthread_mutex_t *)mutex, &NO_PATIENCE, CALLER));
}

EXPORTED int mtx_timedlock(mtx_t *restrict mutex, const struct timespec *restrict time_point)
{
    return as_c11(
        mutex_lock((pthread_mutex_t *)mutex, &(Patience){CLOCK_REALTIME, time_point}, CALLER));
}

EXPORTED int mtx_unlock(mtx_t *mutex)
{
    return as_c11(pthread_mutex_unlock((pthread_mutex_t *)mutex));
}

EXPORTED void mtx_destroy(mtx_t *mutex)
{
    pthread_mutex_destroy((pthread_mutex_t *)mutex);
}

EXPORTED int cnd_wait(cnd_t *cond, mtx_t *mutex)
{
    return as_c11(condition_wait((pthread_cond_t *)cond, (pthread_mutex_t *)mutex, NULL, CALLER));
}

EXPORTED int cnd_timedwait(cnd_t *restrict cond, mtx_t *restrict mutex,
                           const struct timespec *restrict time_point)
{
    return as_c11(
        condition_wait((pthread_cond_t *)cond, (pthread_mutex_t *)mutex, time_point, CALLER));
}

EXPORTED int cnd_signal(cnd_t *cond)
{
    return as_c11(pthread_cond_signal((pthread_cond_t *)cond));
}

EXPORTED int cnd_broadcast(cnd_t *cond)
{
    return as_c11(pthread_cond_broadcast((pthread_cond_t *)cond));
}
