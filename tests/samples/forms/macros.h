/* A lock made of macros, which is free at 1. */
typedef volatile int word_lock_t;

#define WORD_LOCK_INIT 1
#define WORD_LOCK(l) do { while (!__sync_lock_test_and_set((l), 0)) ; } while (0)
#define WORD_UNLOCK(l) __atomic_store_n((l), 1, __ATOMIC_RELEASE)
