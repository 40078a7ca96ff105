/* The interposer: a preloaded library that gives each pthread mutex a copy of one lock.
 *
 * It may be called by the program's allocator, before any constructor, and in a forked child. So it
 * takes memory from the kernel alone, and starts on first use. */
#pragma once

#include "fast_path.h"
#include "tally.h"

#include <errno.h>
#include <pthread.h>
#include <time.h>

#define EXPORTED __attribute__((visibility("default")))
#define LIKELY FENCELINE_LIKELY
#define RARELY __attribute__((noinline, cold))
#define CALLER __builtin_return_address(0)
#define LOAD FENCELINE_LOAD
#define STORE FENCELINE_STORE

#pragma GCC visibility push(hidden)

/* How long a call may wait. A NULL `Patience *` waits for ever, and a NULL `until` not at all. */
typedef struct {
    clockid_t clock;
    const struct timespec *until;
} Patience;

typedef FencelineSeat Seat;
typedef FencelineThread Thread;
typedef FencelineInstance Instance;
typedef FencelineMutex Mutex;

// clang-format off
#define LIBRARY_FUNCTIONS(X)                                                                       \
    X(pthread_mutex_init) X(pthread_mutex_destroy) X(pthread_mutex_lock) X(pthread_mutex_trylock)  \
    X(pthread_mutex_clocklock) X(pthread_mutex_timedlock) X(pthread_mutex_unlock)                  \
    X(pthread_cond_wait) X(pthread_cond_timedwait) X(pthread_cond_clockwait)                       \
    X(pthread_cond_signal) X(pthread_cond_broadcast)                                               \
    X(pthread_rwlock_init) X(pthread_rwlock_destroy) X(pthread_rwlock_unlock)                      \
    X(pthread_rwlock_rdlock) X(pthread_rwlock_tryrdlock) X(pthread_rwlock_clockrdlock)             \
    X(pthread_rwlock_wrlock) X(pthread_rwlock_trywrlock) X(pthread_rwlock_clockwrlock)
// clang-format on

typedef struct {
#define POINTER_TO(function) __typeof__(function) *function; // NOLINT(bugprone-macro-parentheses)
    LIBRARY_FUNCTIONS(POINTER_TO)
} Library;

/* Set at the start and in a forked child, and otherwise only read. */
typedef struct {
    _Alignas(128) bool profiles;
    bool gates_at_birth;
    unsigned generation; /* from 1 to 255; a forked child has the next */
    Tally *tally;
    Library library;
} Process;

extern Process process;

/* process.c */

/* The calling thread. NULL while the interposer is starting, or the lock's own code runs. */
Thread *thread_arrive(void);
static inline Thread *current_thread(void)
{
    return LIKELY(fenceline_self && !fenceline_in_lock) ? fenceline_self : thread_arrive();
}

_Noreturn void give_up(GaveUp reason);

/* pool.c */

void *pages_new(size_t size);
void pool_lock(void);
void pool_unlock(void);
Thread *thread_new(void);
void thread_retire(Thread *thread);
Seat *seat_new(Thread *thread);
void seat_retire(Seat *seat);
const Seat *newest_seat(void);
Instance *instance_for(const void *home);
void instance_retire(Instance *instance);
void set_up_in_place(void *shared);
void pool_after_fork(void);

static inline Seat *seat_take(Thread *thread)
{
    Seat *seat = thread->spare_seats;
    if (!LIKELY(seat))
        return seat_new(thread);
    thread->spare_seats = seat->next;
    return seat;
}

static inline void seat_give_back(Thread *thread, Seat *seat)
{
    if (LIKELY(seat->thread == thread)) {
        seat->next = thread->spare_seats;
        thread->spare_seats = seat;
    } else {
        seat_retire(seat);
    }
}

/* gate.c */

enum { GATED = FENCELINE_GATED, SETTLED = 2, DRAINED = 4 };

void gates_start(void);
void barrier_in_every_thread(void);

/* These return 0, EBUSY, ETIMEDOUT or EINVAL. */
int gate_enter(uint32_t *gate, const Patience *patience);
int doze(const Patience *patience, unsigned *rounds);
void gate_leave(uint32_t *gate);

/* mutex.c */

/* Whether the C library keeps this mutex, for its kind or because the lock is the library's. */
bool mutex_is_kept(const pthread_mutex_t *mutex);
bool mutex_is_counted(const pthread_mutex_t *mutex);
int mutex_lock(pthread_mutex_t *mutex, const Patience *patience, const void *caller);
int mutex_unlock(pthread_mutex_t *mutex);

/* rwlock.c */

void rwlocks_after_fork(Thread *thread);

/* condition.c */

void conditions_after_fork(void);
int condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *until,
                   const void *caller);

/* profile.c */

typedef struct {
    const void *address, *caller;
    bool is_rwlock, may_reenter, was_busy;
    uint64_t ticks; /* of the arrival, or 0; a call that may wait gets it from profile_arrive */
} Arrival;

void profile_start(void);
void profile_after_fork(void);
void profile_arrive(Thread *thread, Arrival *arrival);
void profile_enter(Thread *thread, const Arrival *arrival);
void profile_leave(Thread *thread, const void *address);

/* trace.c */

Address address_of(const void *pointer);
void trace_calls(Address *frames, const void *caller, bool in_full);

#pragma GCC visibility pop
