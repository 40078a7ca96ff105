/* What a target is given to write a thread with. */
#pragma once

#include "litmus/generate/cycle.h"

/* One instruction's worth of a cycle: a read, a write, or both at once. */
struct Step {
    int location;
    bool reads, writes;
    bool is_atomic;            /* by its mark, where the cycle has only the read or the write */
    const NamedUpdate *update; /* or NULL */
    int value_read, operand;
    const char *read_mark, *write_mark; /* their texts, or "" */
    /* What comes between the step before and this one, in this order. Each may be NULL. */
    const NamedBarrier *opening;
    const Dependency *dependency;
    const NamedBarrier *barrier, *closing;
};

/* Registers that a thread uses again and again. */
typedef enum { FOR_VALUE, FOR_ZERO, FOR_ADDRESS, FOR_STATUS, ROLE_COUNT } Role;

struct ThreadText {
    int number;
    GPtrArray *lines;
    GString *initial;   /* "0:X1=x; " */
    GString *condition; /* " /\ 0:X0=1" */
    int registers, labels;
    int depth;                 /* of the blocks that are open */
    int last_read, last_value; /* the register of the latest read, and what it must hold */
    int by_role[ROLE_COUNT];   /* these two hold a register's number plus one, or 0 */
    int by_location[CYCLE_LIMIT];
};

void thread_line(ThreadText *thread, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Does nothing with NULL. */
void thread_barrier(ThreadText *thread, const NamedBarrier *barrier);

/* Registers are numbered from 0, and each target has its own names for them. */
int thread_register(ThreadText *thread, Role role);

/* The register that starts with a location's address. States call it `prefix` and its number plus
 * `first`. */
int thread_address(ThreadText *thread, int location, const char *prefix, int first);

/* Asks that the register called so end with `value`. */
void thread_expect(ThreadText *thread, int value, const char *format, ...) G_GNUC_PRINTF(3, 4);

typedef struct {
    char text[8];
} LocationName;

/* x, y, z, a, b and so on. */
LocationName location_name(int location);

static inline bool step_depends(const Step *step, Feed feeds)
{
    return step->dependency && step->dependency->feeds == feeds;
}
