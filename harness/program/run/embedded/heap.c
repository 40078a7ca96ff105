/* The program's heap. Each thread allocates from a stretch of its own, with no lock, and nothing is
 * reused within a run, so that a use after free is always seen. Libraries keep glibc's heap. */
#include "program/run/embedded/runtime.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { GRAIN = 16, STRETCH_SIZE = 16 << 20, STRETCH_COUNT = 64, UNSET_BYTE = 0xa5 };
enum { GRAIN_LIVE, GRAIN_FIRST, GRAIN_FREED };

void *__libc_memalign(size_t alignment, size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void __libc_free(void *block);

static struct {
    char *start;
    size_t size;
    volatile uint8_t *grains;
    int stretches_taken;
} heap;

void heap_open(void)
{
    size_t size = (size_t)STRETCH_SIZE * STRETCH_COUNT;
    char *start = mmap(NULL, size + size / GRAIN, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED)
        fault_raise(FAULT_REFUSED, "the system has no room for the program's heap");
    heap.start = start;
    heap.size = size;
    heap.grains = (uint8_t *)start + size;
}

static volatile uint8_t *grain_of(const volatile void *address)
{
    size_t offset = (uintptr_t)address - (uintptr_t)heap.start;
    return offset < heap.size ? &heap.grains[offset / GRAIN] : NULL;
}

static size_t *size_of(void *block)
{
    return (size_t *)block - 1;
}

void heap_check(const volatile void *address)
{
    volatile uint8_t *grain = grain_of(address);
    if (grain && *grain == GRAIN_FREED)
        fault_raise(FAULT_MEMORY, "use after free");
}

void heap_reset(void)
{
    for (int i = 0; i < runtime.thread_count; i++) {
        Thread *thread = runtime.threads[i];
        if (!thread || thread->heap_next == thread->heap_start)
            continue;
        memset((void *)grain_of(thread->heap_start), GRAIN_LIVE,
               (size_t)(thread->heap_next - thread->heap_start) / GRAIN);
        thread->heap_next = thread->heap_start;
    }
}

static bool has_stretch(void)
{
    if (!self->heap_start && heap.stretches_taken < STRETCH_COUNT) {
        int taken = __atomic_fetch_add(&heap.stretches_taken, 1, __ATOMIC_RELAXED);
        if (taken < STRETCH_COUNT)
            self->heap_next = self->heap_start = heap.start + (size_t)taken * STRETCH_SIZE;
    }
    return self->heap_start != NULL;
}

static void *allocate(const void *pc, size_t alignment, size_t size)
{
    alignment = alignment < GRAIN ? GRAIN : alignment;
    if (!is_in_program(pc) || size >= STRETCH_SIZE || !has_stretch())
        return __libc_memalign(alignment, size);
    uintptr_t block = ((uintptr_t)self->heap_next + GRAIN + alignment - 1) / alignment * alignment;
    uintptr_t end = block + (size / GRAIN + 1) * GRAIN;
    if (end > (uintptr_t)self->heap_start + STRETCH_SIZE)
        return __libc_memalign(alignment, size);
    self->heap_next = (char *)end;
    *size_of((void *)block) = size;
    *grain_of((void *)block) = GRAIN_FIRST;
    return memset((void *)block, UNSET_BYTE, size);
}

static void release(const void *pc, void *block)
{
    volatile uint8_t *grain = grain_of(block);
    if (!grain) {
        __libc_free(block);
        return;
    }
    if (is_in_program(pc))
        step(pc, false);
    if (*grain != GRAIN_FIRST || (uintptr_t)block % GRAIN != 0)
        fault_raise(FAULT_MEMORY,
                    *grain == GRAIN_FREED ? "double free" : "free of what was not allocated");
    memset((void *)grain, GRAIN_FREED, *size_of(block) / GRAIN + 1);
}

EXPORTED void *malloc(size_t size)
{
    return allocate(CALLER, GRAIN, size);
}

EXPORTED void free(void *ptr)
{
    release(CALLER, ptr);
}

EXPORTED void *calloc(size_t nmemb, size_t size)
{
    size_t bytes = 0;
    if (!is_in_program(CALLER) || __builtin_mul_overflow(nmemb, size, &bytes) ||
        bytes >= STRETCH_SIZE)
        return __libc_calloc(nmemb, size);
    void *block = allocate(CALLER, GRAIN, bytes);
    return block ? memset(block, 0, bytes) : NULL;
}

EXPORTED void *realloc(void *ptr, size_t size)
{
    if (!grain_of(ptr))
        return ptr ? __libc_realloc(ptr, size) : allocate(CALLER, GRAIN, size);
    void *block = allocate(CALLER, GRAIN, size);
    if (block) {
        memcpy(block, ptr, size < *size_of(ptr) ? size : *size_of(ptr));
        release(CALLER, ptr);
    }
    return block;
}

EXPORTED size_t malloc_usable_size(void *ptr)
{
    return grain_of(ptr) ? *size_of(ptr) : REAL(malloc_usable_size)(ptr);
}

EXPORTED void *aligned_alloc(size_t alignment, size_t size)
{
    return allocate(CALLER, alignment, size);
}

EXPORTED void *memalign(size_t alignment, size_t size)
{
    return allocate(CALLER, alignment, size);
}

EXPORTED int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    *memptr = allocate(CALLER, alignment, size);
    return *memptr ? 0 : ENOMEM;
}

/* C++'s operators new and new[], plain and aligned. Its operators delete all end in free. */
#define OPERATOR_NEW(name, parameters, alignment)                                                  \
    EXPORTED void *name parameters /* NOLINT(bugprone-macro-parentheses) */                        \
    {                                                                                              \
        return allocate(CALLER, alignment, size);                                                  \
    }

OPERATOR_NEW(_Znwm, (size_t size), GRAIN)
OPERATOR_NEW(_Znam, (size_t size), GRAIN)
OPERATOR_NEW(_ZnwmSt11align_val_t, (size_t size, size_t alignment), alignment)
OPERATOR_NEW(_ZnamSt11align_val_t, (size_t size, size_t alignment), alignment)
