/* The bakery for three, with a fence after only one of its two announcements. */
#include "common.h"

static atomic_int choosing[3], number[3];
static int served;

static void *customer(void *argument)
{
    int me = (int)(intptr_t)argument, mine = 0;
    STORE(choosing[me], 1);
    MISSING_FENCE();
    for (int i = 0; i < 3; i++) {
        int seen = LOAD(number[i]);
        mine = seen > mine ? seen : mine;
    }
    STORE(number[me], ++mine);
    STORE(choosing[me], 0);
    atomic_thread_fence(memory_order_seq_cst);
    for (int i = 0; i < 3; i++) {
        while (LOAD(choosing[i]))
            continue;
        for (int seen; (seen = LOAD(number[i])) && (seen < mine || (seen == mine && i < me));)
            continue;
    }
    served++;
    STORE(number[me], 0);
    return NULL;
}

int main(void)
{
    TOGETHER(customer, customer, customer);
    assert(served == 3);
}
