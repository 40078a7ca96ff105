/* One round of a thread's loop, and what the thread would do if it were given that round's answers
 * again and again. All of these need the histories' mutex. */
#pragma once

#include "graphs/threads/history.h"

enum { ROUND_LIMIT = 256 }; /* events */

typedef struct {
    const History *steps[ROUND_LIMIT]; /* each follows the one before, and the first the last */
    /* What a round adds to the cell that each step's parent accesses. See round_find_counters. */
    WideValue drift[ROUND_LIMIT];
    int count;
    uint64_t places;  /* a hash of the set of places in the code */
    uint64_t answers; /* a hash of the steps in order, without the values of counters */
} Round;

void round_trace(const History *from, const History *to, Round *round);

/* REPEAT_COUNTING when the round's own reads show that it leaves some cell with another value. */
Repeat round_kind(const Round *round);

/* Takes each such cell for a counter, whose value rises by as much in every later round. */
void round_find_counters(Round *round);

/* Whether no cell gave two values. Coherence then lets the round be repeated at will. */
bool round_is_steady(const Round *round);

typedef enum { RUN_ENDS, RUN_CYCLES, RUN_GOES_ON, RUN_MAY_END } RunEnd;

typedef struct {
    RunEnd end;
    int rounds;
    bool is_foretold;
} RunAhead;

RunAhead round_run_ahead(const GraphTask *task, const Round *round, int steps);

/* Looks up to two billion rounds ahead, by moving on the thread's counters and those in memory. It
 * is RUN_MAY_END, after about `rounds`, when the state has more to it than counters. */
RunAhead round_foretell(const GraphTask *task, const Round *round);

/* The state before the last step of the run's rounds. */
GBytes *round_state_after(const GraphTask *task, const Round *round, RunAhead run);
