/* pthread read-write locks, which are swapped when the lock has readers.
 *
 * The program's own rwlock stays whole. A word that glibc leaves unused points to the instance, and
 * the rest is the gate of gate.c. An owner that passed no gate is marked in its seat, so that
 * readers write no line but the lock's. */
#include "runtime.h"

#include <sched.h>

#define INSTANCE_OF(rwlock) (((pthread_rwlock_t *)(rwlock))->__data.__pad2)

enum { BEING_ADOPTED = 1 };

static bool rwlock_is_kept(const pthread_rwlock_t *rwlock)
{
    return !fenceline_form.has_readers || rwlock->__data.__shared;
}

static int library_rwlock(pthread_rwlock_t *rwlock, bool reads, const Patience *patience)
{
    const Library *library = &process.library;
    if (!patience)
        return (reads ? library->pthread_rwlock_rdlock : library->pthread_rwlock_wrlock)(rwlock);
    if (!patience->until)
        return (reads ? library->pthread_rwlock_tryrdlock
                      : library->pthread_rwlock_trywrlock)(rwlock);
    return (reads ? library->pthread_rwlock_clockrdlock
                  : library->pthread_rwlock_clockwrlock)(rwlock, patience->clock, patience->until);
}

static bool belongs_to(const Instance *instance, const pthread_rwlock_t *rwlock)
{
    return (uintptr_t)instance > BEING_ADOPTED && LOAD(instance->home, RELAXED) == rwlock &&
           instance->generation == process.generation;
}

static Instance *instance_of(pthread_rwlock_t *rwlock, bool gated)
{
    for (;; sched_yield()) {
        unsigned long seen = LOAD(INSTANCE_OF(rwlock), ACQUIRE);
        Instance *instance = (Instance *)seen;
        if (LIKELY(belongs_to(instance, rwlock)))
            return instance;
        if (seen == BEING_ADOPTED ||
            !__atomic_compare_exchange_n(&INSTANCE_OF(rwlock), &seen, BEING_ADOPTED, false,
                                         __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
            continue;
        if (!belongs_to(instance, rwlock)) {
            instance = instance_for(rwlock);
            if (gated || LOAD(process.gates_at_birth, RELAXED))
                instance->gate = GATED | SETTLED | DRAINED;
        }
        STORE(INSTANCE_OF(rwlock), (unsigned long)instance, RELEASE);
        return instance;
    }
}

/* Each lock starts anew, without the waiters that the child lacks, and is kept by its gate. */
void rwlocks_after_fork(Thread *thread)
{
    for (Seat *seat = thread->rwlocks; seat; seat = seat->next) {
        if (INSTANCE_OF(seat->rwlock) != (unsigned long)seat->instance)
            continue;
        process.library.pthread_rwlock_init(seat->rwlock, NULL);
        library_rwlock(seat->rwlock, seat->reads, NULL);
        seat->instance = instance_of(seat->rwlock, true);
        seat->instance->held = true;
        seat->has_lock = false;
        seat->inside = NULL;
    }
}

static Seat **hold_of(Thread *thread, const Instance *instance)
{
    Seat **link = &thread->rwlocks;
    while (*link && (*link)->instance != instance)
        link = &(*link)->next;
    return link;
}

static void take_lock(Thread *thread, Seat *seat)
{
    Instance *instance = seat->instance;
    thread->counts->waiting = true;
    (seat->reads ? fenceline_acquire_to_read : fenceline_acquire)(instance->shared,
                                                                  fenceline_own_of(seat), seat->id);
    STORE(seat->inside, instance, RELEASE);
    atomic_signal_fence(memory_order_seq_cst);
    if (LOAD(instance->held, ACQUIRE) && !LOAD(instance->gate, RELAXED))
        thread->counts->violations++;
    if (!LIKELY(!LOAD(instance->gate, RELAXED))) {
        STORE(seat->inside, NULL, RELAXED);
        library_rwlock(seat->rwlock, seat->reads, NULL);
    }
    thread->counts->waiting = false;
}

/* Whether an owner from before the gate keeps `wanting` out. */
static bool is_in_the_way(const Seat *wanting)
{
    bool any = false;
    if (LOAD(wanting->instance->gate, ACQUIRE) & DRAINED)
        return false;
    for (const Seat *seat = newest_seat(); seat; seat = seat->older) {
        if (LOAD(seat->inside, ACQUIRE) != wanting->instance)
            continue;
        if (!wanting->reads || !LOAD(seat->reads, RELAXED))
            return true;
        any = true;
    }
    if (!any)
        __atomic_fetch_or(&wanting->instance->gate, DRAINED, __ATOMIC_RELEASE);
    return false;
}

static int take_gate(Seat *seat, const Patience *patience)
{
    unsigned char *gate = &seat->instance->gate;
    if (!(LOAD(*gate, ACQUIRE) & SETTLED)) {
        __atomic_fetch_or(gate, GATED, __ATOMIC_SEQ_CST);
        barrier_in_every_thread();
        __atomic_fetch_or(gate, SETTLED, __ATOMIC_RELEASE);
    }
    int status = library_rwlock(seat->rwlock, seat->reads, patience);
    if (status != 0)
        return status;
    for (unsigned rounds = 0; status == 0 && is_in_the_way(seat);)
        status = doze(patience, &rounds);
    if (status != 0)
        process.library.pthread_rwlock_unlock(seat->rwlock);
    return status;
}

static int take(Thread *thread, pthread_rwlock_t *rwlock, Instance *instance, bool reads,
                const Patience *patience)
{
    /* POSIX lets a reader in again, where a lock that prefers writers would deadlock. */
    Seat *seat = *hold_of(thread, instance);
    if (seat && seat->reads && reads) {
        seat->depth++;
        return 0;
    }
    if (seat && !seat->reads)
        return patience && !patience->until ? EBUSY : EDEADLK;
    seat = seat_take(thread);
    seat->rwlock = rwlock;
    seat->instance = instance;
    STORE(seat->reads, reads, RELAXED);
    seat->has_lock = !patience;
    if (patience) {
        int status = take_gate(seat, patience);
        if (status != 0) {
            seat_give_back(thread, seat);
            return status;
        }
    } else {
        take_lock(thread, seat);
    }
    if (!reads)
        STORE(instance->held, true, RELEASE);
    seat->next = thread->rwlocks;
    thread->rwlocks = seat;
    return 0;
}

static bool has_readers(const Instance *instance)
{
    for (const Seat *seat = newest_seat(); seat; seat = seat->older)
        if (LOAD(seat->inside, RELAXED) == instance)
            return true;
    return false;
}

static __attribute__((noinline)) int lock_for_program(pthread_rwlock_t *rwlock, bool reads,
                                                      const Patience *patience, const void *caller)
{
    Thread *thread = current_thread();
    if (!thread)
        return 0;
    if (rwlock_is_kept(rwlock)) {
        int status = library_rwlock(rwlock, reads, patience);
        thread->counts->kept_rwlock_acquisitions += status == 0;
        return status;
    }
    int saved = *thread->error_number;
    Instance *instance = instance_of(rwlock, patience);
    Arrival arrival = {rwlock, caller, .is_rwlock = true, .may_reenter = true};
    if (process.profiles) {
        arrival.was_busy = LOAD(instance->held, RELAXED) || (!reads && has_readers(instance));
        profile_arrive(thread, &arrival);
    }
    unsigned spins = thread->spins;
    int status = take(thread, rwlock, instance, reads, patience);
    arrival.was_busy |= thread->spins != spins;
    thread->counts->tries += patience != NULL;
    thread->counts->acquisitions += status == 0;
    if (process.profiles && status == 0)
        profile_enter(thread, &arrival);
    *thread->error_number = saved;
    return status;
}

static inline int rwlock_lock(pthread_rwlock_t *rwlock, bool reads, const Patience *patience,
                              const void *caller)
{
    return fenceline_in_lock ? library_rwlock(rwlock, reads, patience)
                             : lock_for_program(rwlock, reads, patience, caller);
}

static __attribute__((noinline)) int unlock_for_program(pthread_rwlock_t *rwlock)
{
    Thread *thread = current_thread();
    if (!thread || rwlock_is_kept(rwlock))
        return thread ? process.library.pthread_rwlock_unlock(rwlock) : 0;
    Instance *instance = (Instance *)LOAD(INSTANCE_OF(rwlock), RELAXED);
    Seat **link = hold_of(thread, instance);
    Seat *seat = *link;
    if (!seat)
        return EPERM;
    if (process.profiles)
        profile_leave(thread, rwlock);
    if (seat->depth > 0) {
        seat->depth--;
        return 0;
    }
    int saved = *thread->error_number;
    *link = seat->next;
    if (!seat->reads || !seat->has_lock)
        STORE(instance->held, false, RELAXED);
    if (seat->inside)
        STORE(seat->inside, NULL, RELEASE);
    else
        process.library.pthread_rwlock_unlock(rwlock);
    if (seat->has_lock)
        (seat->reads ? fenceline_release_from_reading
                     : fenceline_release)(instance->shared, fenceline_own_of(seat), seat->id);
    seat_give_back(thread, seat);
    *thread->error_number = saved;
    return 0;
}

EXPORTED int pthread_rwlock_unlock(pthread_rwlock_t *rwlock)
{
    return fenceline_in_lock ? process.library.pthread_rwlock_unlock(rwlock)
                             : unlock_for_program(rwlock);
}

EXPORTED int pthread_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attr)
{
    current_thread();
    int status = process.library.pthread_rwlock_init(rwlock, attr);
    if (status == 0 && fenceline_form.has_readers && rwlock->__data.__shared)
        process.tally->kept[KEPT_SHARED]++;
    return status;
}

EXPORTED int pthread_rwlock_destroy(pthread_rwlock_t *rwlock)
{
    Instance *instance = (Instance *)INSTANCE_OF(rwlock);
    if (current_thread() && !rwlock_is_kept(rwlock) && belongs_to(instance, rwlock)) {
        INSTANCE_OF(rwlock) = 0;
        instance_retire(instance);
    }
    return process.library.pthread_rwlock_destroy(rwlock);
}

#define FOUR_WAYS_TO_LOCK(mode, reads)                                                             \
    EXPORTED int pthread_rwlock_##mode(pthread_rwlock_t *rwlock)                                   \
    {                                                                                              \
        return rwlock_lock(rwlock, reads, NULL, CALLER);                                           \
    }                                                                                              \
    EXPORTED int pthread_rwlock_try##mode(pthread_rwlock_t *rwlock)                                \
    {                                                                                              \
        return rwlock_lock(rwlock, reads, &(Patience){CLOCK_REALTIME, NULL}, CALLER);              \
    }                                                                                              \
    EXPORTED int pthread_rwlock_timed##mode(pthread_rwlock_t *rwlock,                              \
                                            const struct timespec *abstime)                        \
    {                                                                                              \
        return rwlock_lock(rwlock, reads, &(Patience){CLOCK_REALTIME, abstime}, CALLER);           \
    }                                                                                              \
    EXPORTED int pthread_rwlock_clock##mode(pthread_rwlock_t *rwlock, clockid_t clockid,           \
                                            const struct timespec *abstime)                        \
    {                                                                                              \
        return rwlock_lock(rwlock, reads, &(Patience){clockid, abstime}, CALLER);                  \
    }

FOUR_WAYS_TO_LOCK(rdlock, true)
FOUR_WAYS_TO_LOCK(wrlock, false)
