/* The hooks that compiled code calls before a plain or volatile access. */
#include "native/probe/internal.h"

enum { WORD = sizeof(uint64_t) };

#define PLAIN_HOOKS(PREFIX, SIZE, ACCESS)                                                          \
    void HOOK(__tsan_##PREFIX##read##SIZE)(void *address)                                          \
    {                                                                                              \
        plain_before_load((Block){address, SIZE}, ACCESS, (SIZE) > WORD, CALLER);                  \
    }                                                                                              \
    void HOOK(__tsan_##PREFIX##write##SIZE)(void *address)                                         \
    {                                                                                              \
        plain_before_store((Block){address, SIZE}, ACCESS, CALLER);                                \
    }

#define HOOKS_OF_SIZE(SIZE)                                                                        \
    PLAIN_HOOKS(, SIZE, ACCESS_PLAIN)                                                              \
    PLAIN_HOOKS(unaligned_, SIZE, ACCESS_PLAIN)                                                    \
    PLAIN_HOOKS(volatile_, SIZE, ACCESS_VOLATILE)                                                  \
    PLAIN_HOOKS(unaligned_volatile_, SIZE, ACCESS_VOLATILE)

HOOKS_OF_SIZE(1)
HOOKS_OF_SIZE(2)
HOOKS_OF_SIZE(4)
HOOKS_OF_SIZE(8)
HOOKS_OF_SIZE(16)

SAME_HOOK(__tsan_vptr_read, __tsan_read8)
SAME_HOOK(__tsan_vptr_update, __tsan_write8)

void HOOK(__tsan_read_range)(void *address, size_t size)
{
    plain_before_load((Block){address, size}, ACCESS_PLAIN, true, CALLER);
}

void HOOK(__tsan_write_range)(void *address, size_t size)
{
    plain_before_store((Block){address, size}, ACCESS_PLAIN, CALLER);
}

ALIGNS_STACK void HOOK(fenceline_instruction)(void *address, size_t size, int how)
{
    plain_before_instruction((Block){address, size}, how, CALLER);
}

ALIGNS_STACK void HOOK(fenceline_string_instruction)(void)
{
    probe_end(EVENT_REFUSED, "passing so large a struct by value", CALLER);
}
