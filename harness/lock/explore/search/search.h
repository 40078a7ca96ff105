/* Breadth-first search of every state that the threads can reach. */
#pragma once

#include "base/components.h"
#include "base/key_set.h"
#include "lock/explore/search/machine.h"

typedef struct {
    double seconds;
    double deadline; /* by clock_seconds */
    size_t megabytes;
    uint32_t states; /* 0 for any number */
} Budget;

typedef struct {
    Variant variant;
    MachineConfig config;
    unsigned stop_at; /* MOVE_BREAKS bits */
    bool keeps_edges;
    Budget budget;
} SearchPlan;

enum { ANY_MOVE = UINT16_MAX };

typedef struct {
    uint32_t from;
    uint32_t to;
    unsigned move; /* or ANY_MOVE */
} Edge;

typedef struct {
    SearchPlan plan;
    ThreadTables *tables;
    Machine machine;
    KeySet states; /* packed, numbered from the start outwards */
    GArray *parents;
    /* If edges are kept. The first two are a Digraph; a state is cut if some move was left out. */
    GArray *first_edge;
    GArray *targets;
    GArray *moves; /* uint16_t, by edge */
    GArray *cut;   /* bool, by state */

    unsigned broken; /* MOVE_BREAKS bits */
    Edge first_break[SAFETY_COUNT];
    unsigned entered; /* a bit for each thread that ever gets in */
    bool complete;
    char *gave_up; /* why, or NULL */
} Search;

/* NULL when a thread gets to something that cannot be modelled. */
Search *search_run(Automaton *automaton, const SearchPlan *plan, GError **error);
void search_free(Search *search);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Search, search_free)

static inline bool search_breaks(const Search *search, Property property)
{
    return search->broken & (unsigned)MOVE_BREAKS << property;
}

static inline const Instruction *search_at(const Search *search, uint32_t state, int thread)
{
    return machine_at(&search->machine, key_set_at(&search->states, state), thread);
}

static inline unsigned search_move(const Search *search, uint32_t edge)
{
    return g_array_index(search->moves, uint16_t, edge);
}

Digraph search_graph(const Search *search);

/* An execution, as Edges from the start. */
typedef struct {
    GArray *edges;
    int cycle_start; /* the index of the first edge that repeats for ever, or -1 */
    int thread;      /* the one that suffers */
} Witness;

/* The shortest way to a state, or to the first move that breaks a safety property. */
Witness witness_to(const Search *search, uint32_t state);
Witness witness_of_break(const Search *search, Property property);
void witness_clear(Witness *witness);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Witness, witness_clear)

/* Appends the Steps of one edge. */
void search_replay(const Search *search, Edge edge, GArray *steps);
