/* Prints the nanoseconds of one uncontended lock and unlock: of a pthread mutex, or with -DDIRECT
 * of the lock that is linked in. The quickest of many short batches leaves out the machine's noise.
 */
#include <pthread.h>
#include <stdio.h>
#include <time.h>

#ifdef DIRECT
void lock(int id);
void unlock(int id);
__attribute__((weak)) void lock_init(int threads);
#else
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
#define lock(id) pthread_mutex_lock(&mutex)
#define unlock(id) pthread_mutex_unlock(&mutex)
#endif

enum { BATCHES = 400, PAIRS = 5000 };

static double nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

/* In a second thread, since the C library skips its atomic instructions while there is one. */
static void *measure(void *unused)
{
    double least = 1e18;
    for (int batch = 0; batch < BATCHES; batch++) {
        double start = nanoseconds();
        for (int i = 0; i < PAIRS; i++) {
            lock(0);
            unlock(0);
        }
        double took = nanoseconds() - start;
        least = took < least ? took : least;
    }
    printf("%.2f\n", least / PAIRS);
    return unused;
}

int main(void)
{
    pthread_t thread;
#ifdef DIRECT
    if (lock_init)
        lock_init(1);
#endif
    return pthread_create(&thread, NULL, measure, NULL) || pthread_join(thread, NULL);
}
