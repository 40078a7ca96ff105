#include <stdatomic.h>

static atomic_int held;

void lock(int id)
{
    for (;;) {
        while (atomic_load(&held))
            ;
        if (!atomic_exchange(&held, 1))
            return;
    }
}

void unlock(int id)
{
    atomic_store(&held, 0);
}
