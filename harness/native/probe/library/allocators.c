/* Every way to get a block and give it back, in C and C++. None ever fails. */
#include "native/probe/library/library.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

static size_t product(size_t count, size_t size)
{
    size_t total = 0;
    return __builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total;
}

static size_t page_size(void)
{
    return (size_t)getpagesize();
}

static size_t whole_pages(size_t size)
{
    return MAX(size, size + -size % page_size());
}

void *HOOK(malloc)(size_t size)
{
    return heap_allocate(THIS_CALL, 1, size, false);
}

void *HOOK(calloc)(size_t count, size_t size)
{
    return heap_allocate(THIS_CALL, 1, product(count, size), true);
}

void *HOOK(aligned_alloc)(size_t alignment, size_t size)
{
    return heap_allocate(THIS_CALL, alignment, size, false);
}

SAME_HOOK(memalign, aligned_alloc)

int HOOK(posix_memalign)(void **block, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *) || (alignment & (alignment - 1)) != 0)
        return EINVAL;
    write_pointer(THIS_CALL, block, heap_allocate(THIS_CALL, alignment, size, false));
    return 0;
}

void *HOOK(valloc)(size_t size)
{
    return heap_allocate(THIS_CALL, page_size(), size, false);
}

void *HOOK(pvalloc)(size_t size)
{
    return heap_allocate(THIS_CALL, page_size(), whole_pages(size), false);
}

void HOOK(free)(void *block)
{
    heap_free(THIS_CALL, block);
}

/* The block always moves, which shows up a pointer that is kept to the old one. */
static void *reallocate(Call call, void *old, size_t size)
{
    size_t old_size = old != NULL ? heap_measure(call, old) : 0;
    void *block = old == NULL || size > 0 ? heap_allocate(call, 1, size, false) : NULL;

    bytes_move(call, block, old, MIN(size, old_size));
    heap_free(call, old);
    return block;
}

void *HOOK(realloc)(void *old, size_t size)
{
    return reallocate(THIS_CALL, old, size);
}

void *HOOK(reallocarray)(void *old, size_t count, size_t size)
{
    return reallocate(THIS_CALL, old, product(count, size));
}

void *HOOK(mmap)(const void *hint, size_t size, int protection, int flags)
{
    (void)hint;
    if (!(flags & MAP_ANONYMOUS) || (flags & MAP_FIXED) || !(protection & PROT_WRITE))
        probe_end(EVENT_REFUSED, "an mmap of anything but new, writable memory", CALLER);
    return heap_allocate(THIS_CALL, page_size(), whole_pages(size), true);
}

SAME_HOOK(mmap64, mmap)

int HOOK(munmap)(void *block, size_t size)
{
    if (heap_measure(THIS_CALL, block) > whole_pages(size))
        probe_end(EVENT_REFUSED, "unmapping part of a mapping", CALLER);
    heap_free(THIS_CALL, block);
    return 0;
}

void *HOOK(_Znwm)(size_t size)
{
    return heap_allocate((Call){"new", CALLER}, 1, size, false);
}

void *HOOK(_ZnwmSt11align_val_t)(size_t size, size_t alignment)
{
    return heap_allocate((Call){"new", CALLER}, alignment, size, false);
}

void HOOK(_ZdlPv)(void *block)
{
    heap_free((Call){"delete", CALLER}, block);
}

/* The forms for arrays, with a size, and with std::nothrow. */
SAME_HOOK(_Znam, _Znwm)
SAME_HOOK(_ZnwmRKSt9nothrow_t, _Znwm)
SAME_HOOK(_ZnamRKSt9nothrow_t, _Znwm)
SAME_HOOK(_ZnamSt11align_val_t, _ZnwmSt11align_val_t)
SAME_HOOK(_ZdaPv, _ZdlPv)
SAME_HOOK(_ZdlPvm, _ZdlPv)
SAME_HOOK(_ZdaPvm, _ZdlPv)
SAME_HOOK(_ZdlPvSt11align_val_t, _ZdlPv)
SAME_HOOK(_ZdaPvSt11align_val_t, _ZdlPv)
SAME_HOOK(_ZdlPvmSt11align_val_t, _ZdlPv)
SAME_HOOK(_ZdaPvmSt11align_val_t, _ZdlPv)
