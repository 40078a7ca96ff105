/* Three threads, of which one has a store and a load the wrong way round. */
#include "common.h"

static atomic_int x, y;
static int saw_x, missed_y, missed_x;

static void *writer(void *unused)
{
    STORE(x, 1);
    return unused;
}

static void *observer(void *unused)
{
    saw_x = LOAD(x);
    missed_y = !LOAD(y);
    return unused;
}

static void *announcer(void *unused)
{
    STORE(y, 1);
    MISSING_FENCE();
    missed_x = !LOAD(x);
    return unused;
}

int main(void)
{
    TOGETHER(writer, observer, announcer);
    assert(!(saw_x && missed_y && missed_x));
}
