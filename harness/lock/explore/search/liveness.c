#include "lock/explore/search/liveness.h"

#include "lock/explore/search/overtaking.h"
#include "lock/explore/search/paths.h"

/* For each state, a bit for each thread. */
typedef struct {
    const Search *search;
    Digraph graph;
    uint8_t *trying;
    uint8_t *leaving;
    uint8_t *outside;
    bool *allowed; /* scratch */
    uint8_t everyone;
} Phases;

static void keep_shorter(Witness *kept, Witness found, int thread)
{
    if (found.edges != NULL && (kept->edges == NULL || found.edges->len < kept->edges->len)) {
        witness_clear(kept);
        *kept = found;
        kept->thread = thread;
    } else {
        witness_clear(&found);
    }
}

static Witness cycle_among_allowed(const Phases *phases, Fairness fairness)
{
    g_auto(Components) components = components_of(&phases->graph, phases->allowed);
    return fair_cycle(phases->search, &components, fairness);
}

/* Past a bound anything might happen, so entry counts as possible there. */
static bool *where_entry_is_possible(const Search *search)
{
    Digraph graph = search_graph(search);
    bool *possible = memset(g_new(bool, graph.vertex_count), true, graph.vertex_count);
    g_auto(Components) all = components_of(&graph, possible);
    g_autofree bool *from_component = g_new0(bool, all.count);

    for (uint32_t i = 0; i < all.member_count; i++) {
        uint32_t state = all.members[i];
        bool *known = &from_component[all.of[state]];
        *known |= g_array_index(search->cut, bool, state);
        for (uint32_t edge = graph.first_edge[state]; !*known && edge < graph.first_edge[state + 1];
             edge++)
            *known = (search_move(search, edge) & MOVE_ENTERS) ||
                     from_component[all.of[graph.targets[edge]]];
    }
    for (uint32_t state = 0; state < graph.vertex_count; state++)
        possible[state] = from_component[all.of[state]];
    return possible;
}

bool can_deadlock(const Search *search)
{
    g_autofree bool *possible = where_entry_is_possible(search);
    return memchr(possible, false, search->states.count) != NULL;
}

static void find_stalls(const Phases *phases, Liveness *liveness)
{
    g_autofree bool *possible = where_entry_is_possible(phases->search);

    for (uint32_t state = 0; state < phases->graph.vertex_count; state++)
        phases->allowed[state] = !possible[state];
    liveness->against[PROPERTY_DEADLOCK_FREE] = cycle_among_allowed(phases, (Fairness){0});
    for (uint32_t state = 0; state < phases->graph.vertex_count; state++)
        phases->allowed[state] = possible[state] && phases->trying[state] == phases->everyone;
    liveness->against[PROPERTY_LIVELOCK_FREE] =
        cycle_among_allowed(phases, (Fairness){.must_change_memory = true});
}

/* A thread that never returns from unlock is as stuck as one that never returns from lock. */
static void find_waits(const Phases *phases, int thread, Liveness *liveness)
{
    const Fairness fairness = {.may_stay_outside = true};
    unsigned self = 1U << thread;

    for (uint32_t state = 0; state < phases->graph.vertex_count; state++)
        phases->allowed[state] = (phases->trying[state] | phases->leaving[state]) & self;
    g_auto(Components) busy = components_of(&phases->graph, phases->allowed);
    Overtaking overtaking = overtaking_of(phases->search, &busy, thread);
    liveness->overtaking = MAX(liveness->overtaking, overtaking.most);
    keep_shorter(&liveness->against[PROPERTY_FIFO], overtaking.out_of_order, thread);

    Witness starves = fair_cycle(phases->search, &busy, fairness);
    if (starves.edges == NULL)
        return;
    keep_shorter(&liveness->against[PROPERTY_STARVATION_FREE], starves, thread);
    for (uint32_t state = 0; state < phases->graph.vertex_count; state++)
        phases->allowed[state] &= (phases->outside[state] | self) == phases->everyone;
    keep_shorter(&liveness->against[PROPERTY_LONE_ENTRY], cycle_among_allowed(phases, fairness),
                 thread);
}

Liveness liveness_of(const Search *search)
{
    uint32_t count = search->states.count;
    int threads = search->tables->threads;
    g_autofree uint8_t *trying = g_new0(uint8_t, count);
    g_autofree uint8_t *leaving = g_new0(uint8_t, count);
    g_autofree uint8_t *outside = g_new0(uint8_t, count);
    g_autofree bool *allowed = g_new(bool, count);
    Phases phases = {search,  search_graph(search),          trying, leaving, outside,
                     allowed, (uint8_t)((1U << threads) - 1)};
    Liveness liveness = {0};

    for (uint32_t state = 0; state < count; state++) {
        for (int thread = 0; thread < threads; thread++) {
            Phase phase = search_at(search, state, thread)->phase;
            trying[state] |= (uint8_t)((phase == PHASE_TRYING) << thread);
            leaving[state] |= (uint8_t)((phase == PHASE_LEAVING) << thread);
            outside[state] |= (uint8_t)((phase == PHASE_OUTSIDE) << thread);
        }
    }
    find_stalls(&phases, &liveness);
    for (int thread = 0; thread < threads; thread++)
        find_waits(&phases, thread, &liveness);
    return liveness;
}

void liveness_clear(Liveness *liveness)
{
    for (int property = 0; property < PROPERTY_COUNT; property++)
        witness_clear(&liveness->against[property]);
}
