/* --profile. Each thread keeps its own figures for each mutex, found by hashing.
 *
 * Reading the clock costs as much as a lock. So holds are timed at first, and then one in
 * SAMPLE_PERIOD at random unless they are long. And a thread that has never had to wait for a mutex
 * stops reading the clock when it finds it free: if it then loses a race, that one wait has no
 * length. */
#include "runtime.h"

#include "machine/arch.h"

#include <sys/mman.h>

enum { INDEX_SLOTS = 2 * TALLY_USES, USES_A_BATCH = 16 };
enum { HOLDS_ALL_TIMED = 256, SAMPLE_PERIOD = 16, LONG_HOLD_TICKS = 1 << 14 };
enum { MUTEXES_ALL_TRACED = 1024 };

/* The owner of the use that stands for the mutex itself in the index. */
static const uint32_t NO_THREAD = UINT32_MAX;

static MutexUse **use_index;

void profile_start(void)
{
    if (process.profiles)
        use_index = pages_new(INDEX_SLOTS * sizeof *use_index);
}

/* The child's mutexes are others than its parent's, at the same addresses. */
void profile_after_fork(void)
{
    if (process.profiles)
        madvise(use_index, INDEX_SLOTS * sizeof *use_index, MADV_DONTNEED);
}

/* arch_ticks waits for earlier instructions, which would triple the cost. */
static inline uint64_t ticks_now(void)
{
#ifdef __x86_64__
    return __builtin_ia32_rdtsc();
#else
    return arch_ticks();
#endif
}

/* Where that use is, or the free slot where it belongs. The index is never more than half full. */
static inline MutexUse **slot_for(const void *address, uint32_t thread)
{
    uint64_t slot = (((uintptr_t)address << 12) + thread) * 0x9e3779b97f4a7c15 >> 40;
    for (;; slot++) {
        const MutexUse *use = LOAD(use_index[slot % INDEX_SLOTS], ACQUIRE);
        if (!use || (use->address == address && use->thread == thread))
            return &use_index[slot % INDEX_SLOTS];
    }
}

static inline MutexUse *find_use(const void *address, uint32_t thread)
{
    MutexUse *use = LOAD(*slot_for(address, thread), ACQUIRE);
    return use && use->address == address && use->thread == thread ? use : NULL;
}

/* Half of each table is kept for mutexes that are waited for, however late they come. */
static bool has_room(const atomic_uint *count, unsigned limit, bool contended)
{
    return atomic_load_explicit(count, memory_order_relaxed) < (contended ? limit : limit / 2);
}

/* Gives the use that another thread entered first, if one did; NULL when there is no room. */
static MutexUse *enter_use(Thread *thread, MutexUse wanted)
{
    if (thread->spare_uses == thread->spare_uses_end) {
        unsigned first = atomic_fetch_add(&process.tally->use_count, USES_A_BATCH);
        if (first >= TALLY_USES)
            return NULL;
        thread->spare_uses = &process.tally->uses[first];
        thread->spare_uses_end = thread->spare_uses + USES_A_BATCH;
    }
    MutexUse *use = thread->spare_uses++;
    *use = wanted;
    for (;;) {
        MutexUse *other = NULL;
        if (__atomic_compare_exchange_n(slot_for(use->address, use->thread), &other, use, false,
                                        __ATOMIC_RELEASE, __ATOMIC_ACQUIRE))
            return use;
        if (other->address == use->address && other->thread == use->thread)
            return other;
    }
}

static const MutexUse *first_use(Thread *thread, const Arrival *arrival)
{
    unsigned number = process.tally->mutex_count++;
    if (number >= TALLY_MUTEXES)
        return NULL;
    ProfiledMutex *mutex = &process.tally->mutexes[number];
    mutex->home = address_of(arrival->address);
    mutex->is_rwlock = arrival->is_rwlock;
    trace_calls(mutex->frames, arrival->caller, number < MUTEXES_ALL_TRACED);
    return enter_use(thread, (MutexUse){arrival->address, NO_THREAD, .mutex = number});
}

static RARELY MutexUse *new_use(Thread *thread, const Arrival *arrival, bool contended)
{
    if (!has_room(&process.tally->use_count, TALLY_USES, contended))
        return NULL;
    const MutexUse *first = find_use(arrival->address, NO_THREAD);
    if (!first && has_room(&process.tally->mutex_count, TALLY_MUTEXES, contended))
        first = first_use(thread, arrival);
    return first ? enter_use(thread,
                             (MutexUse){arrival->address, (uint32_t)thread->id, first->mutex,
                                        .first = arrival->ticks ? arrival->ticks : ticks_now()})
                 : NULL;
}

/* The index is spread over many pages, so each look there would miss in the TLB. */
static inline MutexUse *own_use(Thread *thread, const void *address)
{
    size_t slots = sizeof thread->recent_uses / sizeof(MutexUse *);
    MutexUse **recent =
        &thread->recent_uses[((uintptr_t)address * 0x9e3779b97f4a7c15 >> 57) % slots];
    if (!LIKELY(*recent && (*recent)->address == address))
        *recent = find_use(address, (uint32_t)thread->id);
    return *recent;
}

void profile_arrive(Thread *thread, Arrival *arrival)
{
    const MutexUse *use = own_use(thread, arrival->address);
    if (arrival->was_busy || !use || use->contended > 0 || use->acquisitions < HOLDS_ALL_TIMED)
        arrival->ticks = ticks_now();
}

static __attribute__((noinline)) void add_wait(MutexUse *use, const Arrival *arrival,
                                               uint64_t waited)
{
    use->contended++;
    use->waited += waited;
    if (waited <= use->longest_wait)
        return;
    use->longest_wait = waited;
    ProfiledMutex *mutex = &process.tally->mutexes[use->mutex];
    if (waited / 2 > mutex->longest_traced) {
        mutex->longest_traced = waited;
        trace_calls(mutex->frames, arrival->caller, true);
    }
}

/* How many holds this one stands for; 0 if it is not to be timed. */
static uint32_t weight_of_hold(Thread *thread, const MutexUse *use)
{
    if (use->holds_timed < HOLDS_ALL_TIMED || use->held > use->holds_timed * LONG_HOLD_TICKS)
        return 1;
    thread->random = thread->random * 6364136223846793005 + 1442695040888963407;
    return (thread->random >> 40) % SAMPLE_PERIOD == 0 ? SAMPLE_PERIOD : 0;
}

void profile_enter(Thread *thread, const Arrival *arrival)
{
    bool contended = arrival->was_busy;
    uint64_t now = contended ? ticks_now() : 0;
    MutexUse *use = own_use(thread, arrival->address);
    if (!use && !(use = new_use(thread, arrival, contended)))
        return;
    use->acquisitions++;
    if (use->depth++ > 0 && arrival->may_reenter)
        return;
    use->depth = 1;
    if (contended)
        add_wait(use, arrival, arrival->ticks && now > arrival->ticks ? now - arrival->ticks : 0);
    use->weight = weight_of_hold(thread, use);
    if (use->weight > 0)
        use->held_since = ticks_now();
}

void profile_leave(Thread *thread, const void *address)
{
    MutexUse *use = own_use(thread, address);
    if (!use || use->depth == 0 || --use->depth > 0 || use->weight == 0)
        return;
    uint64_t now = ticks_now();
    uint64_t held = now > use->held_since ? now - use->held_since : 0;
    use->holds_timed += use->weight;
    use->held += held * use->weight;
    use->last = now;
    use->entries_by_last = use->acquisitions;
    if (held > use->longest_hold)
        use->longest_hold = held;
}
