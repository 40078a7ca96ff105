/* Strongly connected components. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The edges of vertex v lead to targets[first_edge[v]] up to targets[first_edge[v + 1]]. */
typedef struct {
    uint32_t vertex_count;
    const uint32_t *first_edge;
    const uint32_t *targets;
    const uint32_t *labels; /* by edge, or NULL */
    uint32_t hidden;        /* an edge whose label has one of these bits is not followed */
} Digraph;

static inline bool digraph_shows(const Digraph *graph, uint32_t edge)
{
    return graph->hidden == 0 || (graph->labels[edge] & graph->hidden) == 0;
}

static const uint32_t NO_COMPONENT = UINT32_MAX;

/* Numbered so that no edge leads to a higher component. */
typedef struct {
    uint32_t count;
    uint32_t *of;      /* by vertex; NO_COMPONENT for one that was left out */
    uint32_t *members; /* the vertices, by rising component */
    uint32_t member_count;
} Components;

/* Of the part of `graph` whose vertices are `included`. */
Components components_of(const Digraph *graph, const bool *included);
void components_clear(Components *components);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Components, components_clear)
