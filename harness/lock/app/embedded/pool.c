/* The interposer's memory: threads, seats and instances, each reused through a list. */
#include "runtime.h"

#include <sched.h>
#include <string.h>
#include <sys/mman.h>

enum { CHUNK_BYTES = 1 << 20, LINE = 64, LINE_PAIR = 128, BUCKETS = 1 << 18 };

_Static_assert(sizeof(Seat) <= LINE_PAIR, "fenceline_seat_size is too small");

static struct {
    _Alignas(LINE_PAIR) atomic_bool busy;
    char *next, *end;
    int ids;
    Thread *spare_threads;
    Seat *spare_seats, *newest_seat;
    Instance *spare_instances;
    /* By address. A std::mutex is never destroyed, so its instance goes to the next in its place.
     */
    Instance *buckets[BUCKETS];
} pool;

void *pages_new(size_t size)
{
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED)
        give_up(GAVE_UP_MEMORY);
    return pages;
}

void pool_lock(void)
{
    while (atomic_exchange_explicit(&pool.busy, true, memory_order_acquire))
        sched_yield();
}

void pool_unlock(void)
{
    atomic_store_explicit(&pool.busy, false, memory_order_release);
}

/* The threads that the child lacks may have been queued on any instance, and their counts and
 * profiles are the parent's. */
void pool_after_fork(void)
{
    pool.spare_instances = NULL;
    pool.spare_threads = NULL;
    pool_unlock();
}

/* Zeroed. The caller has the pool. */
static void *carve(size_t size, size_t alignment)
{
    size_t gap = -(uintptr_t)pool.next & (alignment - 1);
    if (gap + size > (size_t)(pool.end - pool.next)) {
        pool.next = pages_new(CHUNK_BYTES + size + alignment);
        pool.end = pool.next + CHUNK_BYTES + size + alignment;
        gap = -(uintptr_t)pool.next & (alignment - 1);
    }
    pool.next += gap + size;
    return pool.next - size;
}

static void *carve_own(void)
{
    return carve(fenceline_form.own_size, fenceline_form.own_alignment);
}

static void *carve_shared(void)
{
    return carve(fenceline_form.shared_size, fenceline_form.shared_alignment);
}

Thread *thread_new(void)
{
    pool_lock();
    Thread *thread = pool.spare_threads;
    if (thread) {
        pool.spare_threads = thread->next;
    } else {
        thread = carve(sizeof(Thread), LINE_PAIR);
        thread->id = pool.ids++;
        carve(0, LINE_PAIR);
    }
    pool_unlock();
    return thread;
}

void thread_retire(Thread *thread)
{
    pool_lock();
    thread->next = pool.spare_threads;
    pool.spare_threads = thread;
    pool_unlock();
}

RARELY Seat *seat_new(Thread *thread)
{
    pool_lock();
    Seat *seat = pool.spare_seats;
    void *no_mutex = NULL;
    if (seat) {
        pool.spare_seats = seat->next;
    } else {
        no_mutex = carve_shared();
        seat = carve(fenceline_seat_size() + fenceline_form.own_size, fenceline_seat_size());
        carve(0, LINE_PAIR);
        seat->older = pool.newest_seat;
        STORE(pool.newest_seat, seat, RELEASE);
    }
    pool_unlock();
    if (no_mutex && fenceline_form.needs_seat)
        fenceline_set_up(no_mutex, fenceline_own_of(seat));
    seat->thread = thread;
    seat->id = thread->id;
    return seat;
}

/* For a seat that another thread took, as when a mutex serves as a semaphore. */
RARELY void seat_retire(Seat *seat)
{
    pool_lock();
    seat->next = pool.spare_seats;
    pool.spare_seats = seat;
    pool_unlock();
}

const Seat *newest_seat(void)
{
    return LOAD(pool.newest_seat, ACQUIRE);
}

void set_up_in_place(void *shared)
{
    _Alignas(LINE_PAIR) char no_seat[fenceline_form.own_size + 1];
    memset(shared, 0, fenceline_form.shared_size);
    fenceline_set_up(shared, no_seat);
}

static Instance **link_to(const void *home)
{
    uintptr_t place = (uintptr_t)home / 32;
    Instance **link = &pool.buckets[(place + place / BUCKETS * 40503) % BUCKETS];
    while (*link && (*link)->home != home)
        link = &(*link)->next;
    return link;
}

/* One that is held, or that a fork cut off from its threads, is of no use to anyone. */
static void unlink_instance(Instance **link)
{
    Instance *instance = *link;
    *link = instance->next;
    STORE(instance->home, NULL, RELAXED);
    if (!instance->held && instance->generation == process.generation) {
        instance->next = pool.spare_instances;
        pool.spare_instances = instance;
    }
}

Instance *instance_for(const void *home)
{
    pool_lock();
    Instance **link = link_to(home);
    if (*link)
        unlink_instance(link);
    Instance *instance = pool.spare_instances;
    void *own = NULL;
    if (instance) {
        pool.spare_instances = instance->next;
    } else {
        instance = carve(sizeof(Instance), LINE);
        instance->shared = carve_shared();
        instance->generation = process.generation;
        own = carve_own();
    }
    instance->gate = 0;
    instance->next = *link;
    STORE(instance->home, home, RELAXED);
    *link = instance;
    pool_unlock();
    if (own)
        fenceline_set_up(instance->shared, own);
    return instance;
}

void instance_retire(Instance *instance)
{
    pool_lock();
    Instance **link = link_to(instance->home);
    if (*link == instance)
        unlink_instance(link);
    pool_unlock();
}

/* The linker sends the lock's own allocations here. The program's allocator may be the caller. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *block);

void *__wrap_malloc(size_t size)
{
    return __libc_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return __libc_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size)
{
    return __libc_realloc(block, size);
}

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    return __libc_memalign(alignment, size);
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size)
{
    *block = __libc_memalign(alignment, size);
    return *block ? 0 : ENOMEM;
}

void __wrap_free(void *block)
{
    __libc_free(block);
}
