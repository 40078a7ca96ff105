/* What code compiled with -fsanitize=thread calls. A plain access follows its hook, in the program.
 * An atomic one is made here, with the instruction that the compiler gives its order. */
#include "program/run/embedded/runtime.h"

typedef uint8_t Word8;
typedef uint16_t Word16;
typedef uint32_t Word32;
typedef uint64_t Word64;
typedef unsigned __int128 Word128;

static void before_access(const void *pc, const volatile void *address, bool stores)
{
    step(pc, stores);
    heap_check(address);
}

/* The higher bits are hints. */
static int order_for(AtomicKind kind, int written)
{
    return runtime.plan.orders[kind][(written & 7) % COMPILER_ORDERS];
}

/* An order that is not a constant would be compiled as seq_cst. */
#define IN_ORDER(order, call, ...)                                                                 \
    ((order) == __ATOMIC_RELAXED   ? call(__VA_ARGS__, __ATOMIC_RELAXED)                           \
     : (order) == __ATOMIC_RELEASE ? call(__VA_ARGS__, __ATOMIC_RELEASE)                           \
     : (order) == __ATOMIC_ACQ_REL ? call(__VA_ARGS__, __ATOMIC_ACQ_REL)                           \
     : (order) == __ATOMIC_SEQ_CST ? call(__VA_ARGS__, __ATOMIC_SEQ_CST)                           \
                                   : call(__VA_ARGS__, __ATOMIC_ACQUIRE))

/* The order on failure is the strongest that the order on success allows. */
#define COMPARE(at, expected, value, weak, order)                                                  \
    __atomic_compare_exchange_n(at, expected, value, weak, order,                                  \
                                (order) == __ATOMIC_RELEASE   ? __ATOMIC_RELAXED                   \
                                : (order) == __ATOMIC_ACQ_REL ? __ATOMIC_ACQUIRE                   \
                                                              : (order))

static int order_for_compare(int won, int lost)
{
    won = order_for(ATOMIC_UPDATE, won);
    lost = order_for(ATOMIC_LOAD, lost);
    if (lost == __ATOMIC_RELAXED || won == __ATOMIC_SEQ_CST)
        return won;
    if (lost == __ATOMIC_SEQ_CST || won == __ATOMIC_RELAXED)
        return lost;
    return won == __ATOMIC_RELEASE ? __ATOMIC_ACQ_REL : won;
}

#define PLAIN_HOOK(name, stores)                                                                   \
    EXPORTED void __tsan_##name(const void *at)                                                    \
    {                                                                                              \
        before_access(CALLER, at, stores);                                                         \
    }

#define UPDATE_HOOK(bits, name, builtin)                                                           \
    EXPORTED Word##bits __tsan_atomic##bits##_##name(Word##bits *at, Word##bits value, int order)  \
    {                                                                                              \
        before_access(CALLER, at, false);                                                          \
        order = order_for(ATOMIC_UPDATE, order);                                                   \
        return IN_ORDER(order, builtin, at, value);                                                \
    }

#define COMPARE_HOOK(bits, name, weak)                                                             \
    EXPORTED bool __tsan_atomic##bits##_compare_exchange_##name(                                   \
        Word##bits *at, Word##bits *expected, Word##bits value, int won, int lost)                 \
    {                                                                                              \
        before_access(CALLER, at, false);                                                          \
        int order = order_for_compare(won, lost);                                                  \
        return IN_ORDER(order, COMPARE, at, expected, value, weak);                                \
    }

#define HOOKS(bytes, bits)                                                                         \
    PLAIN_HOOK(read##bytes, false)                                                                 \
    PLAIN_HOOK(write##bytes, true)                                                                 \
    PLAIN_HOOK(unaligned_read##bytes, false)                                                       \
    PLAIN_HOOK(unaligned_write##bytes, true)                                                       \
    UPDATE_HOOK(bits, exchange, __atomic_exchange_n)                                               \
    UPDATE_HOOK(bits, fetch_add, __atomic_fetch_add)                                               \
    UPDATE_HOOK(bits, fetch_sub, __atomic_fetch_sub)                                               \
    UPDATE_HOOK(bits, fetch_and, __atomic_fetch_and)                                               \
    UPDATE_HOOK(bits, fetch_or, __atomic_fetch_or)                                                 \
    UPDATE_HOOK(bits, fetch_xor, __atomic_fetch_xor)                                               \
    UPDATE_HOOK(bits, fetch_nand, __atomic_fetch_nand)                                             \
    COMPARE_HOOK(bits, strong, false)                                                              \
    COMPARE_HOOK(bits, weak, true)                                                                 \
    EXPORTED Word##bits __tsan_atomic##bits##_compare_exchange_val(                                \
        Word##bits *at, Word##bits seen, Word##bits value, int won, int lost)                      \
    {                                                                                              \
        before_access(CALLER, at, false);                                                          \
        int order = order_for_compare(won, lost);                                                  \
        (void)IN_ORDER(order, COMPARE, at, &seen, value, false);                                   \
        return seen;                                                                               \
    }                                                                                              \
    EXPORTED Word##bits __tsan_atomic##bits##_load(const Word##bits *at, int order)                \
    {                                                                                              \
        before_access(CALLER, at, false);                                                          \
        order = order_for(ATOMIC_LOAD, order);                                                     \
        return order == __ATOMIC_RELAXED   ? __atomic_load_n(at, __ATOMIC_RELAXED)                 \
               : order == __ATOMIC_SEQ_CST ? __atomic_load_n(at, __ATOMIC_SEQ_CST)                 \
                                           : __atomic_load_n(at, __ATOMIC_ACQUIRE);                \
    }                                                                                              \
    EXPORTED void __tsan_atomic##bits##_store(Word##bits *at, Word##bits value, int order)         \
    {                                                                                              \
        before_access(CALLER, at, true);                                                           \
        order = order_for(ATOMIC_STORE, order);                                                    \
        if (order == __ATOMIC_RELAXED)                                                             \
            __atomic_store_n(at, value, __ATOMIC_RELAXED);                                         \
        else if (order == __ATOMIC_SEQ_CST)                                                        \
            __atomic_store_n(at, value, __ATOMIC_SEQ_CST);                                         \
        else                                                                                       \
            __atomic_store_n(at, value, __ATOMIC_RELEASE);                                         \
    }

HOOKS(1, 8)
HOOKS(2, 16)
HOOKS(4, 32)
HOOKS(8, 64)
HOOKS(16, 128)
PLAIN_HOOK(read_range, false)
PLAIN_HOOK(write_range, true)
PLAIN_HOOK(vptr_read, false)
PLAIN_HOOK(vptr_update, true)

EXPORTED void __tsan_atomic_thread_fence(int order)
{
    order = order_for(ATOMIC_FENCE, order);
    if (order == __ATOMIC_SEQ_CST && runtime.plan.uses_full_fence_instruction)
        arch_full_fence();
    else if (order == __ATOMIC_SEQ_CST)
        __atomic_thread_fence(__ATOMIC_SEQ_CST);
    else if (order == __ATOMIC_ACQ_REL)
        __atomic_thread_fence(__ATOMIC_ACQ_REL);
    else if (order == __ATOMIC_RELEASE)
        __atomic_thread_fence(__ATOMIC_RELEASE);
    else if (order != __ATOMIC_RELAXED)
        __atomic_thread_fence(__ATOMIC_ACQUIRE);
}

EXPORTED void __tsan_atomic_signal_fence(int order)
{
    (void)order;
}

/* See asm_hooks.h. */
EXPORTED int fenceline_before_asm(int stores)
{
    step(CALLER, stores);
    return 0;
}

/* From version 15, clang calls these in place of the C library's. */
#define BLOCK_HOOK(name, Source)                                                                   \
    EXPORTED void *__tsan_##name(void *to, Source from, size_t size)                               \
    {                                                                                              \
        before_access(CALLER, to, true);                                                           \
        return __builtin_##name(to, from, size);                                                   \
    }

BLOCK_HOOK(memcpy, const void *)
BLOCK_HOOK(memmove, const void *)
BLOCK_HOOK(memset, int)

EXPORTED void __tsan_init(void)
{
}

EXPORTED void __tsan_func_entry(const void *caller)
{
    if (!self)
        return;
    self->callers[self->depth++ % CALL_DEPTH] = caller;
    self->pc = CALLER;
}

EXPORTED void __tsan_func_exit(void)
{
    if (self && self->depth > 0)
        self->depth--;
}
