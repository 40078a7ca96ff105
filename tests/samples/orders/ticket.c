#include <stdatomic.h>

static atomic_uint next, serving;

void lock(int id)
{
    unsigned mine = next++;
    while (serving != mine)
        ;
}

void unlock(int id)
{
    serving = serving + 1;
}
