/* Threads, and everything that they can wait for. */
#define _GNU_SOURCE
#include "case.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

static int count, ready;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

THREAD(idle)
{
    return argument;
}

THREAD(add_locked)
{
    pthread_mutex_lock(&mutex);
    count++;
    pthread_mutex_unlock(&mutex);
    return argument;
}

THREAD(add_in_child)
{
    pthread_join(start(add_locked, NULL), NULL);
    pthread_exit(argument);
}

CASE(nested_threads) // rc11 holds
{
    void *result;
    pthread_t parent = start(add_in_child, &count);
    add_locked(NULL);
    pthread_join(parent, &result);
    assert(result == &count && count == 2);
}

CASE(joined_twice) // sc joined or detached
{
    pthread_t thread = start(idle, NULL);
    pthread_join(thread, NULL);
    pthread_join(thread, NULL);
}

CASE(joined_after_detach) // sc joined or detached
{
    pthread_t thread = start(idle, NULL);
    pthread_detach(thread);
    pthread_join(thread, NULL);
}

CASE(joined_though_created_detached) // sc joined or detached
{
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 1 << 20);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_create(&thread, &attributes, idle, NULL);
    pthread_join(thread, NULL);
}

static void expect_a_count(void)
{
    assert(count > 0);
}

THREAD(add_exit_handler)
{
    atexit(expect_a_count);
    return argument;
}

CASE(exit_handler_of_a_thread) // sc count > 0
{
    pthread_join(start(add_exit_handler, NULL), NULL);
}

CASE(cancelled) // sc cannot model the use of pthread_cancel
{
    pthread_cancel(start(idle, NULL));
}

static void release(void *held)
{
    pthread_mutex_unlock(held);
}

THREAD(add_with_clean_up)
{
    pthread_mutex_lock(&mutex);
    pthread_cleanup_push(release, &mutex);
    if (count++ == 0)
        pthread_exit(NULL);
    pthread_cleanup_pop(1);
    return argument;
}

CASE(clean_up_handlers) // rc11 holds
{
    run_both(add_with_clean_up, add_with_clean_up, NULL);
    assert(count == 2);
}

static void make_mutex(int type)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type);
    pthread_mutex_init(&mutex, &attributes);
    pthread_mutexattr_destroy(&attributes);
}

THREAD(add_locked_twice)
{
    pthread_mutex_lock(&mutex);
    add_locked(NULL);
    count++;
    pthread_mutex_unlock(&mutex);
    return argument;
}

CASE(mutex_types) // rc11 holds
{
    make_mutex(PTHREAD_MUTEX_RECURSIVE);
    run_both(add_locked_twice, add_locked_twice, NULL);
    assert(count == 4 && pthread_mutex_destroy(&mutex) == 0);
    make_mutex(PTHREAD_MUTEX_ERRORCHECK);
    assert(pthread_mutex_unlock(&mutex) == EPERM && pthread_mutex_lock(&mutex) == 0);
    assert(pthread_mutex_lock(&mutex) == EDEADLK && pthread_mutex_trylock(&mutex) == EBUSY);
}

CASE(normal_mutex_taken_twice) // sc deadlock
{
    add_locked_twice(NULL);
}

CASE(unlocked_without_holding) // sc does not hold
{
    pthread_mutex_unlock(&mutex);
}

CASE(mutex_destroyed_too_soon) // sc destroy
{
    pthread_t thread = start(add_locked, NULL);
    pthread_mutex_destroy(&mutex);
    pthread_join(thread, NULL);
}

CASE(mutex_used_after_destroy) // sc destroyed
{
    pthread_mutex_destroy(&mutex);
    add_locked(NULL);
}

THREAD(add_whatever_the_timed_lock_says)
{
    int failure = pthread_mutex_timedlock(&mutex, &(struct timespec){0});
    count++;
    if (failure == 0)
        pthread_mutex_unlock(&mutex);
    return argument;
}

CASE(timed_lock_ignored) // rc11 race
{
    run_both(add_locked, add_whatever_the_timed_lock_says, NULL);
}

THREAD(announce)
{
    pthread_mutex_lock(&mutex);
    ready = 1;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&mutex);
    return argument;
}

THREAD(wait_in_a_loop)
{
    pthread_mutex_lock(&mutex);
    while (!ready)
        pthread_cond_wait(&changed, &mutex);
    pthread_mutex_unlock(&mutex);
    return argument;
}

THREAD(wait_once)
{
    pthread_mutex_lock(&mutex);
    if (!ready)
        pthread_cond_wait(&changed, &mutex);
    assert(ready);
    pthread_mutex_unlock(&mutex);
    return argument;
}

THREAD(wait_with_deadlines)
{
    pthread_mutex_lock(&mutex);
    while (!ready) {
        struct timespec deadline;
        clock_gettime(CLOCK_REALTIME, &deadline);
        deadline.tv_sec++;
        if (pthread_cond_timedwait(&changed, &mutex, &deadline) == ETIMEDOUT && argument != NULL)
            break;
    }
    assert(ready);
    pthread_mutex_unlock(&mutex);
    return NULL;
}

CASE(spurious_wake_up) // sc assertion
{
    run_both(wait_once, announce, NULL);
}

CASE(signal_for_two_waiters) // sc deadlock
{
    pthread_t other = start(wait_in_a_loop, NULL);
    run_both(wait_in_a_loop, announce, NULL);
    pthread_join(other, NULL);
}

CASE(timed_wait) // rc11 holds
{
    run_both(wait_with_deadlines, announce, NULL);
}

CASE(timed_wait_taken_for_success) // sc assertion
{
    run_both(wait_with_deadlines, announce, &ready);
}

CASE(condition_destroyed_under_a_waiter) // sc destroy
{
    start(wait_in_a_loop, NULL);
    pthread_cond_destroy(&changed);
}

static pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;

THREAD(add_under_read_lock)
{
    pthread_rwlock_rdlock(&table);
    count++;
    pthread_rwlock_unlock(&table);
    return argument;
}

CASE(write_under_read_lock) // rc11 race
{
    run_both(add_under_read_lock, add_under_read_lock, NULL);
}

THREAD(unlock_table)
{
    pthread_rwlock_unlock(&table);
    return argument;
}

CASE(read_lock_left_by_another) // sc does not hold
{
    pthread_rwlock_rdlock(&table);
    pthread_join(start(unlock_table, NULL), NULL);
}

CASE(read_lock_upgraded) // sc deadlock
{
    pthread_rwlock_rdlock(&table);
    pthread_rwlock_wrlock(&table);
}

static pthread_barrier_t barrier;
static pthread_spinlock_t spin;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static atomic_int destroyed;

static void destroy(void *value)
{
    free(value);
    destroyed++;
}

static void make_key(void)
{
    pthread_key_create(&key, destroy);
}

THREAD(use_the_rest)
{
    pthread_once(&once, make_key);
    assert(pthread_getspecific(key) == NULL);
    pthread_setspecific(key, malloc(1));
    pthread_spin_lock(&spin);
    count++;
    pthread_spin_unlock(&spin);
    if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
        ready++;
    assert(count == 2);
    return argument;
}

CASE(once_keys_spin_locks_and_barriers) // rc11 holds
{
    pthread_barrier_init(&barrier, NULL, 2);
    pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE);
    run_both(use_the_rest, use_the_rest, NULL);
    assert(ready == 1 && destroyed == 2);
    pthread_barrier_destroy(&barrier);
    pthread_spin_destroy(&spin);
}

CASE(barrier_one_short) // sc deadlock
{
    pthread_barrier_init(&barrier, NULL, 3);
    run_both(use_the_rest, use_the_rest, NULL);
}

static sem_t units;

THREAD(add_with_a_unit)
{
    sem_wait(argument);
    count++;
    sem_post(argument);
    return NULL;
}

CASE(semaphores) // rc11 holds
{
    sem_init(&units, 0, 0);
    assert(sem_trywait(&units) == -1 && errno == EAGAIN);
    sem_post(&units);
    run_both(add_with_a_unit, add_with_a_unit, &units);
    sem_destroy(&units);
}

CASE(named_semaphore) // rc11 holds
{
    sem_t *named = sem_open("/units", O_CREAT, 0600, 1);
    assert(sem_open("/units", 0) == named && sem_unlink("/units") == 0);
    assert(sem_open("/units", 0) == SEM_FAILED);
    run_both(add_with_a_unit, add_with_a_unit, named);
}

CASE(semaphore_of_two) // rc11 race
{
    sem_init(&units, 0, 2);
    run_both(add_with_a_unit, add_with_a_unit, &units);
}

CASE(semaphore_destroyed_too_soon) // rc11 race
{
    sem_init(&units, 0, 1);
    start(add_with_a_unit, &units);
    sem_destroy(&units);
}

static atomic_int word;

THREAD(sleep_on_word)
{
    while (word == 0)
        syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, NULL, NULL, 0);
    return argument;
}

THREAD(wake_word)
{
    word = argument == NULL;
    syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    word = 1;
    return NULL;
}

CASE(futex_wake) // rc11 holds
{
    run_both(sleep_on_word, wake_word, NULL);
}

CASE(futex_woken_before_the_store) // sc deadlock
{
    run_both(sleep_on_word, wake_word, &word);
}

THREAD(sleep_on_a_bit)
{
    while (word == 0)
        syscall(SYS_futex, &word, FUTEX_WAIT_BITSET, 0, NULL, NULL, 2);
    return argument;
}

THREAD(wake_bits)
{
    word = 1;
    syscall(SYS_futex, &word, FUTEX_WAKE_BITSET, 1, NULL, NULL, (long)argument);
    return NULL;
}

CASE(futex_bit_woken) // rc11 holds
{
    run_both(sleep_on_a_bit, wake_bits, (void *)3);
}

CASE(other_futex_bit_woken) // sc deadlock
{
    run_both(sleep_on_a_bit, wake_bits, (void *)1);
}

static atomic_int second_word;

THREAD(requeue_and_wake)
{
    word = 1;
    assert(syscall(SYS_futex, &word, FUTEX_CMP_REQUEUE, 1, 1L, &second_word, 0) == -1);
    syscall(SYS_futex, &word, FUTEX_REQUEUE_PRIVATE, 0, 1L, &second_word, 0);
    syscall(SYS_futex, argument, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    return NULL;
}

CASE(futex_requeued) // rc11 holds
{
    run_both(sleep_on_word, requeue_and_wake, &second_word);
}

CASE(futex_woken_where_it_was) // sc deadlock
{
    run_both(sleep_on_word, requeue_and_wake, &word);
}

THREAD(nap_on_word)
{
    syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, &(struct timespec){1}, NULL, 0);
    return argument;
}

CASE(requeued_wait_runs_out) // sc holds
{
    run_both(nap_on_word, requeue_and_wake, &word);
}

THREAD(add_and_wake_if_it_was)
{
    syscall(SYS_futex, &second_word, FUTEX_WAKE_OP_PRIVATE, 1, 1L, &word,
            FUTEX_OP(FUTEX_OP_ADD, -2, FUTEX_OP_CMP_EQ, (long)argument));
    assert(word == -2);
    return NULL;
}

CASE(futex_updated_and_woken) // rc11 holds
{
    run_both(sleep_on_word, add_and_wake_if_it_was, NULL);
}

CASE(futex_updated_but_not_woken) // sc deadlock
{
    run_both(sleep_on_word, add_and_wake_if_it_was, (void *)1);
}

THREAD(add_with_inheritance)
{
    if (!atomic_compare_exchange_strong(&word, &(int){0}, gettid()))
        syscall(SYS_futex, &word, FUTEX_LOCK_PI, 0, NULL, NULL, 0);
    count++;
    if (!atomic_compare_exchange_strong(&word, &(int){gettid()}, 0) && argument == NULL)
        syscall(SYS_futex, &word, FUTEX_UNLOCK_PI, 0, NULL, NULL, 0);
    return NULL;
}

CASE(futex_handed_over) // rc11 holds
{
    run_both(add_with_inheritance, add_with_inheritance, NULL);
}

CASE(futex_not_handed_over) // sc deadlock
{
    run_both(add_with_inheritance, add_with_inheritance, &word);
}

static mtx_t c11_mutex;
static cnd_t c11_changed;

static int c11_announce(void *argument)
{
    mtx_lock(&c11_mutex);
    ready = 1;
    cnd_broadcast(&c11_changed);
    mtx_unlock(&c11_mutex);
    return argument == NULL ? -7 : 0;
}

CASE(c11_threads) // rc11 holds
{
    thrd_t thread;
    int result;
    mtx_init(&c11_mutex, mtx_plain);
    cnd_init(&c11_changed);
    thrd_create(&thread, c11_announce, NULL);
    mtx_lock(&c11_mutex);
    while (!ready)
        cnd_wait(&c11_changed, &c11_mutex);
    mtx_unlock(&c11_mutex);
    assert(thrd_join(thread, &result) == thrd_success && result == -7);
    cnd_destroy(&c11_changed);
    mtx_destroy(&c11_mutex);
}
