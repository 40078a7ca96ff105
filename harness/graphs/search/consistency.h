/* What the models demand beyond coherence, which moves.c keeps by the choices that it offers.
 * sc, tso and pso forbid a cycle of rf between threads, co, from-reads (fr) and the part of po that
 * their store buffers keep. rc11 forbids a cycle in its order of seq_cst events (psc).
 * Invariant: the graph was consistent before the access, so a new cycle must pass through it. */
#pragma once

#include "graphs/search/graph.h"

bool graph_allows_older(Graph *graph, GraphEvent *access);

/* Whether the graph is consistent with an access that was just added or redirected. One that
 * touches the newest value has no edge to any other event, and so closes no cycle. */
static inline bool graph_allows(Graph *graph, GraphEvent *access)
{
    const GraphEvent *write = access->kind == EVENT_LOAD ? access->source : access;
    return is_initial(write->co_after) || graph_allows_older(graph, access);
}

/* Whether psc has no cycle among these events. */
bool seq_cst_is_acyclic(Graph *graph, GraphEvent *const *events, size_t count);
