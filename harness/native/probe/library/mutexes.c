/* Mutexes, spin locks and read-write locks. Each is one word, which is 0 when free. A thread keeps
 * its own list of those that it holds, so taking or leaving one is a single event, and a mutex's
 * type is read only when it matters. A timed form gives up whenever it finds the lock taken. */
#include "native/probe/library/library.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>

enum { WRITER = 1 << 30, TYPE_BITS = 3 };

static const int REFUSALS[] = {[WAIT_NEVER] = EBUSY, [WAIT_A_WHILE] = ETIMEDOUT};

static uint32_t own_mark(void)
{
    return (uint32_t)probe.thread + 1;
}

static int times_held(const void *lock)
{
    int times = 0;
    for (size_t i = 0; i < own_state()->held_count; i++)
        times += own_state()->held[i] == lock;
    return times;
}

static void note_held(Call call, const void *lock)
{
    ThreadState *state = own_state();
    if (state->held_count == PROBE_HELD_LIMIT)
        probe_end(EVENT_REFUSED, "holding more than 24 mutexes at once", call.pc);
    state->held[state->held_count++] = lock;
}

static void note_released(const void *lock)
{
    ThreadState *state = own_state();
    size_t at = 0;
    while (state->held[at] != lock)
        at++;
    for (state->held_count--; at < state->held_count; at++)
        state->held[at] = state->held[at + 1];
    state->held[at] = NULL;
}

/* A lock's state stays smaller without a note of its spin locks and read locks. */
static int note_in_program(Call call, const void *lock)
{
    if (probe.is_program)
        note_held(call, lock);
    return 0;
}

static void release_in_program(Call call, const void *lock)
{
    if (!probe.is_program)
        return;
    if (times_held(lock) == 0)
        probe_crash(CRASH_ASSERTION, "unlocks a lock that it does not hold", call.pc);
    note_released(lock);
}

static const void *for_reading(const char *lock)
{
    return lock + 1;
}

static int *type_field(void *mutex)
{
    return &((pthread_mutex_t *)mutex)->__data.__kind;
}

static int type_of(Call call, void *mutex)
{
    return read_int(call, type_field(mutex)) & TYPE_BITS;
}

int mutex_init(Call call, void *mutex, int type)
{
    write_int(call, mutex, 0);
    write_int(call, type_field(mutex), type);
    return 0;
}

/* Whoever then waits for it waits for ever. That takes an engine to explain, so the set-up ends. */
int mutex_destroy(Call call, void *mutex)
{
    uint32_t word = (uint32_t)read_int(call, mutex);

    if (!probe.is_program)
        return word == 0 ? 0 : EBUSY;
    if (word != 0)
        probe_crash(CRASH_ASSERTION,
                    word == DESTROYED ? "destroys a lock twice" : "destroys a lock that is held",
                    call.pc);
    if (!probe.modelled)
        program_end_set_up();
    write_int(call, mutex, (int)DESTROYED);
    return 0;
}

int mutex_lock(Call call, void *mutex, Patience patience)
{
    bool held = times_held(mutex) > 0;
    int type = held ? type_of(call, mutex) : PTHREAD_MUTEX_NORMAL;

    if (type == PTHREAD_MUTEX_ERRORCHECK && patience != WAIT_NEVER)
        return EDEADLK;
    if (type != PTHREAD_MUTEX_RECURSIVE &&
        !word_acquire(call, mutex, own_mark(), patience == WAIT_FOR_EVER))
        return REFUSALS[patience];
    if (!held || type == PTHREAD_MUTEX_RECURSIVE)
        note_held(call, mutex);
    return 0;
}

/* POSIX leaves it undefined to unlock another's normal mutex. The C library allows it, and textbook
 * reader-writer locks rely on that, so only a program fails for it. */
int mutex_unlock(Call call, void *mutex)
{
    int times = times_held(mutex);

    if (times > 0) {
        note_released(mutex);
    } else {
        int type = type_of(call, mutex);
        if (type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK)
            return EPERM;
        if (probe.is_program)
            probe_crash(CRASH_ASSERTION, "unlocks a mutex that it does not hold", call.pc);
    }
    if (times <= 1)
        word_store(call, mutex, 0, ORDER_RELEASE);
    return 0;
}

static int read_lock(Call call, void *lock, Patience patience)
{
    if (times_held(lock) > 0 && patience != WAIT_NEVER)
        return EDEADLK;
    uint64_t old = word_access(call, (Event){.kind = EVENT_UPDATE,
                                             .update = UPDATE_ADD,
                                             .address = lock,
                                             .size = sizeof(uint32_t),
                                             .operand = 1,
                                             .guard = GUARD_BELOW,
                                             .expected = WRITER,
                                             .blocks = patience == WAIT_FOR_EVER,
                                             .order = ORDER_ACQUIRE});
    return old < WRITER ? note_in_program(call, for_reading(lock)) : REFUSALS[patience];
}

static int write_lock(Call call, void *lock, Patience patience)
{
    if (times_held(lock) > 0 && patience != WAIT_NEVER)
        return EDEADLK;
    if (!word_acquire(call, lock, WRITER | own_mark(), patience == WAIT_FOR_EVER))
        return REFUSALS[patience];
    note_held(call, lock);
    return 0;
}

int HOOK(pthread_rwlock_unlock)(void *lock)
{
    if (times_held(lock) > 0) {
        note_released(lock);
        word_update(THIS_CALL, lock, UPDATE_EXCHANGE, 0, ORDER_RELEASE);
        return 0;
    }
    release_in_program(THIS_CALL, for_reading(lock));
    uint32_t readers = word_update(THIS_CALL, lock, UPDATE_SUB, 1, ORDER_RELEASE);
    if (readers == 0 || readers >= WRITER)
        probe_crash(CRASH_ASSERTION, "unlocks a read-write lock that it does not hold", CALLER);
    return 0;
}

static int spin_lock(Call call, void *lock, Patience patience)
{
    return word_acquire(call, lock, own_mark(), patience == WAIT_FOR_EVER)
               ? note_in_program(call, lock)
               : EBUSY;
}

#define TAKES(NAME, HOW, PATIENCE)                                                                 \
    int HOOK(NAME)(void *lock)                                                                     \
    {                                                                                              \
        return HOW(THIS_CALL, lock, PATIENCE);                                                     \
    }

TAKES(pthread_mutex_lock, mutex_lock, WAIT_FOR_EVER)
TAKES(pthread_mutex_trylock, mutex_lock, WAIT_NEVER)
TAKES(pthread_mutex_timedlock, mutex_lock, WAIT_A_WHILE)
TAKES(pthread_mutex_clocklock, mutex_lock, WAIT_A_WHILE)
TAKES(pthread_rwlock_rdlock, read_lock, WAIT_FOR_EVER)
TAKES(pthread_rwlock_tryrdlock, read_lock, WAIT_NEVER)
TAKES(pthread_rwlock_timedrdlock, read_lock, WAIT_A_WHILE)
TAKES(pthread_rwlock_clockrdlock, read_lock, WAIT_A_WHILE)
TAKES(pthread_rwlock_wrlock, write_lock, WAIT_FOR_EVER)
TAKES(pthread_rwlock_trywrlock, write_lock, WAIT_NEVER)
TAKES(pthread_rwlock_timedwrlock, write_lock, WAIT_A_WHILE)
TAKES(pthread_rwlock_clockwrlock, write_lock, WAIT_A_WHILE)
TAKES(pthread_spin_lock, spin_lock, WAIT_FOR_EVER)
TAKES(pthread_spin_trylock, spin_lock, WAIT_NEVER)

int HOOK(pthread_mutex_unlock)(void *mutex)
{
    return mutex_unlock(THIS_CALL, mutex);
}

int HOOK(pthread_spin_unlock)(void *lock)
{
    release_in_program(THIS_CALL, lock);
    word_store(THIS_CALL, lock, 0, ORDER_RELEASE);
    return 0;
}

int HOOK(pthread_mutex_init)(void *mutex, const void *attributes)
{
    return mutex_init(THIS_CALL, mutex, attributes ? read_int(THIS_CALL, attributes) : 0);
}

int HOOK(pthread_mutex_destroy)(void *mutex)
{
    return mutex_destroy(THIS_CALL, mutex);
}

SAME_HOOK(pthread_rwlock_destroy, pthread_mutex_destroy)
SAME_HOOK(pthread_spin_destroy, pthread_mutex_destroy)

#define CLEARS(NAME)                                                                               \
    int HOOK(NAME)(void *object)                                                                   \
    {                                                                                              \
        write_int(THIS_CALL, object, 0);                                                           \
        return 0;                                                                                  \
    }

CLEARS(pthread_mutexattr_init)
CLEARS(pthread_rwlock_init)
CLEARS(pthread_spin_init)

int HOOK(pthread_mutexattr_settype)(void *attributes, int type)
{
    write_int(THIS_CALL, attributes, type);
    return 0;
}

int HOOK(pthread_mutexattr_gettype)(const void *attributes, int *type)
{
    write_int(THIS_CALL, type, read_int(THIS_CALL, attributes));
    return 0;
}
