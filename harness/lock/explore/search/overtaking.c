/* Longest paths, counted in entries, over the condensation of the graph in which one thread waits.
 * Invariant: components are taken from the last to the first, so what can follow each successor is
 * known when a component is reached. */
#include "lock/explore/search/overtaking.h"

#include "lock/explore/search/buffers.h"
#include "lock/explore/search/paths.h"

/* What can follow from a component before the thread enters. */
typedef struct {
    uint32_t entries;
    uint8_t entrants; /* a bit for each thread that can enter */
    bool passed_over; /* a thread that has yet to call lock can come to enter */
    bool cut;         /* a bound can end the search while the thread still waits */
} LaterEntries;

typedef struct {
    const Search *search;
    const Components *busy;
    int thread;
    LaterEntries *futures;
    int latecomer;
} WaitingThread;

static bool begins_wait(const WaitingThread *wait, uint32_t state)
{
    const Search *search = wait->search;
    return search_at(search, state, wait->thread)->waits &&
           buffer_is_empty(&search->machine, key_set_at(&search->states, state), wait->thread);
}

/* A thread that is not trying in this state and can still enter first, or -1. */
static int latecomer_in(const WaitingThread *wait, uint32_t state)
{
    uint32_t component = wait->busy->of[state];

    for (int other = 0; component != NO_COMPONENT && other < wait->search->tables->threads; other++)
        if ((wait->futures[component].entrants >> other & 1) &&
            search_at(wait->search, state, other)->phase != PHASE_TRYING)
            return other;
    return -1;
}

static void gather_edges(const WaitingThread *wait, uint32_t state)
{
    Digraph graph = search_graph(wait->search, 0);
    LaterEntries *future = &wait->futures[wait->busy->of[state]];

    future->cut |= search_is_cut(wait->search, state);
    for (uint32_t edge = graph.first_edge[state]; edge < graph.first_edge[state + 1]; edge++) {
        uint32_t component = wait->busy->of[graph.targets[edge]];
        if (component == NO_COMPONENT)
            continue;
        LaterEntries after = wait->futures[component];
        unsigned move = search_move(wait->search, edge);
        if (move & MOVE_ENTERS) {
            bool repeats = future == &wait->futures[component];
            after.entries = repeats || after.entries == OVERTAKING_UNBOUNDED ? OVERTAKING_UNBOUNDED
                                                                             : after.entries + 1;
            after.entrants |= (uint8_t)(1U << (move & MOVE_THREAD));
        }
        future->entries = MAX(future->entries, after.entries);
        future->entrants |= after.entrants;
        future->passed_over |= after.passed_over;
        future->cut |= after.cut;
    }
}

static void count_later_entries(const WaitingThread *wait)
{
    const Components *busy = wait->busy;

    for (uint32_t first = 0, end = 0; first < busy->member_count; first = end) {
        uint32_t component = busy->of[busy->members[first]];
        for (; end < busy->member_count && busy->of[busy->members[end]] == component; end++)
            gather_edges(wait, busy->members[end]);
        for (uint32_t i = first; i < end && !wait->futures[component].passed_over; i++)
            wait->futures[component].passed_over = latecomer_in(wait, busy->members[i]) >= 0;
    }
}

static bool finds_latecomer(const void *wait, Edge edge)
{
    return latecomer_in(wait, edge.to) >= 0;
}

static bool latecomer_enters(const void *context, Edge edge)
{
    const WaitingThread *wait = context;
    return (edge.move & MOVE_ENTERS) && (int)(edge.move & MOVE_THREAD) == wait->latecomer;
}

static Witness passing_over(WaitingThread *wait, uint32_t start)
{
    const Search *search = wait->search;
    g_autofree bool *waiting = g_new(bool, search->states.count);
    Digraph graph = search_graph(search, 0);
    Witness witness = witness_to(search, start);

    for (uint32_t state = 0; state < search->states.count; state++)
        waiting[state] = wait->busy->of[state] != NO_COMPONENT;
    if (latecomer_in(wait, start) < 0)
        witness_extend(&witness, &graph, waiting, finds_latecomer, wait);
    wait->latecomer = latecomer_in(wait, witness_end(&witness));
    witness_extend(&witness, &graph, waiting, latecomer_enters, wait);
    return witness;
}

Overtaking overtaking_of(const Search *search, const Components *busy, int thread,
                         Witness *out_of_order)
{
    g_autofree LaterEntries *futures = g_new0(LaterEntries, busy->count);
    WaitingThread wait = {search, busy, thread, futures, -1};
    Overtaking overtaking = {0};

    count_later_entries(&wait);
    for (uint32_t state = 0; state < search->states.count; state++) {
        if (!begins_wait(&wait, state))
            continue;
        const LaterEntries *future = &futures[busy->of[state]];
        overtaking.most = MAX(overtaking.most, future->entries);
        overtaking.ends_at_bound |=
            future->cut && future->passed_over &&
            future->entries >= (uint32_t)MAX(2, search->plan.config.values / 8);
        if (future->passed_over && out_of_order->edges == NULL)
            *out_of_order = passing_over(&wait, state);
    }
    return overtaking;
}
