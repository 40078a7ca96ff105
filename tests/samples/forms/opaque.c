#include "opaque.h"

#include <stdatomic.h>
#include <stdlib.h>

struct turnstile {
    atomic_uint next, serving;
};

turnstile *turnstile_create(void)
{
    return calloc(1, sizeof(turnstile));
}

unsigned turnstile_lock(turnstile *gate)
{
    unsigned ticket = gate->next++;
    while (gate->serving != ticket)
        ;
    return ticket;
}

void turnstile_unlock(turnstile *gate, unsigned ticket)
{
    gate->serving = ticket + 1;
}
