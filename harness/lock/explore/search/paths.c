/* Breadth-first search within a graph of states, for the shortest way on from a witness's end. */
#include "lock/explore/search/paths.h"

uint32_t witness_end(const Witness *witness)
{
    const GArray *edges = witness->edges;
    return edges->len > 0 ? g_array_index(edges, Edge, edges->len - 1).to : 0;
}

static void append_backwards(Witness *witness, GHashTable *came_by, Edge last)
{
    uint32_t start = witness_end(witness);
    guint position = witness->edges->len;

    for (const Edge *edge = &last;; edge = g_hash_table_lookup(came_by, &edge->from)) {
        g_array_insert_vals(witness->edges, position, edge, 1);
        if (edge->from == start)
            return;
    }
}

void witness_extend(Witness *witness, const Digraph *graph, const bool *allowed, EdgeTest test,
                    const void *context)
{
    g_autoptr(GHashTable) came_by = g_hash_table_new_full(g_int_hash, g_int_equal, NULL, g_free);
    g_autoptr(GArray) queue = g_array_new(FALSE, FALSE, sizeof(uint32_t));

    g_array_append_vals(queue, &(uint32_t){witness_end(witness)}, 1);
    for (guint next = 0; next < queue->len; next++) {
        uint32_t from = g_array_index(queue, uint32_t, next);
        for (uint32_t i = graph->first_edge[from]; i < graph->first_edge[from + 1]; i++) {
            Edge edge = {from, graph->targets[i], graph->labels[i]};
            if (!digraph_shows(graph, i))
                continue;
            if (test(context, edge)) {
                append_backwards(witness, came_by, edge);
                return;
            }
            if (allowed[edge.to] && !g_hash_table_contains(came_by, &edge.to)) {
                Edge *kept = g_memdup2(&edge, sizeof edge);
                g_hash_table_insert(came_by, &kept->to, kept);
                g_array_append_val(queue, edge.to);
            }
        }
    }
    g_error("a path that the components promised is missing");
}
