/* The hooks for calls, returns and basic blocks. They keep each thread's path of calls, stop a
 * recursion that does not end, and wipe what returned calls leave on the stack.
 * Invariant: the running thread is in `calls` of its Coroutine, and then in the `fresh` ones. */
#include "base/hash.h"
#include "native/probe/internal.h"

enum {
    DEPTH_LIMIT = 1 << 17,
    /* A lock has no data to recurse over: one that goes a call deeper after each of this many
     * events goes as deep as it waits. */
    LOCK_DESCENT_LIMIT = 128,
    HOOK_LITTER = 768,
};

/* Most calls return before the next event, so a CallPath is made only for those that do not. */
static struct {
    const void *return_addresses[DEPTH_LIMIT];
    unsigned count;
} fresh;

static GHashTable *paths;

static guint hash_path(const void *key)
{
    const CallPath *path = key;
    return (guint)hash_mix((uintptr_t)path->outer, (uintptr_t)path->return_address << 20);
}

static gboolean paths_equal(const void *left, const void *right)
{
    const CallPath *a = left;
    const CallPath *b = right;
    return a->outer == b->outer && a->return_address == b->return_address &&
           a->descents == b->descents;
}

static unsigned depth_of(const CallPath *path)
{
    return path != NULL ? path->depth : 0;
}

static unsigned descents_of(const CallPath *path)
{
    return path != NULL ? path->descents : 0;
}

static bool is_in_call(const CallPath *path, const void *return_address)
{
    while (path != NULL && path->return_address != return_address)
        path = path->outer;
    return path != NULL;
}

void calls_settle(Coroutine *thread)
{
    if (paths == NULL)
        paths = g_hash_table_new(hash_path, paths_equal);
    for (unsigned i = 0; i < fresh.count; i++) {
        CallPath wanted = {thread->calls, fresh.return_addresses[i], depth_of(thread->calls) + 1,
                           descents_of(thread->calls)};
        if (i == 0 && !probe.is_program && is_in_call(thread->calls, wanted.return_address))
            wanted.descents++;
        CallPath *known = g_hash_table_lookup(paths, &wanted);
        if (known == NULL) {
            known = g_memdup2(&wanted, sizeof wanted);
            g_hash_table_add(paths, known);
        }
        thread->calls = known;
    }
    fresh.count = 0;
}

uint32_t calls_hash(const void *pc)
{
    uint64_t hash = (uintptr_t)pc;

    for (unsigned i = fresh.count; i-- > 0;)
        hash = hash_mix(hash, (uintptr_t)fresh.return_addresses[i]);
    for (const CallPath *path = probe.running->calls; path != NULL; path = path->outer)
        hash = hash_mix(hash, (uintptr_t)path->return_address);
    return (uint32_t)hash;
}

static inline void note_litter(char *lowest)
{
    ThreadSlot *slot = &probe.slots[probe.thread];
    slot->deepest = MIN(slot->deepest, lowest);
    probe.litter = probe.litter != NULL ? MIN(probe.litter, lowest) : lowest;
}

__attribute__((noinline)) void calls_leave_litter(size_t depth)
{
    note_litter((char *)__builtin_frame_address(0) - depth - HOOK_LITTER);
}

/* Otherwise the next call's unwritten slots would tell one round of a loop from another. */
__attribute__((noinline)) void calls_wipe_litter(void)
{
    volatile uint64_t *word = (uint64_t *)probe.litter;
    for (uint64_t *end = (uint64_t *)__builtin_frame_address(0) - 2; word < end; word++)
        *word = 0;
    probe.litter = NULL;
}

__attribute__((noinline)) static void tick(void)
{
    probe_suspend(&(Event){.kind = EVENT_LONG_RUN, .pc = probe.last_block});
}

/* The compiler calls this in every basic block, so that no loop can keep the engine waiting. */
void HOOK(__sanitizer_cov_trace_pc)(void)
{
    const void *pc = CALLER;

    if (probe.pending.bytes.size > 0)
        probe_flush_store();
    probe.last_block = pc;
    if (--probe.blocks_to_tick <= 0)
        tick();
    if (probe.litter != NULL && probe.modelled)
        calls_wipe_litter();
}

ALIGNS_STACK void HOOK(fenceline_idle)(void)
{
    probe_end(EVENT_IDLE, NULL, CALLER);
}

void HOOK(__tsan_init)(void)
{
}

void HOOK(__tsan_func_entry)(const void *caller)
{
    probe_flush_store();
    if (depth_of(probe.running->calls) + fresh.count >= DEPTH_LIMIT ||
        descents_of(probe.running->calls) >= LOCK_DESCENT_LIMIT)
        probe_crash(CRASH_MEMORY, "recurses until it overflows its stack", caller);
    for (size_t i = 0; probe.modelled && i < probe.refused_count; i++)
        if (block_holds(probe.refused[i].code, CALLER, 0))
            probe_end(EVENT_REFUSED, probe.refused[i].what, caller);
    fresh.return_addresses[fresh.count++] = caller;
    ThreadSlot *slot = &probe.slots[probe.thread];
    slot->deepest = MIN(slot->deepest, (char *)__builtin_frame_address(0));
}

/* Its result is what a `void main` seems to return. */
int HOOK(__tsan_func_exit)(void)
{
    const void *return_address = NULL;

    probe_flush_store();
    if (fresh.count > 0) {
        return_address = fresh.return_addresses[--fresh.count];
    } else {
        return_address = probe.running->calls->return_address;
        probe.running->calls = probe.running->calls->outer;
    }
    if (probe.slots[probe.thread].record_size > 0)
        stack_leave_frame(__builtin_frame_address(0), return_address, CALLER);
    note_litter((char *)__builtin_frame_address(0) - 8 * sizeof(void *));
    return 0;
}
