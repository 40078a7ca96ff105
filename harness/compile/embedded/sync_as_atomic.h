/* Spells the older __sync built-ins as __atomic ones, so that a variant need rewrite only those. */
#pragma once

#define FENCELINE_SYNC_SWAP(p, old, new, result)                                                   \
    __extension__({                                                                                \
        __typeof__((void)0, *(p)) fenceline_seen = (old);                                          \
        _Bool fenceline_won = __atomic_compare_exchange_n(p, &fenceline_seen, new, 0,              \
                                                          __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);     \
        (void)fenceline_won;                                                                       \
        result;                                                                                    \
    })

#define __sync_synchronize() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define __sync_lock_test_and_set(p, v) __atomic_exchange_n(p, v, __ATOMIC_ACQUIRE)
#define __sync_lock_release(p) __atomic_store_n(p, 0, __ATOMIC_RELEASE)
#define __sync_bool_compare_and_swap(p, old, new) FENCELINE_SYNC_SWAP(p, old, new, fenceline_won)
#define __sync_val_compare_and_swap(p, old, new) FENCELINE_SYNC_SWAP(p, old, new, fenceline_seen)
#define __sync_fetch_and_add(p, v) __atomic_fetch_add(p, v, __ATOMIC_SEQ_CST)
#define __sync_add_and_fetch(p, v) __atomic_add_fetch(p, v, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_sub(p, v) __atomic_fetch_sub(p, v, __ATOMIC_SEQ_CST)
#define __sync_sub_and_fetch(p, v) __atomic_sub_fetch(p, v, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_and(p, v) __atomic_fetch_and(p, v, __ATOMIC_SEQ_CST)
#define __sync_and_and_fetch(p, v) __atomic_and_fetch(p, v, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_or(p, v) __atomic_fetch_or(p, v, __ATOMIC_SEQ_CST)
#define __sync_or_and_fetch(p, v) __atomic_or_fetch(p, v, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_xor(p, v) __atomic_fetch_xor(p, v, __ATOMIC_SEQ_CST)
#define __sync_xor_and_fetch(p, v) __atomic_xor_fetch(p, v, __ATOMIC_SEQ_CST)
