/* The state of one thread's symbolic execution. Where it can go two ways, a copy goes first. */
#pragma once

#include "litmus/explore/candidates/paths.h"
#include "litmus/explore/candidates/value_sets.h"

/* The earlier accesses that a value comes from. */
typedef struct {
    AccessSet plain;
    AccessSet picked;  /* also through the condition of a select */
    AccessSet steered; /* also by being assigned inside a C `if`, which only later branches feel */
} Taint;

typedef struct {
    Symbol symbol;
    Taint taint;
} Tainted;

/* The branches whose control dependency holds, innermost first. */
typedef struct Control {
    Taint taint; /* with that of the outer ones */
    int join;
    const struct Control *outer;
} Control;

/* What all the paths of a thread share. The two arrays are stacks. */
typedef struct {
    Paths *paths;
    const ThreadCode *code;
    int thread, loop_bound, steps;
    StoredValues stored;
    bool follows_pointers;
    char *failure;
    PathAccess accesses[ACCESS_LIMIT];
    PathCondition conditions[CONDITION_LIMIT];
} Walk;

typedef struct {
    Walk *walk;
    int position, access_count, condition_count, forks;
    Tainted *variables;
    const Control *control;
    int linked[3]; /* the latest load of each link */
    int jumps_back, forks_at_jump;
    int idle_jump; /* the latest jump back, if nothing was written since; or NONE */
    const Tainted *variables_at_jump;
} Walker;

static inline Tainted walker_value(const Walker *walker, Value value)
{
    return value.is_variable ? walker->variables[value.number]
                             : (Tainted){.symbol = symbol_of(value.number)};
}

static inline Taint taint_union(Taint a, Taint b)
{
    return (Taint){a.plain | b.plain, a.picked | b.picked, a.steered | b.steered};
}

void walker_assign(Walker *walker, int variable, Tainted value);
void walker_give_up(Walker *walker, const char *what, int limit);

/* Runs it to the end of every path that it can take. */
void walker_run(Walker *walker);

void walker_finish(Walker *walker, PathEnd end);

/* Makes a copy that goes another way. False past a limit. */
bool walker_fork(Walker *walker, Walker *copy);

/* False if the path contradicts it already. */
bool walker_assume(Walker *walker, ConditionKind kind, Symbol symbol, uint64_t number);

/* Runs an op that makes events, and every path after it (accesses.c). */
void walker_run_event(Walker *walker, const Op *op);
