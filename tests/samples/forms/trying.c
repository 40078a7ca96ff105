/* A lock by pointer with POSIX's trylock. -DCARELESS makes that a test and then a set. */
#include <errno.h>
#include <stdatomic.h>

typedef struct {
    atomic_int free;
} gate;

void lock_init(gate *g)
{
    g->free = 1;
}

void lock(gate *g)
{
    while (!atomic_exchange(&g->free, 0))
        ;
}

int trylock(gate *g)
{
#ifdef CARELESS
    g->free = 0;
    return 0;
#else
    return atomic_exchange(&g->free, 0) ? 0 : EBUSY;
#endif
}

void unlock(gate *g)
{
    g->free = 1;
}
