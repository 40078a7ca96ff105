/* Rewrites a lock's atomic operations for one --fence value. <stdatomic.h> expands to the
 * compiler's built-ins, so redefining those reaches every spelling but the _Atomic operators. */
#pragma once

#define FENCELINE_BARRIER() __asm__ volatile("" ::: "memory")
#define FENCELINE_WEAKEN(order, weaker) ((int)(order) == __ATOMIC_SEQ_CST ? (weaker) : (int)(order))

#if defined(FENCELINE_NONE)
#define FENCELINE_ORDER(order, weaker) __ATOMIC_RELAXED
#define FENCELINE_FENCE(order) FENCELINE_BARRIER()
#elif defined(FENCELINE_ACQREL)
#define FENCELINE_ORDER(order, weaker) FENCELINE_WEAKEN(order, weaker)
#define FENCELINE_FENCE(order) __atomic_thread_fence(FENCELINE_WEAKEN(order, __ATOMIC_ACQ_REL))
#elif defined(FENCELINE_SEQCST)
#define FENCELINE_ORDER(order, weaker) __ATOMIC_SEQ_CST
#define FENCELINE_FENCE(order) __atomic_thread_fence(order)
#endif

static inline void fenceline_barrier_after(const int *unused)
{
    (void)unused;
    FENCELINE_BARRIER();
}

/* Keeps program order round an access. The clean-up runs after the value, which may be void. */
#define FENCELINE_IN_ORDER(access)                                                                 \
    __extension__({                                                                                \
        __attribute__((cleanup(fenceline_barrier_after), unused)) int fenceline_guard;             \
        FENCELINE_BARRIER();                                                                       \
        access;                                                                                    \
    })

/* A macro's own name is not expanded again, so each of these ends in the real built-in. */
#define FENCELINE_LOAD(order, call, ...)                                                           \
    FENCELINE_IN_ORDER(call(__VA_ARGS__, FENCELINE_ORDER(order, __ATOMIC_ACQUIRE)))
#define FENCELINE_STORE(order, call, ...)                                                          \
    FENCELINE_IN_ORDER(call(__VA_ARGS__, FENCELINE_ORDER(order, __ATOMIC_RELEASE)))
#define FENCELINE_UPDATE(order, call, ...)                                                         \
    FENCELINE_IN_ORDER(call(__VA_ARGS__, FENCELINE_ORDER(order, __ATOMIC_ACQ_REL)))
#define FENCELINE_COMPARE(won, lost, call, ...)                                                    \
    FENCELINE_IN_ORDER(call(__VA_ARGS__, FENCELINE_ORDER(won, __ATOMIC_ACQ_REL),                   \
                            FENCELINE_ORDER(lost, __ATOMIC_ACQUIRE)))

#define __atomic_thread_fence(o) FENCELINE_FENCE(o)
#define __atomic_load_n(p, o) FENCELINE_LOAD(o, __atomic_load_n, p)
#define __atomic_load(p, r, o) FENCELINE_LOAD(o, __atomic_load, p, r)
#define __atomic_store_n(p, v, o) FENCELINE_STORE(o, __atomic_store_n, p, v)
#define __atomic_store(p, v, o) FENCELINE_STORE(o, __atomic_store, p, v)
#define __atomic_clear(p, o) FENCELINE_STORE(o, __atomic_clear, p)
#define __atomic_test_and_set(p, o) FENCELINE_UPDATE(o, __atomic_test_and_set, p)
#define __atomic_exchange_n(p, v, o) FENCELINE_UPDATE(o, __atomic_exchange_n, p, v)
#define __atomic_exchange(p, v, r, o) FENCELINE_UPDATE(o, __atomic_exchange, p, v, r)
#define __atomic_compare_exchange_n(p, e, v, weak, won, lost)                                      \
    FENCELINE_COMPARE(won, lost, __atomic_compare_exchange_n, p, e, v, weak)
#define __atomic_compare_exchange(p, e, v, weak, won, lost)                                        \
    FENCELINE_COMPARE(won, lost, __atomic_compare_exchange, p, e, v, weak)
#define __atomic_fetch_add(p, v, o) FENCELINE_UPDATE(o, __atomic_fetch_add, p, v)
#define __atomic_add_fetch(p, v, o) FENCELINE_UPDATE(o, __atomic_add_fetch, p, v)
#define __atomic_fetch_sub(p, v, o) FENCELINE_UPDATE(o, __atomic_fetch_sub, p, v)
#define __atomic_sub_fetch(p, v, o) FENCELINE_UPDATE(o, __atomic_sub_fetch, p, v)
#define __atomic_fetch_and(p, v, o) FENCELINE_UPDATE(o, __atomic_fetch_and, p, v)
#define __atomic_and_fetch(p, v, o) FENCELINE_UPDATE(o, __atomic_and_fetch, p, v)
#define __atomic_fetch_or(p, v, o) FENCELINE_UPDATE(o, __atomic_fetch_or, p, v)
#define __atomic_or_fetch(p, v, o) FENCELINE_UPDATE(o, __atomic_or_fetch, p, v)
#define __atomic_fetch_xor(p, v, o) FENCELINE_UPDATE(o, __atomic_fetch_xor, p, v)
#define __atomic_xor_fetch(p, v, o) FENCELINE_UPDATE(o, __atomic_xor_fetch, p, v)

#define __c11_atomic_thread_fence(o) __atomic_thread_fence(o)
#define __c11_atomic_load(p, o) FENCELINE_LOAD(o, __c11_atomic_load, p)
#define __c11_atomic_store(p, v, o) FENCELINE_STORE(o, __c11_atomic_store, p, v)
#define __c11_atomic_exchange(p, v, o) FENCELINE_UPDATE(o, __c11_atomic_exchange, p, v)
#define __c11_atomic_fetch_add(p, v, o) FENCELINE_UPDATE(o, __c11_atomic_fetch_add, p, v)
#define __c11_atomic_fetch_sub(p, v, o) FENCELINE_UPDATE(o, __c11_atomic_fetch_sub, p, v)
#define __c11_atomic_fetch_and(p, v, o) FENCELINE_UPDATE(o, __c11_atomic_fetch_and, p, v)
#define __c11_atomic_fetch_or(p, v, o) FENCELINE_UPDATE(o, __c11_atomic_fetch_or, p, v)
#define __c11_atomic_fetch_xor(p, v, o) FENCELINE_UPDATE(o, __c11_atomic_fetch_xor, p, v)
#define __c11_atomic_compare_exchange_strong(p, e, v, won, lost)                                   \
    FENCELINE_COMPARE(won, lost, __c11_atomic_compare_exchange_strong, p, e, v)
#define __c11_atomic_compare_exchange_weak(p, e, v, won, lost)                                     \
    FENCELINE_COMPARE(won, lost, __c11_atomic_compare_exchange_weak, p, e, v)
