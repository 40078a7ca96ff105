/* Fails only when two threads alternate at five exact points. */
#include "common.h"

static atomic_int ping, pong;
static int pings_seen, pongs_seen;

static void *left(void *unused)
{
    for (int i = 1; i <= 3; i++) {
        atomic_store(&ping, i);
        pongs_seen += atomic_load(&pong) == i - 1;
    }
    return unused;
}

static void *right(void *unused)
{
    for (int i = 1; i <= 3; i++) {
        pings_seen += atomic_load(&ping) == i;
        atomic_store(&pong, i);
    }
    return unused;
}

int main(void)
{
    TOGETHER(left, right);
    assert(pings_seen + pongs_seen < 6 + MENDED);
}
