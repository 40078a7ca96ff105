/* A sleeping mutex whose unlock looks for waiters before its own store is seen. */
#include "common.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_int held, waiters;

static void *worker(void *unused)
{
    while (atomic_exchange(&held, 1)) {
        atomic_fetch_add(&waiters, 1);
        syscall(SYS_futex, &held, FUTEX_WAIT_PRIVATE, 1, NULL, NULL, 0);
        atomic_fetch_sub(&waiters, 1);
    }
    STORE(held, 0);
    MISSING_FENCE();
    if (LOAD(waiters))
        syscall(SYS_futex, &held, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    return unused;
}

int main(void)
{
    TOGETHER(worker, worker);
}
