/* <threads.h>, in terms of the POSIX models. */
#include "native/probe/library/library.h"

#include <errno.h>
#include <pthread.h>
#include <threads.h>

static int result_of(int failure)
{
    if (failure == EBUSY || failure == ETIMEDOUT)
        return failure == EBUSY ? thrd_busy : thrd_timedout;
    return failure == 0 ? thrd_success : thrd_error;
}

int HOOK(thrd_create)(void *handle, void *(*function)(void *), void *argument)
{
    write_pointer(THIS_CALL, handle, (void *)thread_spawn(THIS_CALL, function, argument));
    return thrd_success;
}

int HOOK(thrd_join)(uintptr_t handle, int *result)
{
    void *returned = NULL;
    int failure = thread_join(THIS_CALL, handle, &returned);
    if (failure == 0 && result != NULL)
        write_int(THIS_CALL, result, (int)(intptr_t)returned);
    return result_of(failure);
}

void HOOK(thrd_exit)(int result)
{
    thread_unwind(THIS_CALL, (void *)(intptr_t)result);
}

#define GIVES_RESULT(NAME, MODEL, ...)                                                             \
    int HOOK(NAME)(__VA_ARGS__)                                                                    \
    {                                                                                              \
        Call call = THIS_CALL;                                                                     \
        return result_of(MODEL);                                                                   \
    }

GIVES_RESULT(mtx_init, mutex_init(call, mutex, type &mtx_recursive ? PTHREAD_MUTEX_RECURSIVE : 0),
             void *mutex, int type)
GIVES_RESULT(mtx_lock, mutex_lock(call, mutex, WAIT_FOR_EVER), void *mutex)
GIVES_RESULT(mtx_trylock, mutex_lock(call, mutex, WAIT_NEVER), void *mutex)
GIVES_RESULT(mtx_timedlock, mutex_lock(call, mutex, WAIT_A_WHILE), void *mutex)
GIVES_RESULT(mtx_unlock, mutex_unlock(call, mutex), void *mutex)
GIVES_RESULT(mtx_destroy, mutex_destroy(call, mutex), void *mutex)
GIVES_RESULT(cnd_destroy, condition_destroy(call, condition), void *condition)
GIVES_RESULT(cnd_init, condition_init(call, condition), void *condition)
GIVES_RESULT(cnd_signal, condition_wake(call, condition, false), void *condition)
GIVES_RESULT(cnd_broadcast, condition_wake(call, condition, true), void *condition)
GIVES_RESULT(cnd_wait, condition_wait(call, condition, mutex, NULL), void *condition, void *mutex)
GIVES_RESULT(cnd_timedwait, condition_wait(call, condition, mutex, deadline), void *condition,
             void *mutex, const struct timespec *deadline)
