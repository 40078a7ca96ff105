/* What is inside a CatRun. */
#pragma once

#include "memory/cat/compiled.h"
#include "memory/cat/value.h"

/* A gate's latest result, which stands until the clock it was worked out by moves on. */
typedef struct {
    const Bits *bits; /* NULL when empty; may be an operand's */
    Bits *own;
    uint64_t time;
} GateResult;

struct CatRun {
    const CatModel *model;
    CatExecution execution;
    GateResult *results;
    /* The first moves with the events or a choice, and the second with every change. No two ticks
     * are equal, so a result's time says which clock it follows. */
    uint64_t events_time, change_time;
    size_t capacity;                /* the words that a result's `own` has room for */
    Arena results_arena;            /* for those */
    Arena choice_arena, work_arena; /* cleared with the events, and for each judgement */
    const CatValue **chosen, **unchosen;
    GError *error;
};

/* NULL when it is empty. */
const Bits *cat_gate_bits(CatRun *run, const Gate *gate);

/* One operation on operands that are not empty. Returns whether the result has any member. */
bool gate_compute(GateKind kind, Shape shape, Universe universe, Bits *out, const Bits *a,
                  const Bits *b);

/* Empties the unknowns, then gives each in turn the value of its equation, `updates` times in all.
 */
void cat_replay_recursion(CatRun *run, const Recursion *recursion, int updates);

Interpreter cat_run_interpreter(CatRun *run, Arena *arena);
void cat_run_fail(CatRun *run, GError *error); /* takes it; NULL is no failure */

bool cat_check_passes(CatRun *run, const CatCheck *check, const Gate *gate);

/* Moves to the first or the next way of making the choices that vary, or those that do not. */
bool cat_choose(CatRun *run, bool varying, bool first);
