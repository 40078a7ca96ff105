/* Liveness as reachability and fair cycles in the graph of states.
 * Invariant: what lies past a state that a bound cut is taken to go well, so each witness is an
 * execution of the lock, whatever the bounds. */
#include "lock/explore/search/liveness.h"

#include "lock/explore/search/fairness.h"
#include "lock/explore/search/overtaking.h"

/* For one state, a bit for each thread. */
typedef struct {
    uint8_t trying;
    uint8_t busy; /* in lock or unlock */
    uint8_t outside;
    uint8_t reading;
} Phases;

typedef struct {
    const Search *search;
    uint32_t count;
    uint8_t everyone;
    Phases *phases;
    bool *allowed; /* scratch */
} PhaseMap;

static PhaseMap phase_map_of(const Search *search)
{
    uint32_t count = search->states.count;
    int threads = search->tables->threads;
    PhaseMap map = {search, count, (uint8_t)((1U << threads) - 1), g_new0(Phases, count),
                    g_new(bool, count)};

    g_assert(search->plan.keeps_edges && search->plan.config.keeps_outside);
    for (uint32_t state = 0; state < count; state++) {
        Phases *phases = &map.phases[state];
        for (int thread = 0; thread < threads; thread++) {
            const Instruction *at = search_at(search, state, thread);
            uint8_t self = (uint8_t)(1U << thread);
            phases->trying |= at->phase == PHASE_TRYING ? self : 0;
            phases->busy |= at->phase == PHASE_TRYING || at->phase == PHASE_LEAVING ? self : 0;
            phases->outside |= at->phase == PHASE_OUTSIDE ? self : 0;
            phases->reading |= at->way == WAY_READ_LOCK ? self : 0;
        }
    }
    return map;
}

static void phase_map_clear(PhaseMap *map)
{
    g_free(map->phases);
    g_free(map->allowed);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PhaseMap, phase_map_clear)

static void keep_shorter(Witness *kept, const Witness *found, int thread)
{
    if (found->edges == NULL || (kept->edges != NULL && kept->edges->len <= found->edges->len))
        return;
    witness_clear(kept);
    *kept = (Witness){g_array_ref(found->edges), found->cycle_start, thread};
}

static CycleQuery without_progress(const PhaseMap *map)
{
    return (CycleQuery){map->allowed, MOVE_ENTERS | MOVE_REQUESTS, .may_stay_outside = true};
}

bool may_hang(const Search *search)
{
    g_auto(PhaseMap) map = phase_map_of(search);

    for (uint32_t state = 0; state < map.count; state++)
        map.allowed[state] = map.phases[state].busy != 0 &&
                             (map.phases[state].busy | map.phases[state].outside) == map.everyone;
    return has_fair_cycle(search, without_progress(&map));
}

/* An entry that takes a stale read or a spurious failure is one that a machine need never make. */
static bool *where_entry_is_possible(const Search *search, bool past_a_cut)
{
    Digraph graph = search_graph(search, MOVE_STALE | MOVE_SPURIOUS);
    bool *possible = memset(g_new(bool, graph.vertex_count), true, graph.vertex_count);
    g_auto(Components) all = components_of(&graph, possible);
    g_autofree bool *from_component = g_new0(bool, all.count);

    for (uint32_t i = 0; i < all.member_count; i++) {
        uint32_t state = all.members[i];
        bool *known = &from_component[all.of[state]];
        *known |= past_a_cut && search_is_cut(search, state);
        for (uint32_t edge = graph.first_edge[state]; !*known && edge < graph.first_edge[state + 1];
             edge++)
            *known = digraph_shows(&graph, edge) && ((search_move(search, edge) & MOVE_ENTERS) ||
                                                     from_component[all.of[graph.targets[edge]]]);
    }
    for (uint32_t state = 0; state < graph.vertex_count; state++)
        possible[state] = from_component[all.of[state]];
    return possible;
}

static void find_stalls(const PhaseMap *map, Witness *against)
{
    g_autofree bool *possible = where_entry_is_possible(map->search, true);

    for (uint32_t state = 0; state < map->count; state++)
        map->allowed[state] = !possible[state];
    against[PROPERTY_DEADLOCK_FREE] =
        fair_cycle(map->search, (CycleQuery){map->allowed, .hidden = MOVE_STALE});
    for (uint32_t state = 0; state < map->count; state++)
        map->allowed[state] = possible[state] && map->phases[state].trying == map->everyone;
    against[PROPERTY_LIVELOCK_FREE] =
        fair_cycle(map->search, (CycleQuery){map->allowed, .must_change_memory = true});
}

/* A thread that never returns from unlock is as stuck as one that never returns from lock. */
static void find_lone_wait(const PhaseMap *map, int thread, Witness *against)
{
    unsigned self = 1U << thread;

    for (uint32_t state = 0; state < map->count; state++)
        map->allowed[state] =
            map->phases[state].busy == self && map->phases[state].outside == (map->everyone ^ self);
    g_auto(Witness) found = fair_cycle(map->search, without_progress(map));
    keep_shorter(&against[PROPERTY_LONE_ENTRY], &found, thread);
}

/* Some threads hold each other up for ever, while another could still enter or is in unlock.
 * One that only keeps losing a race in unlock starves, which is not a hang. */
static void find_partial_stalls(const PhaseMap *map, Witness *against)
{
    CycleQuery query = without_progress(map);

    for (uint32_t state = 0; state < map->count; state++)
        map->allowed[state] =
            map->phases[state].busy != 0 && map->phases[state].busy == map->phases[state].trying;
    query.must_change_memory = true;
    against[PROPERTY_LIVELOCK_FREE] = fair_cycle(map->search, query);
    if (against[PROPERTY_LIVELOCK_FREE].edges != NULL)
        return;
    for (uint32_t state = 0; state < map->count; state++)
        map->allowed[state] = map->phases[state].busy != 0;
    query = without_progress(map);
    query.hidden |= MOVE_CHANGES_MEMORY;
    against[PROPERTY_DEADLOCK_FREE] = fair_cycle(map->search, query);
}

Witness way_to_no_entry(const Search *search)
{
    g_autofree bool *possible = where_entry_is_possible(search, false);
    const bool *stuck = memchr(possible, false, search->states.count);
    return stuck != NULL ? witness_to(search, (uint32_t)(stuck - possible)) : (Witness){0};
}

void find_hangs(const Search *search, Witness *against)
{
    if (!may_hang(search))
        return;
    g_auto(PhaseMap) map = phase_map_of(search);

    find_stalls(&map, against);
    for (int thread = 0; thread < search->tables->threads; thread++)
        find_lone_wait(&map, thread, against);
    if (!against[PROPERTY_DEADLOCK_FREE].edges && !against[PROPERTY_LIVELOCK_FREE].edges &&
        !against[PROPERTY_LONE_ENTRY].edges)
        find_partial_stalls(&map, against);
}

static void find_starvation(const PhaseMap *map, int thread, bool reading, Witness *against)
{
    for (uint32_t state = 0; state < map->count; state++)
        map->allowed[state] = (map->phases[state].busy >> thread & 1) &&
                              (map->phases[state].reading >> thread & 1) == reading;
    g_auto(Witness) found =
        fair_cycle(map->search, (CycleQuery){map->allowed, .may_stay_outside = true});

    keep_shorter(&against[PROPERTY_STARVATION_FREE], &found, thread);
    if (map->search->tables->has_readers)
        keep_shorter(
            &against[reading ? PROPERTY_READER_STARVATION_FREE : PROPERTY_WRITER_STARVATION_FREE],
            &found, thread);
}

Overtaking find_unfair_service(const Search *search, Witness *against)
{
    g_auto(PhaseMap) map = phase_map_of(search);
    Digraph graph = search_graph(search, 0);
    Overtaking overtaking = {0};
    /* Where nothing is cut, only a fair cycle can hide unfair service, and that is looked for. */
    bool counts_entries = property_applies(PROPERTY_FIFO, search->plan.config.model) ||
                          memchr(search->cut->data, true, search->cut->len) != NULL;

    g_assert(search->complete);
    for (int thread = 0; thread < search->tables->threads; thread++) {
        find_starvation(&map, thread, false, against);
        if (search->tables->has_readers)
            find_starvation(&map, thread, true, against);
        if (!counts_entries)
            continue;
        for (uint32_t state = 0; state < map.count; state++)
            map.allowed[state] = map.phases[state].busy >> thread & 1;
        g_auto(Components) busy = components_of(&graph, map.allowed);
        g_auto(Witness) out_of_order = {0};
        Overtaking own = overtaking_of(search, &busy, thread, &out_of_order);
        overtaking.most = MAX(overtaking.most, own.most);
        overtaking.ends_at_bound |= own.ends_at_bound;
        keep_shorter(&against[PROPERTY_FIFO], &out_of_order, thread);
    }
    return overtaking;
}
