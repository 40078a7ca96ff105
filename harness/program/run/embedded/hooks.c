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
    if (stores)
        count_change(address);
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

#define UPDATE_HOOK(bits, name, builtin, changes)                                                  \
    EXPORTED Word##bits __tsan_atomic##bits##_##name(Word##bits *at, Word##bits value, int order)  \
    {                                                                                              \
        before_access(CALLER, at, false);                                                          \
        order = order_for(ATOMIC_UPDATE, order);                                                   \
        Word##bits old = IN_ORDER(order, builtin, at, value);                                      \
        if (changes)                                                                               \
            count_change(at);                                                                      \
        return old;                                                                                \
    }

#define COMPARE_HOOK(bits, name, weak)                                                             \
    EXPORTED bool __tsan_atomic##bits##_compare_exchange_##name(                                   \
        Word##bits *at, Word##bits *expected, Word##bits value, int won, int lost)                 \
    {                                                                                              \
        before_access(CALLER, at, false);                                                          \
        int order = order_for_compare(won, lost);                                                  \
        bool has_won = IN_ORDER(order, COMPARE, at, expected, value, weak);                        \
        if (has_won)                                                                               \
            count_change(at);                                                                      \
        return has_won;                                                                            \
    }

#define HOOKS(bytes, bits)                                                                         \
    PLAIN_HOOK(read##bytes, false)                                                                 \
    PLAIN_HOOK(write##bytes, true)                                                                 \
    PLAIN_HOOK(unaligned_read##bytes, false)                                                       \
    PLAIN_HOOK(unaligned_write##bytes, true)                                                       \
    UPDATE_HOOK(bits, exchange, __atomic_exchange_n, old != value)                                 \
    UPDATE_HOOK(bits, fetch_add, __atomic_fetch_add, value != 0)                                   \
    UPDATE_HOOK(bits, fetch_sub, __atomic_fetch_sub, value != 0)                                   \
    UPDATE_HOOK(bits, fetch_and, __atomic_fetch_and, (old & value) != old)                         \
    UPDATE_HOOK(bits, fetch_or, __atomic_fetch_or, (old | value) != old)                           \
    UPDATE_HOOK(bits, fetch_xor, __atomic_fetch_xor, value != 0)                                   \
    UPDATE_HOOK(bits, fetch_nand, __atomic_fetch_nand, true)                                       \
    COMPARE_HOOK(bits, strong, false)                                                              \
    COMPARE_HOOK(bits, weak, true)                                                                 \
    EXPORTED Word##bits __tsan_atomic##bits##_compare_exchange_val(                                \
        Word##bits *at, Word##bits seen, Word##bits value, int won, int lost)                      \
    {                                                                                              \
        before_access(CALLER, at, false);                                                          \
        int order = order_for_compare(won, lost);                                                  \
        if (IN_ORDER(order, COMPARE, at, &seen, value, false))                                     \
            count_change(at);                                                                      \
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
    if (stores)
        count_change(NULL);
    return 0;
}

/* The linker sends the program's calls of these here (see BLOCK_FUNCTIONS in build.c), and from
 * version 15 clang does. `source` is a second address that is read. */
#define BLOCK_HOOK(Result, name, parameters, arguments, stores, source)                            \
    EXPORTED Result __wrap_##name parameters                                                       \
    {                                                                                              \
        before_access(CALLER, at, stores);                                                         \
        heap_check(source);                                                                        \
        return __builtin_##name arguments;                                                         \
    }                                                                                              \
    EXPORTED Result __tsan_##name parameters __attribute__((alias("__wrap_" #name)));

BLOCK_HOOK(void *, memcpy, (void *at, const void *from, size_t n), (at, from, n), true,
           n ? from : 0)
BLOCK_HOOK(void *, memmove, (void *at, const void *from, size_t n), (at, from, n), true,
           n ? from : 0)
BLOCK_HOOK(void *, memset, (void *at, int byte, size_t n), (at, byte, n), true, NULL)
BLOCK_HOOK(int, memcmp, (const void *at, const void *with, size_t n), (at, with, n), false,
           n ? with : 0)
// NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.strcpy): the call is the program's
BLOCK_HOOK(char *, strcpy, (char *at, const char *from), (at, from), true, from)
BLOCK_HOOK(int, strcmp, (const char *at, const char *with), (at, with), false, with)
BLOCK_HOOK(size_t, strlen, (const char *at), (at), false, NULL)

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
