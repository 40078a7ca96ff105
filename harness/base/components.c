/* Tarjan's algorithm, with a stack of its own because paths run to millions of states. */
#include "base/components.h"

typedef struct {
    uint32_t vertex;
    uint32_t edge;
    uint32_t rank;
} Frame;

typedef struct {
    const Digraph *graph;
    const bool *included;
    Components found;
    uint32_t *lowest; /* the lowest rank that a vertex reaches; 0 until it is visited */
    uint32_t *open;   /* visited vertices that have no component yet */
    uint32_t open_count;
    Frame *frames;
    uint32_t depth;
} Walk;

static void descend(Walk *walk, uint32_t vertex)
{
    walk->open[walk->open_count++] = vertex;
    walk->lowest[vertex] = walk->open_count;
    walk->frames[walk->depth++] =
        (Frame){vertex, walk->graph->first_edge[vertex], walk->open_count};
}

static void close_component(Walk *walk, uint32_t rank)
{
    while (walk->open_count >= rank) {
        uint32_t vertex = walk->open[--walk->open_count];
        walk->lowest[vertex] = UINT32_MAX;
        walk->found.of[vertex] = walk->found.count;
        walk->found.members[walk->found.member_count++] = vertex;
    }
    walk->found.count++;
}

static void walk_from(Walk *walk, uint32_t root)
{
    descend(walk, root);
    while (walk->depth > 0) {
        Frame *frame = &walk->frames[walk->depth - 1];
        uint32_t *lowest = &walk->lowest[frame->vertex];
        if (frame->edge == walk->graph->first_edge[frame->vertex + 1]) {
            if (*lowest == frame->rank)
                close_component(walk, frame->rank);
            walk->depth--;
            continue;
        }
        uint32_t target = walk->graph->targets[frame->edge];
        bool followed = digraph_shows(walk->graph, frame->edge) && walk->included[target];
        if (followed && walk->lowest[target] == 0) {
            descend(walk, target); /* this edge is looked at again on the way back */
            continue;
        }
        if (followed)
            *lowest = MIN(*lowest, walk->lowest[target]);
        frame->edge++;
    }
}

Components components_of(const Digraph *graph, const bool *included)
{
    uint32_t count = graph->vertex_count;
    g_autofree uint32_t *lowest = g_new0(uint32_t, count);
    g_autofree uint32_t *open = g_new(uint32_t, count);
    g_autofree Frame *frames = g_new(Frame, count);
    Walk walk = {.graph = graph,
                 .included = included,
                 .found = {.of = g_new(uint32_t, count), .members = g_new(uint32_t, count)},
                 .lowest = lowest,
                 .open = open,
                 .frames = frames};

    for (uint32_t vertex = 0; vertex < count; vertex++) {
        if (!included[vertex])
            walk.found.of[vertex] = NO_COMPONENT;
        else if (lowest[vertex] == 0)
            walk_from(&walk, vertex);
    }
    return walk.found;
}

void components_clear(Components *components)
{
    g_free(components->of);
    g_free(components->members);
}
