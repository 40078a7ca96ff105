/* Plain test-and-set: one atomic instruction gives exclusion, but serves in no order. */
#include <stdatomic.h>

static atomic_flag held = ATOMIC_FLAG_INIT;

void lock(int me)
{
    (void)me;
    while (atomic_flag_test_and_set(&held))
        continue;
}

void unlock(int me)
{
    (void)me;
    atomic_flag_clear(&held);
}
