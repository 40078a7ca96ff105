/* A lock biased to its owner, whose side has no fence, entered late in a loop. */
#include "common.h"

static atomic_int owner_wants, guest_wants;
static int total;

static void *owner(void *unused)
{
    for (int round = 0; round < 4; round++) {
        STORE(owner_wants, 1);
        MISSING_FENCE();
        while (LOAD(guest_wants)) {
            STORE(owner_wants, 0);
            while (LOAD(guest_wants))
                continue;
            atomic_store(&owner_wants, 1);
        }
        total++;
        STORE(owner_wants, 0);
    }
    return unused;
}

static void *guest(void *unused)
{
    atomic_store(&guest_wants, 1);
    while (atomic_load(&owner_wants))
        continue;
    total++;
    STORE(guest_wants, 0);
    return unused;
}

int main(void)
{
    TOGETHER(owner, guest);
    assert(total == 5);
}
