/* Breadth-first search of every state that the threads can reach. */
#pragma once

#include "base/components.h"
#include "base/key_set.h"
#include "lock/explore/search/symmetry.h"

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
    bool uses_symmetry; /* if there is one; such a search gives no witnesses */
    Budget budget;
} SearchPlan;

static const unsigned ANY_MOVE = UINT32_MAX;

typedef struct {
    uint32_t from;
    uint32_t to;
    unsigned move; /* or ANY_MOVE */
} Edge;

typedef struct {
    SearchPlan plan;
    Automaton *automaton;
    ThreadTables *tables;
    int round_limit; /* the automaton's, when they were made */
    Machine machine;
    Symmetry *symmetry; /* or NULL */
    KeySet states;      /* packed, numbered from the start outwards */
    uint32_t expanded;  /* the states before this have had their moves made */
    GArray *parents;
    /* If edges are kept. The first three are a Digraph; a state is cut if a move was left out. */
    GArray *first_edge;
    GArray *targets;
    GArray *moves;
    GArray *renumberings; /* by edge, under a symmetry */
    GArray *cut;          /* bool, by state */

    unsigned effects; /* every MOVE_ bit that some move has */
    unsigned broken;  /* the MOVE_BREAKS bits among them */
    Edge first_break[SAFETY_COUNT];
    unsigned entered;    /* a bit for each thread that ever gets in */
    bool tables_are_old; /* a new value or loop was met, so it must be run again */
    bool complete;
    char *gave_up; /* why, or NULL */
} Search;

/* NULL when a thread gets to something that cannot be modelled. */
Search *search_run(Automaton *automaton, const SearchPlan *plan, GError **error);
void search_free(Search *search);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Search, search_free)

/* Counts what deciding liveness will take, too. */
size_t search_bytes(const Search *search);

static inline bool search_breaks(const Search *search, Property property)
{
    return PROPERTIES[property].group == GROUP_SAFETY &&
           (search->broken & (unsigned)MOVE_BREAKS << property);
}

static inline const Instruction *search_at(const Search *search, uint32_t state, int thread)
{
    return machine_at(&search->machine, key_set_at(&search->states, state), thread);
}

static inline unsigned search_move(const Search *search, uint32_t edge)
{
    return g_array_index(search->moves, uint32_t, edge);
}

static inline bool search_is_cut(const Search *search, uint32_t state)
{
    return g_array_index(search->cut, bool, state);
}

/* Its states and moves, but for the moves that have one of the `hidden` bits. */
Digraph search_graph(const Search *search, unsigned hidden);

/* An execution, as Edges from the start. */
typedef struct {
    GArray *edges;   /* NULL when there is none */
    int cycle_start; /* the index of the first edge that repeats for ever, or -1 */
    int thread;      /* the one that suffers */
} Witness;

/* The shortest way to a state, or to the first move that breaks a safety property. */
Witness witness_to(const Search *search, uint32_t state);
Witness witness_of_break(const Search *search, Property property);
void witness_clear(Witness *witness);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Witness, witness_clear)

/* The Steps of a witness, for the caller to free. `cycle_start` may be NULL, or gets the index of
 * the first that repeats, or -1. */
GArray *witness_steps(const Search *search, const Witness *witness, int *cycle_start);

/* Appends the Steps of one edge. */
void search_replay(const Search *search, Edge edge, GArray *steps);
