/* Store buffering that comes only after each thread has done much else. */
#include "common.h"

static atomic_int flags[2];
static int seen[2], tables[2][300];

static void *worker(void *argument)
{
    int me = (int)(intptr_t)argument;
    for (int i = 0; i < 100 + 200 * me; i++)
        tables[me][i] = i;
    STORE(flags[me], 1);
    MISSING_FENCE();
    seen[me] = LOAD(flags[1 - me]);
    return NULL;
}

int main(void)
{
    TOGETHER(worker, worker);
    assert(seen[0] || seen[1]);
}
