/* Holds pthread's mutexes to POSIX. Each argument names a part; an assertion fails if it is broken. */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <threads.h>
#include <unistd.h>

enum { THREADS = 3, ROUNDS = 200, MANY = 300 };

static pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static volatile long counter, other_counter;
static const char *self;

static void in_threads(void *(*body)(void *), int count)
{
    pthread_t threads[64];
    for (long i = 0; i < count; i++)
        assert(pthread_create(&threads[i], NULL, body, (void *)i) == 0);
    for (int i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
}

static struct timespec *in_ms(struct timespec *time, long ms)
{
    clock_gettime(CLOCK_REALTIME, time);
    time->tv_nsec += ms % 1000 * 1000000;
    time->tv_sec += ms / 1000 + time->tv_nsec / 1000000000;
    time->tv_nsec %= 1000000000;
    return time;
}

/* Loses an update unless a lock is held, even on one CPU. */
static void bump(volatile long *count, int round)
{
    long seen = *count;
    if (round % 100 == 0)
        usleep(200);
    *count = seen + 1;
}

static pthread_barrier_t start;

static void *nest(void *unused)
{
    pthread_barrier_wait(&start);
    for (int i = 0; i < ROUNDS; i++) {
        errno = EDOM;
        pthread_mutex_lock(&first);
        pthread_mutex_lock(&second);
        assert(errno == EDOM);
        bump(&counter, i);
        pthread_mutex_unlock(i % 2 ? &first : &second);
        pthread_mutex_unlock(i % 2 ? &second : &first);
    }
    return unused;
}

static void nesting(void)
{
    static pthread_mutex_t many[MANY];
    counter = 0;
    pthread_barrier_init(&start, NULL, THREADS);
    in_threads(nest, THREADS);
    assert(counter == THREADS * ROUNDS);
    for (int i = 0; i < MANY; i++)
        pthread_mutex_lock(&many[i]);
    for (int i = 0; i < MANY; i++)
        pthread_mutex_unlock(&many[i * 7 % MANY]);
}

static void *find_it_busy(void *unused)
{
    struct timespec until;
    assert(pthread_mutex_trylock(&first) == EBUSY);
    assert(pthread_mutex_timedlock(&first, in_ms(&until, 2)) == ETIMEDOUT);
    return unused;
}

static void *enter_three_ways(void *number)
{
    struct timespec until;
    for (int i = 0; i < ROUNDS; i++) {
        if ((long)number == 0)
            pthread_mutex_lock(&second);
        else if ((long)number == 1)
            assert(pthread_mutex_timedlock(&second, in_ms(&until, 60000)) == 0);
        else
            while (pthread_mutex_trylock(&second) != 0)
                usleep(10);
        bump(&counter, i);
        pthread_mutex_unlock(&second);
    }
    return NULL;
}

static void trying(void)
{
    pthread_mutex_lock(&first);
    in_threads(find_it_busy, 1);
    assert(pthread_mutex_destroy(&first) == EBUSY);
    pthread_mutex_unlock(&first);
    errno = EDOM;
    assert(pthread_mutex_trylock(&first) == 0 && pthread_mutex_unlock(&first) == 0 && errno == EDOM);
    counter = 0;
    in_threads(enter_three_ways, 3);
    assert(counter == 3 * ROUNDS);
}

static pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP, checking;

static void *own_neither(void *unused)
{
    assert(pthread_mutex_trylock(&recursive) == EBUSY);
    assert(pthread_mutex_unlock(&recursive) == EPERM && pthread_mutex_unlock(&checking) == EPERM);
    return unused;
}

static void kinds(void)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutex_init(&checking, &attributes);
    assert(pthread_mutex_unlock(&checking) == EPERM);
    assert(pthread_cond_wait(&changed, &checking) == EPERM);
    assert(pthread_mutex_lock(&checking) == 0 && pthread_mutex_lock(&checking) == EDEADLK);
    assert(pthread_mutex_lock(&recursive) == 0 && pthread_mutex_trylock(&recursive) == 0);
    assert(pthread_mutex_lock(&recursive) == 0 && pthread_mutex_unlock(&recursive) == 0);
    assert(pthread_mutex_unlock(&recursive) == 0);
    in_threads(own_neither, 1);
    assert(pthread_mutex_unlock(&recursive) == 0 && pthread_mutex_unlock(&recursive) == EPERM);
    assert(pthread_mutex_unlock(&checking) == 0 && pthread_mutex_destroy(&checking) == 0);

    mtx_t c11;
    assert(mtx_init(&c11, mtx_plain) == thrd_success && mtx_lock(&c11) == thrd_success);
    assert(mtx_trylock(&c11) == thrd_busy && mtx_unlock(&c11) == thrd_success);
    mtx_destroy(&c11);
}

static pthread_mutex_t of_turns = PTHREAD_MUTEX_INITIALIZER;

static void *take_turns(void *number)
{
    for (int i = 0; i < ROUNDS / 10; i++) {
        pthread_mutex_lock(&of_turns);
        while (counter % THREADS != (long)number)
            pthread_cond_wait(&changed, &of_turns);
        counter++;
        pthread_mutex_unlock(&of_turns);
        pthread_cond_broadcast(&changed);
    }
    return NULL;
}

static void unlock_turns(void *unused)
{
    assert(pthread_mutex_unlock(&of_turns) == 0);
}

static void *wait_for_ever(void *unused)
{
    pthread_mutex_lock(&of_turns);
    pthread_cleanup_push(unlock_turns, NULL);
    for (;;)
        pthread_cond_wait(&changed, &of_turns);
    pthread_cleanup_pop(0);
    return unused;
}

static void conditions(void)
{
    struct timespec until;
    pthread_t cancelled;
    counter = 0;
    in_threads(take_turns, THREADS);
    pthread_create(&cancelled, NULL, wait_for_ever, NULL);
    pthread_cancel(cancelled);
    pthread_join(cancelled, NULL);
    pthread_mutex_lock(&of_turns);
    assert(pthread_cond_timedwait(&changed, &of_turns, in_ms(&until, 2)) == ETIMEDOUT);
    assert(pthread_mutex_trylock(&of_turns) == EBUSY);
    pthread_mutex_unlock(&of_turns);
}

static pthread_mutex_t across = PTHREAD_MUTEX_INITIALIZER;

static void *queue_up(void *unused)
{
    pthread_mutex_lock(&across);
    pthread_mutex_unlock(&across);
    return unused;
}

static void succeeds(pid_t child)
{
    int status;
    assert(waitpid(child, &status, 0) == child && status == 0);
}

/* The child inherits a held mutex, with a waiter that it lacks. */
static void forking(void)
{
    pthread_t waiter;
    pthread_mutex_lock(&across);
    pthread_create(&waiter, NULL, queue_up, NULL);
    usleep(1000);
    pid_t child = fork();
    pthread_mutex_unlock(&across);
    if (child == 0) {
        in_threads(queue_up, 2);
        nesting();
        execl(self, self, "kinds", NULL);
        abort();
    }
    pthread_join(waiter, NULL);
    succeeds(child);
}

static void *read_too(void *unused)
{
    assert(pthread_rwlock_rdlock(&rwlock) == 0 && pthread_rwlock_unlock(&rwlock) == 0);
    return unused;
}

static void *fail_to_write(void *unused)
{
    struct timespec until;
    assert(pthread_rwlock_trywrlock(&rwlock) == EBUSY);
    assert(pthread_rwlock_timedwrlock(&rwlock, in_ms(&until, 2)) == ETIMEDOUT);
    return unused;
}

static void *read_and_write(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        pthread_rwlock_wrlock(&rwlock);
        other_counter++;
        bump(&counter, i);
        pthread_rwlock_unlock(&rwlock);
        pthread_rwlock_rdlock(&rwlock);
        assert(counter == other_counter);
        pthread_rwlock_unlock(&rwlock);
    }
    return unused;
}

static void rwlocks(void)
{
    counter = other_counter = 0;
    in_threads(read_and_write, THREADS);
    assert(counter == THREADS * ROUNDS);
    pthread_rwlock_rdlock(&rwlock);
    in_threads(read_too, 1);
    in_threads(fail_to_write, 1);
    pthread_rwlock_unlock(&rwlock);
}

static void *die_holding(void *mutex)
{
    pthread_mutex_lock(mutex);
    return NULL;
}

static void kept(void)
{
    pthread_mutex_t *mutexes = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANON, -1, 0);
    pthread_mutexattr_t attributes[3];
    pthread_t dying;
    for (int i = 0; i < 3; i++)
        pthread_mutexattr_init(&attributes[i]);
    pthread_mutexattr_setpshared(&attributes[0], PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes[1], PTHREAD_MUTEX_ROBUST);
    pthread_mutexattr_setprotocol(&attributes[2], PTHREAD_PRIO_INHERIT);
    for (int i = 0; i < 3; i++)
        assert(pthread_mutex_init(&mutexes[i], &attributes[i]) == 0);
    pthread_create(&dying, NULL, die_holding, &mutexes[1]);
    pthread_join(dying, NULL);
    assert(pthread_mutex_lock(&mutexes[1]) == EOWNERDEAD);
    assert(pthread_mutex_lock(&mutexes[2]) == 0 && pthread_mutex_unlock(&mutexes[2]) == 0);
    pid_t child = fork();
    for (int i = 0; i < ROUNDS; i++) {
        pthread_mutex_lock(&mutexes[0]);
        bump((long *)&mutexes[3], i);
        pthread_mutex_unlock(&mutexes[0]);
    }
    if (child == 0)
        _exit(0);
    succeeds(child);
    assert(*(long *)&mutexes[3] == 2 * ROUNDS);
}

static long private_kilobytes(void)
{
    long resident, shared;
    FILE *sizes = fopen("/proc/self/statm", "r");
    assert(fscanf(sizes, "%*d %ld %ld", &resident, &shared) == 2);
    fclose(sizes);
    return (resident - shared) * sysconf(_SC_PAGESIZE) / 1024;
}

/* Each batch is at new addresses, and must fit into what the last one gave back. */
static void memory(void)
{
    enum { BATCH = 2000, BATCHES = 20, MOST_BYTES_EACH = 1024, SLACK_KILOBYTES = 1024 };
    pthread_mutex_t *mutexes = malloc(BATCH * BATCHES * sizeof *mutexes);
    memset(mutexes, 1, BATCH * BATCHES * sizeof *mutexes);
    long at_start = private_kilobytes(), after_one = 0;
    for (int batch = 0; batch < BATCHES; batch++, mutexes += BATCH) {
        for (int i = 0; i < BATCH; i++) {
            pthread_mutex_init(&mutexes[i], NULL);
            pthread_mutex_lock(&mutexes[i]);
            pthread_mutex_unlock(&mutexes[i]);
        }
        for (int i = 0; i < BATCH; i++)
            assert(pthread_mutex_destroy(&mutexes[i]) == 0);
        in_threads(queue_up, 2);
        after_one = batch == 0 ? private_kilobytes() : after_one;
    }
    printf("%ld kB for one batch, and %ld for all\n", after_one - at_start, private_kilobytes() - at_start);
    assert(after_one - at_start < BATCH * MOST_BYTES_EACH / 1024);
    assert(private_kilobytes() - after_one < SLACK_KILOBYTES);
}

static void deadlock(void)
{
    pthread_mutex_lock(&across);
    in_threads(queue_up, 2);
}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } PARTS[] = {{"nesting", nesting}, {"trying", trying},   {"kinds", kinds},
                 {"conditions", conditions}, {"forking", forking}, {"rwlocks", rwlocks},
                 {"kept", kept},       {"memory", memory},   {"deadlock", deadlock}};
    self = words[0];
    for (int i = 1; i < count; i++) {
        int part = 0;
        while (strcmp(PARTS[part].name, words[i]) != 0)
            assert(++part < sizeof PARTS / sizeof *PARTS);
        PARTS[part].run();
        printf("%s works\n", words[i]);
        fflush(stdout);
    }
}
