/* What an uncontended lock and unlock touch. The lock's own unit includes this, so that the lock is
 * inlined and the facts of its form are constants. So it is C and C++, and its names are prefixed.
 */
#pragma once

#include "form.h"
#include "progress.h"

#include <stdint.h>

#define FENCELINE_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define FENCELINE_LOAD(place, order) __atomic_load_n(&(place), __ATOMIC_##order)
#define FENCELINE_STORE(place, value, order) __atomic_store_n(&(place), value, __ATOMIC_##order)

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(hidden)

/* What one acquisition needs from lock to unlock. A thread has one for each lock that it holds. */
typedef struct FencelineSeat {
    struct FencelineSeat *next;     /* in a list of spare seats, or of rwlocks held */
    struct FencelineThread *thread; /* that took it */
    int id;
    uint64_t depth;              /* further entries by the same thread */
    struct FencelineSeat *older; /* in the list of all */
    /* The rest is for an rwlock. */
    void *rwlock;
    struct FencelineInstance *instance;
    struct FencelineInstance *inside; /* the same, while it is held without passing the gate */
    bool reads, has_lock;
} FencelineSeat;

/* Passes from a thread that ends to the next that starts, with its id and its seats. */
typedef struct FencelineThread {
    FencelineProgress *counts;
    FencelineSeat *spare_seats;
    int *error_number; /* pthread calls leave errno alone, and a lock's system calls do not */
    int id;
    unsigned spins, next_yield, spins_a_yield;
    FencelineSeat *rwlocks;
    struct MutexUse *spare_uses, *spare_uses_end;
    uint64_t random;
    struct FencelineThread *next;
    struct MutexUse *recent_uses[128]; /* by a hash of the address */
} FencelineThread;

/* The lock's variables, where they do not fit into the program's mutex. It is never unmapped, and
 * is used again as it stands: an unlocked lock is as good as a new one, and may have lent nodes. */
typedef struct FencelineInstance {
    const void *home; /* the program's mutex or rwlock */
    struct FencelineInstance *next;
    void *shared;
    unsigned generation;
    unsigned char gate; /* of an rwlock: GATED, SETTLED and DRAINED */
    bool held;
} FencelineInstance;

/* It lies over the program's pthread_mutex_t, round glibc's `kind`. */
typedef struct __attribute__((may_alias)) {
    uint32_t gate;
    uint16_t owner;   /* one more than its id; only under CHECKS_OWNER */
    uint16_t entries; /* only under --profile */
    FencelineSeat *seat;
    int kind;
    bool held;      /* by an owner that passed no gate */
    uint8_t passed; /* by the owner: PASSED_GATE, and perhaps PASSED_LOCK */
    uint16_t state;
    union {
        FencelineInstance *instance;
        char variables[2 * sizeof(void *)];
    };
} FencelineMutex;

enum { FENCELINE_GATED = 1 };

extern __thread FencelineThread *fenceline_self;

/* The state of a mutex that needs nothing but the lock. */
extern uint16_t fenceline_plain_state;

/* mutex.c has every other case. */
int fenceline_lock_slowly(void *mutex, const void *caller);
int fenceline_unlock_slowly(void *mutex);
int fenceline_lock_the_librarys(void *mutex, const void *caller);
int fenceline_unlock_the_librarys(void *mutex);
__attribute__((cold)) void fenceline_pass_gate(FencelineMutex *mutex);

static inline bool fenceline_fits_in_mutex(void)
{
    return fenceline_form.shared_size <= sizeof((FencelineMutex *)0)->variables &&
           fenceline_form.shared_alignment <= sizeof(void *) && !fenceline_form.sets_up_nodes;
}

/* The lock's own variables follow their seat, on a line of their own. */
static inline size_t fenceline_seat_size(void)
{
    return fenceline_form.own_alignment > 128 ? fenceline_form.own_alignment : 128;
}

static inline void *fenceline_own_of(const FencelineSeat *seat)
{
    return (char *)seat + fenceline_seat_size();
}

static inline void *fenceline_variables(FencelineMutex *mutex)
{
    return fenceline_fits_in_mutex() ? (void *)mutex->variables : mutex->instance->shared;
}

/* A program may copy a mutex that is not locked, and the copy must not share its instance. */
static inline bool fenceline_is_at_home(const FencelineMutex *mutex)
{
    return fenceline_fits_in_mutex() || FENCELINE_LOAD(mutex->instance->home, RELAXED) == mutex;
}

static inline void fenceline_restore_errno(const FencelineThread *thread, int saved)
{
    if (fenceline_form.may_set_errno && !FENCELINE_LIKELY(*thread->error_number == saved))
        *thread->error_number = saved;
}

/* For the holder of the lock. False if there is a gate to pass. Without a gate, a holder takes its
 * mark away before it unlocks, so a mark that is still there shows a fault of the lock. */
static inline bool fenceline_mark_held(FencelineThread *thread, FencelineMutex *mutex)
{
    if (!fenceline_fits_in_mutex())
        mutex->instance->held = true;
    if (!FENCELINE_LIKELY(!(FENCELINE_LOAD(mutex->state, RELAXED) & FENCELINE_GATED)))
        return false;
    if (!FENCELINE_LIKELY(!FENCELINE_LOAD(mutex->held, RELAXED)))
        thread->counts->violations++;
    FENCELINE_STORE(mutex->held, true, RELAXED);
    __asm__ volatile("" ::: "memory");
    if (FENCELINE_LIKELY(!(FENCELINE_LOAD(mutex->state, RELAXED) & FENCELINE_GATED)))
        return true;
    FENCELINE_STORE(mutex->held, false, RELAXED);
    return false;
}

/* `seat` is NULL for a lock that needs none, unless the mutex counts its owner's entries. */
static inline void fenceline_enter(FencelineThread *thread, FencelineMutex *mutex,
                                   FencelineSeat *seat)
{
    thread->counts->waiting = true;
    fenceline_acquire(fenceline_variables(mutex), seat ? fenceline_own_of(seat) : NULL, thread->id);
    if (!FENCELINE_LIKELY(fenceline_mark_held(thread, mutex)))
        fenceline_pass_gate(mutex);
    if (seat)
        mutex->seat = seat;
    FencelineProgress *counts = thread->counts;
    counts->waiting = false;
    counts->acquisitions = counts->acquisitions + 1;
}

static inline void fenceline_leave(FencelineMutex *mutex, const FencelineSeat *seat)
{
    if (!fenceline_fits_in_mutex())
        mutex->instance->held = false;
    fenceline_release(fenceline_variables(mutex), seat ? fenceline_own_of(seat) : NULL,
                      seat ? seat->id : 0);
}

static inline int fenceline_lock_quickly(FencelineMutex *mutex, const void *caller)
{
    FencelineThread *thread = fenceline_self;
    if (fenceline_form.is_the_librarys)
        return fenceline_lock_the_librarys(mutex, caller);
    if (!FENCELINE_LIKELY(FENCELINE_LOAD(mutex->state, ACQUIRE) == fenceline_plain_state &&
                          thread && fenceline_is_at_home(mutex) &&
                          (!fenceline_form.needs_seat || thread->spare_seats)))
        return fenceline_lock_slowly(mutex, caller);
    int saved = *thread->error_number;
    FencelineSeat *seat = fenceline_form.needs_seat ? thread->spare_seats : NULL;
    if (seat)
        thread->spare_seats = seat->next;
    fenceline_enter(thread, mutex, seat);
    fenceline_restore_errno(thread, saved);
    return 0;
}

static inline int fenceline_unlock_quickly(FencelineMutex *mutex)
{
    FencelineThread *thread = fenceline_self;
    if (fenceline_form.is_the_librarys)
        return fenceline_unlock_the_librarys(mutex);
    if (!FENCELINE_LIKELY(
            FENCELINE_LOAD(mutex->state, RELAXED) == fenceline_plain_state && thread &&
            mutex->held &&
            (fenceline_form.needs_seat ? mutex->seat->thread == thread : !mutex->seat)))
        return fenceline_unlock_slowly(mutex);
    int saved = *thread->error_number;
    FencelineSeat *seat = fenceline_form.needs_seat ? mutex->seat : NULL;
    FENCELINE_STORE(mutex->held, false, RELEASE);
    fenceline_leave(mutex, seat);
    if (seat) {
        seat->next = thread->spare_seats;
        thread->spare_seats = seat;
    }
    fenceline_restore_errno(thread, saved);
    return 0;
}

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
