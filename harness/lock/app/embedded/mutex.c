/* pthread mutexes. All that one needs lies in the program's own pthread_mutex_t, round glibc's
 * `kind`: the lock's variables too, if they fit. A static initialiser gives a state of 0, and the
 * mutex is adopted when it is first used. */
#include "runtime.h"

#include <sched.h>
#include <string.h>

/* glibc's bits of `kind`, which are part of its ABI. */
enum { KIND_TYPE = 3, KIND_ROBUST = 16, KIND_PRIORITY = 32 | 64, KIND_SHARED = 128 };

/* The high byte of a state is the generation of the process that adopted the mutex. */
enum { CHECKS_OWNER = 8, ADOPTING = 16 };

enum { PASSED_GATE = 1, PASSED_LOCK = 2 };

_Static_assert(sizeof(Mutex) <= sizeof(pthread_mutex_t) &&
                   offsetof(Mutex, kind) == offsetof(pthread_mutex_t, __data.__kind),
               "app needs the mutex of 64-bit glibc");

bool mutex_is_counted(const pthread_mutex_t *mutex)
{
    return !(mutex->__data.__kind & (KIND_ROBUST | KIND_PRIORITY | KIND_SHARED));
}

bool mutex_is_kept(const pthread_mutex_t *mutex)
{
    return fenceline_form.is_the_librarys || !mutex_is_counted(mutex);
}

static bool is_owned(const Mutex *mutex)
{
    return LOAD(mutex->held, RELAXED) || LOAD(mutex->passed, RELAXED);
}

static bool is_adopted(const Mutex *mutex, uint16_t state)
{
    return state >> 8 == process.generation && !(state & ADOPTING) && fenceline_is_at_home(mutex);
}

/* After a fork the lock starts anew, without the waiters that the child lacks. An owner keeps the
 * mutex by its gate alone. */
static uint16_t fresh_state(Mutex *mutex, bool gated)
{
    bool owned = is_owned(mutex);
    int type = mutex->kind & KIND_TYPE;
    if (fenceline_fits_in_mutex())
        set_up_in_place(mutex->variables);
    else
        mutex->instance = instance_for(mutex);
    mutex->held = false;
    mutex->gate = mutex->passed = owned ? PASSED_GATE : 0;
    gated |= owned || LOAD(process.gates_at_birth, RELAXED);
    bool checks = type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK;
    return (uint16_t)(process.generation << 8 | (gated ? GATED | SETTLED : 0) |
                      (checks ? CHECKS_OWNER : 0));
}

static __attribute__((noinline)) uint16_t adopt_now(Mutex *mutex, bool gated)
{
    for (;; sched_yield()) {
        uint16_t state = LOAD(mutex->state, ACQUIRE);
        uint16_t claimed = (uint16_t)(process.generation << 8 | ADOPTING);
        if (LIKELY(is_adopted(mutex, state)))
            return state;
        if (state == claimed || !__atomic_compare_exchange_n(&mutex->state, &state, claimed, false,
                                                             __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
            continue;
        /* A copy has the same state before and after another thread has adopted it. */
        if (!is_adopted(mutex, state))
            state = fresh_state(mutex, gated);
        STORE(mutex->state, state, RELEASE);
        return state;
    }
}

/* Gives the state. */
static inline uint16_t adopt(Mutex *mutex, bool gated)
{
    uint16_t state = LOAD(mutex->state, ACQUIRE);
    return LIKELY(is_adopted(mutex, state)) ? state : adopt_now(mutex, gated);
}

static __attribute__((noinline)) int pass_gate(Mutex *mutex, const Patience *patience,
                                               uint8_t passed)
{
    if (passed & LOAD(mutex->passed, RELAXED) & PASSED_LOCK)
        fenceline_self->counts->violations++;
    int status = gate_enter(&mutex->gate, patience);
    if (status != 0)
        return status;
    for (unsigned rounds = 0; status == 0 && LOAD(mutex->held, ACQUIRE);)
        status = doze(patience, &rounds);
    if (status == 0)
        STORE(mutex->passed, passed, RELAXED);
    else
        gate_leave(&mutex->gate);
    return status;
}

void fenceline_pass_gate(Mutex *mutex)
{
    int saved = errno;
    pass_gate(mutex, NULL, PASSED_GATE | PASSED_LOCK);
    errno = saved;
}

static int enter_by_own_trylock(Mutex *mutex, const Seat *seat, const Patience *patience)
{
    if (!fenceline_try(fenceline_variables(mutex), fenceline_own_of(seat), seat->id))
        return EBUSY;
    int status = fenceline_mark_held(seat->thread, mutex)
                     ? 0
                     : pass_gate(mutex, patience, PASSED_GATE | PASSED_LOCK);
    if (status != 0)
        fenceline_leave(mutex, seat);
    return status;
}

static int enter_by_gate(Mutex *mutex, const Patience *patience)
{
    if (!(LOAD(mutex->state, ACQUIRE) & SETTLED)) {
        __atomic_fetch_or(&mutex->state, GATED, __ATOMIC_SEQ_CST);
        barrier_in_every_thread();
        __atomic_fetch_or(&mutex->state, SETTLED, __ATOMIC_RELEASE);
    }
    return pass_gate(mutex, patience, PASSED_GATE);
}

static int lock_swapped(Thread *thread, Mutex *mutex, const Patience *patience)
{
    bool by_own_trylock = patience && !patience->until && fenceline_form.has_trylock;
    bool checks = adopt(mutex, patience && !by_own_trylock) & CHECKS_OWNER;
    if (checks && LOAD(mutex->owner, RELAXED) == thread->id + 1) {
        if ((mutex->kind & KIND_TYPE) == PTHREAD_MUTEX_ERRORCHECK)
            return patience && !patience->until ? EBUSY : EDEADLK;
        mutex->seat->depth++;
        thread->counts->acquisitions++;
        return 0;
    }
    if (patience) {
        Seat *seat = seat_take(thread);
        int status = by_own_trylock ? enter_by_own_trylock(mutex, seat, patience)
                                    : enter_by_gate(mutex, patience);
        if (status != 0) {
            seat_give_back(thread, seat);
            return status;
        }
        mutex->seat = seat;
        thread->counts->acquisitions++;
    } else {
        fenceline_enter(thread, mutex,
                        checks || fenceline_form.needs_seat ? seat_take(thread) : NULL);
    }
    if (checks)
        STORE(mutex->owner, (uint16_t)(thread->id + 1), RELAXED);
    return 0;
}

static int library_lock(pthread_mutex_t *mutex, const Patience *patience)
{
    const Library *library = &process.library;
    if (!patience)
        return library->pthread_mutex_lock(mutex);
    if (!patience->until)
        return library->pthread_mutex_trylock(mutex);
    return patience->clock == CLOCK_REALTIME
               ? library->pthread_mutex_timedlock(mutex, patience->until)
               : library->pthread_mutex_clocklock(mutex, patience->clock, patience->until);
}

static inline int lock_kept(Thread *thread, pthread_mutex_t *mutex, const Patience *patience)
{
    thread->counts->waiting = !patience;
    int status = library_lock(mutex, patience);
    thread->counts->waiting = false;
    if (mutex_is_counted(mutex))
        thread->counts->acquisitions += status == 0;
    else
        thread->counts->kept_acquisitions += status == 0 || status == EOWNERDEAD;
    return status;
}

/* An entry is contended if the mutex was owned as it arrived, or another got in first. */
static int lock_profiled(Thread *thread, pthread_mutex_t *mutex, const Patience *patience,
                         const void *caller)
{
    Mutex *ours = (Mutex *)mutex;
    Arrival arrival = {mutex, caller,
                       .may_reenter = (ours->kind & KIND_TYPE) == PTHREAD_MUTEX_RECURSIVE};
    int status = 0;
    if (!fenceline_form.is_the_librarys) {
        uint16_t entries = LOAD(ours->entries, ACQUIRE);
        arrival.was_busy = is_owned(ours);
        profile_arrive(thread, &arrival);
        status = lock_swapped(thread, ours, patience);
        arrival.was_busy |= LOAD(ours->entries, RELAXED) != entries;
        if (status == 0)
            STORE(ours->entries, (uint16_t)(ours->entries + 1), RELEASE);
    } else if (process.library.pthread_mutex_trylock(mutex) == 0) {
        thread->counts->acquisitions++;
    } else {
        arrival.was_busy = true;
        profile_arrive(thread, &arrival);
        status = lock_kept(thread, mutex, patience);
    }
    if (status == 0)
        profile_enter(thread, &arrival);
    return status;
}

/* While the interposer starts there is one thread, and its calls come from dlsym's allocations. */
int mutex_lock(pthread_mutex_t *mutex, const Patience *patience, const void *caller)
{
    Thread *thread = current_thread();
    if (!thread)
        return fenceline_in_lock ? library_lock(mutex, patience) : 0;
    int saved = *thread->error_number;
    if (patience)
        thread->counts->tries++;
    int status = process.profiles && mutex_is_counted(mutex)
                     ? lock_profiled(thread, mutex, patience, caller)
                 : mutex_is_kept(mutex) ? lock_kept(thread, mutex, patience)
                                        : lock_swapped(thread, (Mutex *)mutex, patience);
    *thread->error_number = saved;
    return status;
}

/* The next owner may free the mutex, so whatever lets it in comes last. */
static int unlock_swapped(Thread *thread, Mutex *mutex)
{
    uint16_t state = adopt(mutex, false);
    Seat *seat = mutex->seat;
    if (state & CHECKS_OWNER) {
        if (LOAD(mutex->owner, RELAXED) != thread->id + 1)
            return EPERM;
        if (seat->depth > 0) {
            seat->depth--;
            return 0;
        }
        STORE(mutex->owner, 0, RELAXED);
    }
    uint8_t passed = mutex->passed;
    if (!is_owned(mutex))
        return 0;
    mutex->seat = NULL;
    STORE(mutex->passed, 0, RELAXED);
    if (!passed && !(state & GATED))
        STORE(mutex->held, false, RELEASE);
    if (passed != PASSED_GATE)
        fenceline_leave(mutex, seat);
    if (passed)
        gate_leave(&mutex->gate);
    else if (state & GATED)
        STORE(mutex->held, false, RELEASE);
    if (seat)
        seat_give_back(thread, seat);
    return 0;
}

int mutex_unlock(pthread_mutex_t *mutex)
{
    Thread *thread = current_thread();
    if (!thread)
        return fenceline_in_lock ? process.library.pthread_mutex_unlock(mutex) : 0;
    if (process.profiles)
        profile_leave(thread, mutex);
    if (mutex_is_kept(mutex))
        return process.library.pthread_mutex_unlock(mutex);
    int saved = *thread->error_number;
    int status = unlock_swapped(thread, (Mutex *)mutex);
    *thread->error_number = saved;
    return status;
}

/* Its callees are inlined, since every acquisition of a profiled run comes this way. */
__attribute__((flatten)) int fenceline_lock_slowly(void *mutex, const void *caller)
{
    return fenceline_in_lock ? process.library.pthread_mutex_lock(mutex)
                             : mutex_lock(mutex, NULL, caller);
}

__attribute__((flatten)) int fenceline_unlock_slowly(void *mutex)
{
    return fenceline_in_lock ? process.library.pthread_mutex_unlock(mutex) : mutex_unlock(mutex);
}

int fenceline_lock_the_librarys(void *mutex, const void *caller)
{
    Thread *thread = fenceline_self;
    return LIKELY(thread && !process.profiles) ? lock_kept(thread, mutex, NULL)
                                               : fenceline_lock_slowly(mutex, caller);
}

int fenceline_unlock_the_librarys(void *mutex)
{
    return LIKELY(fenceline_self && !process.profiles) ? process.library.pthread_mutex_unlock(mutex)
                                                       : fenceline_unlock_slowly(mutex);
}

EXPORTED int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *mutexattr)
{
    if (!process.library.pthread_mutex_init)
        current_thread();
    if (!process.library.pthread_mutex_init) {
        memset(mutex, 0, sizeof *mutex);
        return 0;
    }
    int status = process.library.pthread_mutex_init(mutex, mutexattr);
    int kind = mutex->__data.__kind;
    if (status == 0 && !mutex_is_counted(mutex))
        process.tally->kept[kind & KIND_ROBUST     ? KEPT_ROBUST
                            : kind & KIND_PRIORITY ? KEPT_PRIORITY
                                                   : KEPT_SHARED]++;
    return status;
}

EXPORTED int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    Mutex *ours = (Mutex *)mutex;
    if (!process.library.pthread_mutex_destroy)
        current_thread();
    if (!process.library.pthread_mutex_destroy)
        return 0;
    if (!mutex_is_kept(mutex) && ours->state >> 8 != 0) {
        if (is_owned(ours))
            return EBUSY;
        if (!fenceline_fits_in_mutex() && is_adopted(ours, ours->state))
            instance_retire(ours->instance);
        *ours = (Mutex){.kind = ours->kind};
    }
    return process.library.pthread_mutex_destroy(mutex);
}
