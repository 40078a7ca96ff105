/* Opens the probe, and keeps the map of all memory that the lock may touch. */
#include "base/hash.h"
#include "native/probe/internal.h"

#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <sys/mman.h>

enum { GUARD_SIZE = 1 << 16 };

Probe fenceline_probe;

static void add_region(Block bytes, RegionKind kind, int owner)
{
    probe.regions[probe.region_count++] = (Region){bytes, kind, owner};
}

static char *map_region(size_t size, RegionKind kind, int owner)
{
    char *guard = mmap(NULL, size + GUARD_SIZE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (guard == MAP_FAILED)
        g_error("cannot map %zu bytes", size);
    mprotect(guard, GUARD_SIZE, PROT_NONE);
    add_region((Block){guard + GUARD_SIZE, size}, kind, owner);
    return guard + GUARD_SIZE;
}

static void map_thread(int thread)
{
    char *stack = map_region(PROBE_STACK_SIZE + sizeof(Coroutine), REGION_STACK, thread);
    probe.coroutines[thread] = (Coroutine *)(stack + PROBE_STACK_SIZE);
    if (probe.image.thread_local_size == 0)
        return;
    Block values = probe.image.thread_local_values;
    probe.thread_locals[thread] =
        map_region(probe.image.thread_local_size, REGION_THREAD_LOCAL, thread);
    memcpy(probe.thread_locals[thread], values.start, values.size);
}

static bool find_functions(const char *label, GError **error)
{
    probe.lock = (void (*)(int))image_function(&probe.image, "lock");
    probe.unlock = (void (*)(int))image_function(&probe.image, "unlock");
    probe.lock_init = (void (*)(int))image_function(&probe.image, "lock_init");
    if (probe.lock == NULL || probe.unlock == NULL)
        return fail(error, "%s does not define void %s(int id)", label,
                    probe.lock == NULL ? "lock" : "unlock");
    if (!image_imports(&probe.image, "__tsan_init"))
        return fail(error, "this compiler ignores -fsanitize=thread; set FENCELINE_CC to another");

    void *c_library = dlopen(LIBC_SO, RTLD_LAZY | RTLD_NOLOAD);
    probe.save = (int (*)(jmp_buf))dlsym(c_library, "_setjmp");
    probe.jump = (void (*)(jmp_buf, int))dlsym(c_library, "_longjmp");
    return (probe.save && probe.jump) || fail(error, "the checker needs the GNU C library");
}

bool probe_open(const char *library, const char *label, int threads, GError **error)
{
    probe.threads = threads;
    probe.streams = map_region(sizeof(void *), REGION_STREAMS, 0);
    if (!image_load(&probe.image, library, probe_bind, error) || !find_functions(label, error))
        return false;
    add_region(probe.image.mapped, REGION_IMAGE, 0);
    for (int thread = 0; thread <= threads; thread++)
        map_thread(thread);
    probe.heap = map_region(PROBE_HEAP_SIZE, REGION_HEAP, 0);
    probe.nodes = map_region((size_t)threads * PROBE_NODES * PROBE_NODE_SIZE, REGION_NODES, 0);
    probe_catch_faults();
    return true;
}

void probe_refuse_function(uint64_t offset, size_t size, const char *what)
{
    probe.refused = g_renew(RefusedCode, probe.refused, probe.refused_count + 1);
    probe.refused[probe.refused_count++] =
        (RefusedCode){{probe.image.mapped.start + offset, size}, what};
}

static bool holds(Block block, const char *address, size_t size)
{
    uintptr_t offset = (uintptr_t)address - (uintptr_t)block.start;
    return offset < block.size && size <= block.size - offset;
}

const Region *probe_region(const char *address, size_t size)
{
    for (size_t i = 0; i < probe.region_count; i++)
        if (holds(probe.regions[i].bytes, address, size))
            return &probe.regions[i];
    return NULL;
}

size_t probe_heap_block(const char *address, const char **start)
{
    for (size_t i = 0; i < probe.block_count; i++) {
        *start = probe.blocks[i].start;
        if (holds(probe.blocks[i], address, 0))
            return i + 1;
    }
    return 0;
}

bool probe_share_stack(Block bytes)
{
    if (probe.shared_stack_count == PROBE_SHARED_STACK_LIMIT)
        return false;
    probe.shared_stack[probe.shared_stack_count++] = bytes;
    return true;
}

uint64_t probe_memory_hash(void)
{
    uint64_t hash = 0;

    image_use_thread_locals(&probe.image, probe.thread_locals[0]);
    for (size_t i = 0; i < probe.region_count; i++) {
        const Region *region = &probe.regions[i];
        size_t size = region->kind == REGION_HEAP ? probe.heap_used : region->bytes.size;
        if (region->kind != REGION_STACK)
            hash = hash_mix(hash, hash_bytes(region->bytes.start, size));
    }
    return hash;
}

bool probe_saw_every_write(void)
{
    return probe_memory_hash() == probe.pristine;
}
