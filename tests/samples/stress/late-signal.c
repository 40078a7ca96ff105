/* A sleeper checks under a mutex, and its waker peeks at the flag too early. */
#include "common.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t wake = PTHREAD_COND_INITIALIZER;
static atomic_int work, sleeping;

static void *sleeper(void *unused)
{
    pthread_mutex_lock(&mutex);
    atomic_store(&sleeping, 1);
    while (!atomic_load(&work))
        pthread_cond_wait(&wake, &mutex);
    pthread_mutex_unlock(&mutex);
    return unused;
}

static void *waker(void *unused)
{
    STORE(work, 1);
    MISSING_FENCE();
    if (LOAD(sleeping)) {
        pthread_mutex_lock(&mutex);
        pthread_cond_signal(&wake);
        pthread_mutex_unlock(&mutex);
    }
    return unused;
}

int main(void)
{
    TOGETHER(sleeper, waker);
}
