/* The map of all memory that the subject may touch.
 * Invariant: an address depends only on its thread's number and own history, never on the order in
 * which threads ran; and once the set-up has ended, no run of a thread leaves a trace outside its
 * own stack. */
#include "base/hash.h"
#include "native/probe/library/library.h"

#include <errno.h>
#include <sys/mman.h>

enum { GUARD_SIZE = 1 << 16, LOCK_STACK_SIZE = 1 << 20, PROGRAM_STACK_SIZE = 1 << 23 };

Probe fenceline_probe;

static uint64_t frozen_hash;

/* Only reserves the addresses: a region costs nothing until open_region. */
static bool reserve_area(RegionKind kind, int count, size_t size, GError **error)
{
    Area *area = &probe.areas[kind];
    area->stride = size + -size % GUARD_SIZE + GUARD_SIZE;
    area->start = mmap(NULL, area->stride * (size_t)count, PROT_NONE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (area->start == MAP_FAILED)
        return fail(error, "cannot reserve memory for the threads: %s", g_strerror(errno));
    area->count = (size_t)count;
    for (int i = 0; i < count; i++)
        area->regions[i] =
            (Region){{area->start + (size_t)i * area->stride + GUARD_SIZE, size}, kind, i};
    return true;
}

static char *open_region(RegionKind kind, int index)
{
    Block bytes = probe.areas[kind].regions[index].bytes;
    /* qemu-user refuses an empty range. */
    if (bytes.size > 0 && mprotect(bytes.start, bytes.size, PROT_READ | PROT_WRITE) != 0)
        g_error("cannot map %zu bytes", bytes.size);
    return bytes.start;
}

static bool map_area(RegionKind kind, size_t size, GError **error)
{
    return reserve_area(kind, 1, size, error) && open_region(kind, 0);
}

bool probe_load(const char *library, int slots, GError **error)
{
    g_assert(slots <= PROBE_THREAD_LIMIT);
    if (!map_area(REGION_STREAMS, PROBE_STREAMS_SIZE, error) ||
        !image_load(&probe.image, library, probe_bind, error) || !coroutines_prepare(error))
        return false;
    if (!image_imports(&probe.image, "__tsan_init"))
        return fail(error, "this compiler ignores -fsanitize=thread; set FENCELINE_CC to another");
    Block image = probe.image.mapped;
    probe.areas[REGION_IMAGE] = (Area){image.start, image.size, 1, {{image, REGION_IMAGE, 0}}};

    probe.stack_size = probe.is_program ? PROGRAM_STACK_SIZE : LOCK_STACK_SIZE;
    size_t above_stack = sizeof(Coroutine) + 2 * PROBE_SHARED_STACK_LIMIT;
    return reserve_area(REGION_STACK, slots, probe.stack_size + above_stack, error) &&
           reserve_area(REGION_THREAD_LOCAL, slots, probe.image.thread_local_size, error) &&
           reserve_area(REGION_HEAP, probe.is_program ? slots + 1 : 1, PROBE_HEAP_SIZE, error) &&
           open_region(REGION_HEAP, 0) && map_area(REGION_LIBRARY, PROBE_LIBRARY_SIZE, error) &&
           (probe.is_program ||
            map_area(REGION_NODES, (size_t)slots * PROBE_NODES * PROBE_NODE_SIZE, error));
}

ThreadSlot *probe_slot(int thread)
{
    g_assert(thread >= 0 && (size_t)thread < probe.areas[REGION_STACK].count);
    ThreadSlot *slot = &probe.slots[thread];
    if (slot->coroutine != NULL)
        return slot;

    slot->coroutine = (Coroutine *)(open_region(REGION_STACK, thread) + probe.stack_size);
    slot->deepest = (char *)slot->coroutine;
    slot->shared = g_array_new(FALSE, FALSE, sizeof(SharedRange));
    slot->thread_locals = open_region(REGION_THREAD_LOCAL, thread);
    Block values = probe.image.thread_local_values;
    if (values.size > 0)
        memcpy(slot->thread_locals, values.start, values.size);
    if (probe.is_program)
        open_region(REGION_HEAP, thread + 1);
    return slot;
}

void probe_refuse_function(uint64_t offset, size_t size, const char *what)
{
    probe.refused = g_renew(RefusedCode, probe.refused, probe.refused_count + 1);
    probe.refused[probe.refused_count++] =
        (RefusedCode){{probe.image.mapped.start + offset, size}, what};
}

const Region *probe_region(const char *address, size_t size)
{
    for (const Area *area = probe.areas; area < probe.areas + REGION_KIND_COUNT; area++) {
        uintptr_t offset = (uintptr_t)address - (uintptr_t)area->start;
        if (offset < area->stride * area->count) {
            const Region *region = &area->regions[area->count > 1 ? offset / area->stride : 0];
            return block_holds(region->bytes, address, size) ? region : NULL;
        }
    }
    return NULL;
}

WideValue probe_initial_value(const char *address, size_t size)
{
    const Region *region = probe_region(address, size);
    WideValue value = 0;

    g_assert(region != NULL && size <= sizeof value);
    if (region->kind != REGION_STACK)
        memcpy(&value, address, size);
    return value;
}

/* Stacks are saved with their threads, and a program's own heap is too sparse to read through. */
static uint64_t memory_hash(void)
{
    Block hashed[] = {probe.image.writable,
                      {region_start(REGION_HEAP, 0), set_up_heap_used()},
                      probe.areas[REGION_NODES].regions[0].bytes};
    uint64_t hash = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(hashed); i++)
        hash = hash_mix(hash, hash_bytes(hashed[i].start, hashed[i].size));
    for (int thread = 0; thread < probe.threads; thread++)
        hash = hash_mix(
            hash, hash_bytes(probe_slot(thread)->thread_locals, probe.image.thread_local_size));
    return hash;
}

void probe_freeze_memory(void)
{
    probe.modelled = true;
    frozen_hash = memory_hash();
}

bool probe_saw_every_write(void)
{
    return !probe.modelled || memory_hash() == frozen_hash;
}
