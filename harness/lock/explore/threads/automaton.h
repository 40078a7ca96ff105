/* Each thread as a graph: a node is a suspended thread, with an edge for every value that its next
 * event could read. Only this graph runs the lock's code; the search works from tables. */
#pragma once

#include "lock/explore/threads/variables.h"
#include "native/symbols.h"

enum { NO_NODE = -1, FIRST_ROUND_LIMIT = 20 };

/* A place in the code, with the calls that led there. */
typedef struct {
    const void *frames[PROBE_CALL_DEPTH + 1];
    int depth;
    const char *file; /* a header; NULL for the lock's own file */
    int line;         /* 0 if unknown */
    unsigned endless; /* a bit for each thread that counts for ever in a loop through here */
} Site;

/* How a node was first reached from the start of its call of lock or unlock. */
typedef struct {
    int parent;
    Reply reply;         /* that the parent was given */
    int previous_round;  /* the last node on the way with the same site and address, or NO_NODE */
    int rounds;          /* how many of those there are */
    uint64_t passed;     /* a Bloom filter of the sites and addresses on the way */
    const Site *skipped; /* of a loop that was skipped to its end since the parent, or NULL */
} NodeHistory;

typedef struct {
    Event event;
    Site *site;
    guint variable; /* of an access */
    int thread;
    Progress progress;
    bool folded;  /* an edge of it skips or repeats rounds of a loop, at the bound on those */
    bool reached; /* by a search; only then is an EVENT_LONG_RUN run to its end */
    NodeHistory history;
    Block saved;
    int edge_count;
    int *next;    /* by the value read; one edge for an event that reads nothing */
    int spurious; /* after a weak compare-and-swap that fails for no reason, or NO_NODE */
} Node;

typedef struct {
    const char *label;
    int threads;
    Symbols *symbols;
    const Origin *origin; /* where the threads start; NULL for just after lock_init */
    GPtrArray *variables;
    GArray *nodes;
    int roots[MODEL_THREAD_LIMIT];
    const GArray *literals; /* from limits.h */
    size_t bytes;
    int round_limit;
    bool round_limit_is_final; /* a higher one was too costly */
    int most_rounds;
    /* Two ways in which a loop may have been taken for endless that is not. */
    bool counts_irregularly;
    bool skipped_often;
    bool must_rebuild; /* memory was divided anew, or the limit on rounds changed */
    GHashTable *known; /* a suspended thread's bytes to its node */
    GHashTable *sites;
} Automaton;

/* Opens the probe and runs lock_init, so there is one in a process, and it is never freed. */
Automaton *automaton_open(const char *library, const char *label, int threads,
                          const GArray *literals, GError **error);

/* The same lock from another state, which must outlive the result. Nor is this one ever freed. */
Automaton *automaton_from(const Automaton *first, const Origin *origin);

/* Adds the edges for the values known by now. False when the graph would be too large. */
bool automaton_complete(Automaton *automaton);

/* Takes effect at the next automaton_complete. */
void automaton_limit_rounds(Automaton *automaton, int limit);

/* Whether only a real run can tell how some loop that was folded goes on. */
static inline bool automaton_lost_count(const Automaton *automaton)
{
    return automaton->counts_irregularly || automaton->skipped_often;
}

/* Fails with the refusal that `event`, an EVENT_REFUSED at `site`, stands for. */
bool automaton_refuse(const Automaton *automaton, const Event *event, const Site *site,
                      GError **error);

static inline Node *automaton_node(const Automaton *automaton, int index)
{
    return &g_array_index(automaton->nodes, Node, index);
}

static inline SharedVariable *automaton_variable(const Automaton *automaton, const Node *node)
{
    return automaton->variables->pdata[node->variable];
}
