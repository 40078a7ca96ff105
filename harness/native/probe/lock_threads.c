/* The threads that exercise a lock: each enters and leaves for ever, in the way that it is told. */
#include "native/probe/library/library.h"

static struct {
    void (*init)(int threads);
    int (*acquire[WAY_COUNT])(int id); /* only a trylock's result means anything */
    void (*release[WAY_COUNT])(int id);
    uint64_t ways;
    int (*called)(void); /* for probe_start_function */
} lock;

/* An adapter's entries have a prefix, since the user's own functions may have the plain names.
 * Without an adapter, a function called trylock may be a helper of any type. */
static void *entry(const char *name)
{
    bool adapted = image_function(&probe.image, "fenceline_adapted_lock") != NULL;
    g_autofree char *symbol = g_strconcat(adapted ? "fenceline_adapted_" : "", name, NULL);
    return strcmp(symbol, "trylock") != 0 ? image_function(&probe.image, symbol) : NULL;
}

static bool find_functions(const char *label, GError **error)
{
    static const char *const NAMES[WAY_COUNT][2] = {
        [WAY_LOCK] = {"lock", "unlock"},
        [WAY_READ_LOCK] = {"read_lock", "read_unlock"},
        [WAY_TRYLOCK] = {"trylock", "unlock"},
    };
    lock.init = (void (*)(int))entry("lock_init");
    for (Way way = 0; way < WAY_COUNT; way++) {
        lock.acquire[way] = (int (*)(int))entry(NAMES[way][0]);
        lock.release[way] = (void (*)(int))entry(NAMES[way][1]);
        if (lock.acquire[way] != NULL && lock.release[way] != NULL)
            lock.ways |= 1U << way;
    }
    return (lock.ways & 1U << WAY_LOCK) != 0 ||
           fail(error, "%s does not define void %s(int id)", label,
                lock.acquire[WAY_LOCK] == NULL ? "lock" : "unlock");
}

bool probe_open(const char *library, const char *label, int threads, GError **error)
{
    probe.threads = threads;
    /* One more thread runs the set-up. */
    if (!probe_load(library, threads + 1, error) || !find_functions(label, error))
        return false;
    for (int thread = 0; thread <= threads; thread++)
        probe_slot(thread);
    heap_prepare();
    return true;
}

/* Keeps the variables of unlock clear of any queue node that lock put on the stack. */
__attribute__((noinline)) static void release_deeper(Way way)
{
    char gap[512] = {0};
    __asm__ volatile("" : : "r"(gap) : "memory");
    lock.release[way](probe.thread);
    __asm__ volatile("" ::: "memory");
}

/* Between calls a thread remembers only what it holds, so each call starts with full allowances. */
static Way mark_phase(EventKind kind, uint64_t operand)
{
    ThreadState *state = own_state();

    probe_flush_store();
    state->nanoseconds = 0;
    state->error_number = 0;
    state->clock_readings = 0;
    state->clock_place = 0;
    state->clock_must_leap = false;
    state->woke_spuriously = false;
    return (Way)probe_announce((Event){.kind = (uint16_t)kind, .operand = operand});
}

static void enter_for_ever(void)
{
    for (;;) {
        Way way = mark_phase(EVENT_REQUEST, lock.ways);
        g_assert(way < WAY_COUNT && (lock.ways & 1U << way) != 0);
        if (lock.acquire[way](probe.thread) == 0 && way == WAY_TRYLOCK)
            continue;
        mark_phase(EVENT_ENTER, way);
        mark_phase(EVENT_LEAVE, way);
        release_deeper(way);
    }
}

static void set_up(void)
{
    run_constructors();
    if (lock.init != NULL)
        lock.init(probe.threads);
    mark_phase(EVENT_REQUEST, lock.ways);
}

Suspended probe_initialise(void)
{
    Suspended suspended = coroutine_start(probe.threads, set_up);
    probe_freeze_memory();
    return suspended;
}

Suspended probe_start(int thread)
{
    return coroutine_start(thread, enter_for_ever);
}

static void call_function(void)
{
    if (lock.called == NULL)
        probe_end(EVENT_REFUSED, "a call of a function that is not defined", NULL);
    probe_announce((Event){.kind = EVENT_FINISH, .operand = (uint64_t)lock.called()});
}

Suspended probe_start_function(int thread, const char *name)
{
    lock.called = (int (*)(void))image_function(&probe.image, name);
    return coroutine_start(thread, call_function);
}
