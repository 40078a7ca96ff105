/* Semaphores, barriers, and initialisers that run once. */
#include "native/probe/library/library.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>

int HOOK(sem_init)(void *semaphore, int shared, int value)
{
    (void)shared;
    write_int(THIS_CALL, semaphore, value);
    return 0;
}

/* Points to the semaphore of that name, if there is one. None is left from an earlier run. */
static uint64_t *name_entry(Call call, const char *name)
{
    char copy[NAME_MAX + 1] = {0};

    string_read(call, name, copy, sizeof copy);
    return library_word_for(g_intern_string(copy), WORD_SEMAPHORE, call);
}

void *HOOK(sem_open)(const char *name, int flags, ...)
{
    Call call = THIS_CALL;
    Event entry = {.kind = EVENT_LOAD,
                   .address = (char *)name_entry(call, name),
                   .size = sizeof(void *),
                   .order = ORDER_ACQUIRE,
                   .failure_order = ORDER_ACQUIRE};

    if (flags & O_CREAT) {
        va_list arguments;
        va_start(arguments, flags);
        (void)va_arg(arguments, mode_t);
        void *made = heap_allocate(call, 1, sizeof(sem_t), true);
        write_int(call, made, va_arg(arguments, int));
        va_end(arguments);
        entry.kind = EVENT_UPDATE;
        entry.update = UPDATE_CAS;
        entry.operand = (uintptr_t)made;
        entry.order = ORDER_ACQ_REL;
    }
    uint64_t found = word_access(call, entry);
    if (found != 0 ? (flags & O_CREAT) && (flags & O_EXCL) : !(flags & O_CREAT)) {
        fail_with(found != 0 ? EEXIST : ENOENT);
        return SEM_FAILED;
    }
    return (void *)(found != 0 ? found : entry.operand);
}

int HOOK(sem_unlink)(const char *name)
{
    void *found = pointer_exchange(THIS_CALL, name_entry(THIS_CALL, name), NULL, ORDER_RELAXED);
    return found != NULL ? 0 : fail_with(ENOENT);
}

int HOOK(sem_destroy)(void *semaphore)
{
    write_int(THIS_CALL, semaphore, (int)DESTROYED);
    return 0;
}

static uint64_t unless_destroyed(Call call, uint64_t units)
{
    if (units > INT_MAX)
        probe_crash(CRASH_ASSERTION, "uses a semaphore that was destroyed", call.pc);
    return units;
}

static int take_unit(Call call, void *semaphore, int refusal)
{
    uint64_t old = word_access(call, (Event){.kind = EVENT_UPDATE,
                                             .update = UPDATE_SUB,
                                             .address = semaphore,
                                             .size = sizeof(uint32_t),
                                             .operand = 1,
                                             .guard = GUARD_DIFFERENT,
                                             .blocks = refusal == 0,
                                             .order = ORDER_ACQUIRE});
    return unless_destroyed(call, old) != 0 ? 0 : fail_with(refusal);
}

#define TAKES_UNIT(NAME, REFUSAL)                                                                  \
    int HOOK(NAME)(void *semaphore)                                                                \
    {                                                                                              \
        return take_unit(THIS_CALL, semaphore, REFUSAL);                                           \
    }

TAKES_UNIT(sem_wait, 0)
TAKES_UNIT(sem_trywait, EAGAIN)
TAKES_UNIT(sem_timedwait, ETIMEDOUT)
TAKES_UNIT(sem_clockwait, ETIMEDOUT)

int HOOK(sem_post)(void *semaphore)
{
    unless_destroyed(THIS_CALL, word_update(THIS_CALL, semaphore, UPDATE_ADD, 1, ORDER_RELEASE));
    return 0;
}

int HOOK(sem_getvalue)(void *semaphore, int *value)
{
    write_int(THIS_CALL, value, (int)word_load(THIS_CALL, semaphore, ORDER_RELAXED));
    return 0;
}

typedef struct {
    uint32_t arrivals;    /* since it was made */
    uint32_t rounds_left; /* counts down from UINT32_MAX, so that a wait is a GUARD_BELOW */
    uint32_t size;
    uint32_t mark; /* tells a barrier from whatever the memory held before */
} Barrier;

enum { BARRIER_MARK = 0x62617272 };

G_STATIC_ASSERT(sizeof(Barrier) <= sizeof(pthread_barrier_t));

/* On a stack, the bytes may be left over from an earlier call's barrier. */
static void refuse_second_init(Call call, const Barrier *barrier)
{
    const Region *region = probe_region((const char *)barrier, sizeof *barrier);
    Barrier old = {0};

    if (region == NULL || (region->kind != REGION_IMAGE && region->kind != REGION_HEAP))
        return;
    probe_read(call, &barrier->size, &old.size, sizeof old.size, true);
    probe_read(call, &barrier->mark, &old.mark, sizeof old.mark, true);
    if (old.size != 0 && old.mark == BARRIER_MARK)
        probe_crash(CRASH_ASSERTION, "initialises a barrier again without destroying it", call.pc);
}

int HOOK(pthread_barrier_init)(Barrier *barrier, const void *attributes, int size)
{
    (void)attributes;
    if (size == 0)
        return EINVAL;
    refuse_second_init(THIS_CALL, barrier);
    write_int(THIS_CALL, &barrier->arrivals, 0);
    write_int(THIS_CALL, &barrier->rounds_left, (int)UINT32_MAX);
    write_int(THIS_CALL, &barrier->size, size);
    write_int(THIS_CALL, &barrier->mark, BARRIER_MARK);
    return 0;
}

int HOOK(pthread_barrier_destroy)(Barrier *barrier)
{
    write_int(THIS_CALL, &barrier->size, 0);
    return 0;
}

int HOOK(pthread_barrier_wait)(Barrier *barrier)
{
    Call call = THIS_CALL;
    uint32_t size = (uint32_t)read_int(call, &barrier->size);
    if (size == 0)
        probe_crash(CRASH_ASSERTION, "waits at a barrier that is not initialised", call.pc);

    uint32_t earlier = word_update(call, &barrier->arrivals, UPDATE_ADD, 1, ORDER_ACQ_REL);
    if ((earlier + 1) % size == 0) {
        word_update(call, &barrier->rounds_left, UPDATE_SUB, 1, ORDER_RELEASE);
        return PTHREAD_BARRIER_SERIAL_THREAD;
    }
    word_access(call, (Event){.kind = EVENT_LOAD,
                              .address = (char *)&barrier->rounds_left,
                              .size = sizeof barrier->rounds_left,
                              .guard = GUARD_BELOW,
                              .expected = UINT32_MAX - earlier / size,
                              .blocks = true,
                              .order = ORDER_ACQUIRE});
    return 0;
}

/* C++ compilers test the first byte of a static variable's guard themselves. */
enum { DONE, STATE };
enum { UNCLAIMED, FINISHED, RUNNING };

static Event flag_event(EventKind kind, void *flag, int byte, Order order)
{
    return (Event){.kind = (uint16_t)kind,
                   .address = (char *)flag + byte,
                   .size = 1,
                   .operand = kind != EVENT_LOAD,
                   .order = (uint8_t)order};
}

bool once_begin(Call call, void *flag)
{
    Event claim = flag_event(EVENT_UPDATE, flag, STATE, ORDER_ACQUIRE);
    claim.update = UPDATE_CAS;
    claim.operand = RUNNING;
    claim.failure_order = ORDER_ACQUIRE;
    Event wait = flag_event(EVENT_LOAD, flag, STATE, ORDER_ACQUIRE);
    wait.guard = GUARD_BELOW;
    wait.expected = RUNNING;
    wait.blocks = true;

    for (;;) {
        uint64_t state = word_access(call, claim);
        if (state != RUNNING)
            return state == UNCLAIMED;
        if (word_access(call, wait) == FINISHED)
            return false;
    }
}

void once_end(Call call, void *flag)
{
    word_access(call, flag_event(EVENT_STORE, flag, DONE, ORDER_RELEASE));
    word_access(call, flag_event(EVENT_STORE, flag, STATE, ORDER_RELEASE));
}

void once_abandon(Call call, void *flag)
{
    Event event = flag_event(EVENT_STORE, flag, STATE, ORDER_RELEASE);
    event.operand = UNCLAIMED;
    word_access(call, event);
}

static int run_once(Call call, void *flag, void (*initialiser)(void))
{
    if (word_access(call, flag_event(EVENT_LOAD, flag, DONE, ORDER_ACQUIRE)) == 0 &&
        once_begin(call, flag)) {
        own_state()->initialisers_running++;
        initialiser();
        own_state()->initialisers_running--;
        once_end(call, flag);
    }
    return 0;
}

int HOOK(pthread_once)(void *flag, void (*initialiser)(void))
{
    return run_once(THIS_CALL, flag, initialiser);
}

void HOOK(call_once)(void *flag, void (*initialiser)(void))
{
    run_once(THIS_CALL, flag, initialiser);
}
