#include "scenario/allocation.h"

#include <glib.h>

static const unsigned ALL_THREADS = (1U << SCENARIO_THREAD_LIMIT) - 1;

int allocation_resource(Allocation *graph, const ResourceType *type)
{
    for (int resource = 0; resource < graph->resources; resource++)
        if (graph->types[resource] == type)
            return resource;
    g_assert(graph->resources < RESOURCE_LIMIT);
    graph->types[graph->resources] = type;
    return graph->resources++;
}

/* The instances that none of `threads` holds. */
static int free_instances(const Allocation *graph, unsigned threads, int resource)
{
    int instances = graph->types[resource]->instances;
    for (int thread = 0; thread < SCENARIO_THREAD_LIMIT; thread++)
        if (threads >> thread & 1)
            instances -= graph->edges[HOLDS][thread][resource];
    return instances;
}

static bool blocked_among(const Allocation *graph, unsigned threads, int thread, int resource)
{
    int wanted = graph->edges[AWAITS][thread][resource];
    return wanted > 0 && wanted > free_instances(graph, threads, resource);
}

bool allocation_blocks(const Allocation *graph, int thread, int resource)
{
    return blocked_among(graph, ALL_THREADS, thread, resource);
}

static bool can_finish(const Allocation *graph, unsigned threads, int thread)
{
    for (int resource = 0; resource < graph->resources; resource++)
        if (blocked_among(graph, threads, thread, resource))
            return false;
    return true;
}

unsigned allocation_reduce(const Allocation *graph)
{
    unsigned left = ALL_THREADS;
    for (unsigned before = 0; left != before;) {
        before = left;
        for (int thread = 0; thread < SCENARIO_THREAD_LIMIT; thread++)
            if (can_finish(graph, left, thread))
                left &= ~(1U << thread);
    }
    return left;
}

static unsigned holders(const Allocation *graph, int resource)
{
    unsigned threads = 0;
    for (int thread = 0; thread < SCENARIO_THREAD_LIMIT; thread++)
        if (graph->edges[HOLDS][thread][resource] > 0)
            threads |= 1U << thread;
    return threads;
}

/* The holders of every resource that one of `threads` is blocked on, and so on from them. */
static unsigned waited_for(const Allocation *graph, unsigned threads)
{
    unsigned reached = threads;
    for (int thread = 0; thread < SCENARIO_THREAD_LIMIT; thread++)
        for (int resource = 0; resource < graph->resources; resource++)
            if ((threads >> thread & 1) && allocation_blocks(graph, thread, resource))
                reached |= holders(graph, resource);
    return reached == threads ? reached : waited_for(graph, reached);
}

bool allocation_on_cycle(const Allocation *graph, Relation relation, int thread, int resource)
{
    if (graph->edges[relation][thread][resource] == 0)
        return false;
    if (relation == AWAITS)
        return allocation_blocks(graph, thread, resource) &&
               (waited_for(graph, holders(graph, resource)) >> thread & 1);
    unsigned reached = waited_for(graph, 1U << thread);
    for (int waiter = 0; waiter < SCENARIO_THREAD_LIMIT; waiter++)
        if ((reached >> waiter & 1) && allocation_blocks(graph, waiter, resource))
            return true;
    return false;
}
