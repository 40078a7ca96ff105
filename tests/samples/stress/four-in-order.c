/* Fails only when four threads each get one step in between two of another's. */
#include "common.h"

static atomic_int stage;

static void *opener(void *unused)
{
    atomic_store(&stage, 1);
    assert(atomic_exchange(&stage, 0) < 4 + MENDED);
    return unused;
}

static void *follower(void *argument)
{
    int expected = (int)(intptr_t)argument;
    atomic_compare_exchange_strong(&stage, &expected, expected + 1);
    return NULL;
}

int main(void)
{
    TOGETHER(opener, follower, follower, follower);
}
