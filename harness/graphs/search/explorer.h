/* One depth-first walk of the tree of graphs. Invariant: the graph is a function of the moves made
 * at the branches, so a part of the tree can be put aside, or handed over, as just those moves. */
#pragma once

#include "graphs/search/moves.h"

typedef struct {
    EventId events;       /* the graph's count before its move */
    uint32_t made;        /* the move being explored */
    uint32_t end;         /* those between the two are still to be tried */
    uint32_t moves_below; /* where the next branch's moves start */
} Branch;

/* The way to a graph, with the moves not yet tried on the way. */
typedef struct {
    Branch *branches;
    size_t depth, room;
    MoveList list;
} Route;

enum { ANY_PREEMPTIONS = -1 };

typedef struct {
    int steps;         /* a thread is followed for no more events than this */
    int preemptions;   /* any other number than ANY_PREEMPTIONS asks for preemptions.h */
    bool reports_cuts; /* as FAULT_CUT */
    bool retries;      /* see graph_waiters */
} Horizon;

typedef struct {
    uint64_t executions;
    uint64_t dead_ends;    /* graphs in which some thread waits in vain */
    bool was_cut;          /* a thread had more steps than the horizon allows */
    bool overflowed;       /* a graph outgrew its stack */
    bool never_ends;       /* see STANDSTILL_ENDLESS_WORK */
    bool keeps_timing_out; /* see outlasts_bound */
    bool retry_was_observed;
} Tally;

typedef struct {
    Graph *graph;
    Horizon horizon;
    Route route;
    size_t depth;    /* how many of the route's branches the graph has passed */
    int preemptions; /* on the way there */
    Tally tally;
    Fault fault;
} Explorer;

/* Takes the route, which is empty for the whole tree. */
void explorer_start(Explorer *explorer, Histories *histories, Horizon horizon, Route route);

/* Extends the graph as far as it goes. False when it faults, and then `fault` says how. */
bool explorer_descend(Explorer *explorer);

/* Takes back moves up to the latest branch with one left to try. False when there is none. */
bool explorer_backtrack(Explorer *explorer);

/* Gives up the untried moves nearest to the root. False when there are none. */
bool explorer_share(Explorer *explorer, Route *shared);

/* Frees the graph, and returns the route: what was left to do at the last backtrack. */
Route explorer_finish(Explorer *explorer);

void route_clear(Route *route);
