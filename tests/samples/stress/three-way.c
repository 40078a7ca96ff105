/* Store buffering around a ring of three threads. */
#include "common.h"

static atomic_int flags[3];
static int seen[3];

static void *neighbour(void *argument)
{
    int me = (int)(intptr_t)argument;
    STORE(flags[me], 1);
    MISSING_FENCE();
    seen[me] = LOAD(flags[(me + 1) % 3]);
    return NULL;
}

int main(void)
{
    TOGETHER(neighbour, neighbour, neighbour);
    assert(seen[0] || seen[1] || seen[2]);
}
