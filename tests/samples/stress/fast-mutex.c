/* Lamport's splitter, without the fence after its second store. */
#include "common.h"

static atomic_int last, closed, winners;

static void *racer(void *argument)
{
    int me = (int)(intptr_t)argument + 1;
    atomic_store(&last, me);
    if (LOAD(closed))
        return NULL;
    STORE(closed, 1);
    MISSING_FENCE();
    if (LOAD(last) == me)
        atomic_fetch_add(&winners, 1);
    return NULL;
}

int main(void)
{
    TOGETHER(racer, racer);
    assert(winners <= 1);
}
