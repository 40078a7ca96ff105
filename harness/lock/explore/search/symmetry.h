/* Exchanges of two threads that leave a lock's behaviour as it is, and states reduced by them. */
#pragma once

#include "lock/explore/search/machine.h"

/* What exchanging two threads does to everything that a state names. Each map is its own inverse.
 */
typedef struct {
    int one;
    int other;
    uint16_t *instructions;
    uint16_t *writes;
    uint16_t *slots;
    uint8_t (*values)[UINT8_MAX + 1]; /* by slot and value: the value in the renamed slot */
} Swap;

/* False, with nothing to free, unless exchanging the two threads is a symmetry of the tables. */
bool swap_find(const ThreadTables *tables, int one, int other, Swap *swap);
void swap_clear(Swap *swap);

typedef struct Symmetry Symmetry;

/* NULL when no two threads can be exchanged. */
Symmetry *symmetry_of(const Machine *machine);
void symmetry_free(Symmetry *symmetry);

/* The most states that one reduced state stands for. */
uint32_t symmetry_order(const Symmetry *symmetry);

/* Four bits a thread: the number that it has after a state is reduced. */
typedef uint32_t Renumbering;

static const Renumbering SAME_NUMBERS = 0x76543210;

static inline int renumbered(Renumbering renumbering, int thread)
{
    return (int)(renumbering >> (4 * thread) & 0xf);
}

/* Replaces `state` by one that it is symmetric to, most often the same for all of those. */
Renumbering symmetry_reduce(const Symmetry *symmetry, const Machine *machine, State *state);
