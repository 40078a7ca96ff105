/* --fence plain: atomic types become ordinary ones, and their operations ordinary C. */
#pragma once

/* gcc's header uses _Atomic as a qualifier, and clang's with parentheses. */
#ifndef __clang__
#define _Atomic
#include <stdatomic.h>
#undef _Atomic
#endif
#define _Atomic(type) __typeof__(type)

#define FENCELINE_FETCH(p, assignment, v)                                                          \
    __extension__({                                                                                \
        __auto_type fenceline_at = (p);                                                            \
        __auto_type fenceline_old = *fenceline_at;                                                 \
        *fenceline_at assignment(v);                                                               \
        fenceline_old;                                                                             \
    })
#define FENCELINE_COMPARE(p, expected, v)                                                          \
    __extension__({                                                                                \
        __auto_type fenceline_at = (p);                                                            \
        __auto_type fenceline_expected = (expected);                                               \
        __auto_type fenceline_old = *fenceline_at;                                                 \
        _Bool fenceline_same = fenceline_old == *fenceline_expected;                               \
        if (fenceline_same)                                                                        \
            *fenceline_at = (v);                                                                   \
        else                                                                                       \
            *fenceline_expected = fenceline_old;                                                   \
        fenceline_same;                                                                            \
    })

#define __atomic_thread_fence(o) ((void)0)
#define __atomic_signal_fence(o) ((void)0)
#define __atomic_load_n(p, o) (*(p))
#define __atomic_load(p, r, o) ((void)(*(r) = *(p)))
#define __atomic_store_n(p, v, o) ((void)(*(p) = (v)))
#define __atomic_store(p, v, o) ((void)(*(p) = *(v)))
#define __atomic_clear(p, o) ((void)(*(char *)(p) = 0))
#define __atomic_test_and_set(p, o) FENCELINE_FETCH((char *)(p), =, 1)
#define __atomic_exchange_n(p, v, o) FENCELINE_FETCH(p, =, v)
#define __atomic_exchange(p, v, r, o) ((void)(*(r) = FENCELINE_FETCH(p, =, *(v))))
#define __atomic_compare_exchange_n(p, e, v, weak, won, lost) FENCELINE_COMPARE(p, e, v)
#define __atomic_compare_exchange(p, e, v, weak, won, lost) FENCELINE_COMPARE(p, e, *(v))
#define __atomic_fetch_add(p, v, o) FENCELINE_FETCH(p, +=, v)
#define __atomic_add_fetch(p, v, o) (*(p) += (v))
#define __atomic_fetch_sub(p, v, o) FENCELINE_FETCH(p, -=, v)
#define __atomic_sub_fetch(p, v, o) (*(p) -= (v))
#define __atomic_fetch_and(p, v, o) FENCELINE_FETCH(p, &=, v)
#define __atomic_and_fetch(p, v, o) (*(p) &= (v))
#define __atomic_fetch_or(p, v, o) FENCELINE_FETCH(p, |=, v)
#define __atomic_or_fetch(p, v, o) (*(p) |= (v))
#define __atomic_fetch_xor(p, v, o) FENCELINE_FETCH(p, ^=, v)
#define __atomic_xor_fetch(p, v, o) (*(p) ^= (v))

#define __c11_atomic_init(p, v) __atomic_store_n(p, v, 0)
#define __c11_atomic_thread_fence __atomic_thread_fence
#define __c11_atomic_signal_fence __atomic_signal_fence
#define __c11_atomic_load __atomic_load_n
#define __c11_atomic_store __atomic_store_n
#define __c11_atomic_exchange __atomic_exchange_n
#define __c11_atomic_fetch_add __atomic_fetch_add
#define __c11_atomic_fetch_sub __atomic_fetch_sub
#define __c11_atomic_fetch_and __atomic_fetch_and
#define __c11_atomic_fetch_or __atomic_fetch_or
#define __c11_atomic_fetch_xor __atomic_fetch_xor
#define __c11_atomic_compare_exchange_strong(p, e, v, won, lost) FENCELINE_COMPARE(p, e, v)
#define __c11_atomic_compare_exchange_weak(p, e, v, won, lost) FENCELINE_COMPARE(p, e, v)
