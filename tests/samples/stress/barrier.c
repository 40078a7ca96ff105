/* A spinning barrier that lets threads go before it resets its count: one then spins for ever. */
#include "common.h"

static atomic_int arrived, phase;

static void *party(void *unused)
{
    for (int round = 0; round < 2; round++) {
        if (atomic_fetch_add(&arrived, 1) == 2) {
            if (MENDED)
                STORE(arrived, 0);
            STORE(phase, round + 1);
            if (!MENDED)
                STORE(arrived, 0);
        }
        while (LOAD(phase) == round)
            continue;
    }
    return unused;
}

int main(void)
{
    TOGETHER(party, party, party);
}
