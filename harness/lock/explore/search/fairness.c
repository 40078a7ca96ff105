/* Fair-cycle detection by refining strongly connected components (Emerson and Lei). Weak fairness
 * asks each thread to step and each buffer to drain. Memory fairness under rc11 (Lahav, Namakonov,
 * Oberhauser, Podkopaev and Vafeiadis, OOPSLA 2021) is a Streett condition: a cycle may read an
 * old store of a variable only if it also adds a newest one, for then the old ones die out.
 * Invariant: a move is marked unfair only if it lies on no fair cycle. */
#include "lock/explore/search/fairness.h"

#include "lock/explore/search/buffers.h"
#include "lock/explore/search/paths.h"

/* What a cycle must have: a step by each thread, a flush by each, and a change of memory. */
enum {
    NEEDS_STEP = 1,
    NEEDS_FLUSH = 1 << MODEL_THREAD_LIMIT,
    NEEDS_CHANGE = 1 << 2 * MODEL_THREAD_LIMIT,
    NEEDS_OF_THREAD = NEEDS_STEP | NEEDS_FLUSH,
};

static const uint32_t NO_STATE = UINT32_MAX;

typedef struct {
    const Search *search;
    CycleQuery query;
    Digraph graph;
    Components components;
    unsigned *met;      /* by component: the NEEDS_ bits of its moves */
    uint32_t *appended; /* by component: a bit for each slot that gets a newest store */
} Cycles;

static unsigned needs_met_by(unsigned move)
{
    unsigned of_thread =
        (move & MOVE_STEPS ? NEEDS_STEP : 0) | (move & MOVE_FLUSHES_OLDEST ? NEEDS_FLUSH : 0);
    return of_thread << (move & MOVE_THREAD) | (move & MOVE_CHANGES_MEMORY ? NEEDS_CHANGE : 0);
}

/* A thread or buffer with no move in a cycle is the same all round it, so any one state tells. */
static unsigned needs_at(const Cycles *cycles, uint32_t state)
{
    const Search *search = cycles->search;
    unsigned needs = cycles->query.must_change_memory ? NEEDS_CHANGE : 0;

    for (int thread = 0; thread < search->tables->threads; thread++) {
        if (search_at(search, state, thread)->phase != PHASE_OUTSIDE ||
            !cycles->query.may_stay_outside)
            needs |= (unsigned)NEEDS_STEP << thread;
        if (!buffer_is_empty(&search->machine, key_set_at(&search->states, state), thread))
            needs |= (unsigned)NEEDS_FLUSH << thread;
    }
    return needs;
}

/* A symmetry renames slots from state to state, so there they all count as one. */
static uint32_t slot_bit(const Search *search, unsigned move)
{
    return search->symmetry != NULL ? 1 : 1U << ((move & MOVE_SLOT) >> MOVE_SLOT_SHIFT);
}

static bool stays_within(const Cycles *cycles, uint32_t state, uint32_t edge)
{
    return digraph_shows(&cycles->graph, edge) &&
           cycles->components.of[cycles->graph.targets[edge]] == cycles->components.of[state];
}

#define FOR_EACH_INNER_EDGE(cycles, state, edge)                                                   \
    for (uint32_t state = 0; (state) < (cycles)->graph.vertex_count; (state)++)                    \
        for (uint32_t edge = (cycles)->graph.first_edge[state];                                    \
             (cycles)->components.of[state] != NO_COMPONENT &&                                     \
             (edge) < (cycles)->graph.first_edge[(state) + 1];                                     \
             (edge)++)                                                                             \
            if (stays_within(cycles, state, edge))

/* Marks the stale moves that no newer store excuses. True if that may have split a component. */
static bool mark_unfair_moves(Cycles *cycles)
{
    uint32_t *moves = (uint32_t *)cycles->search->moves->data;
    const uint32_t *of = cycles->components.of;
    bool splits = false;

    g_free(cycles->appended);
    cycles->appended = g_new0(uint32_t, cycles->components.count);
    if (!(cycles->search->effects & MOVE_STALE))
        return false;
    FOR_EACH_INNER_EDGE(cycles, state, edge)
    {
        if (moves[edge] & MOVE_APPENDS)
            cycles->appended[of[state]] |= slot_bit(cycles->search, moves[edge]);
    }
    FOR_EACH_INNER_EDGE(cycles, state, edge)
    {
        if ((moves[edge] & MOVE_STALE) &&
            !(cycles->appended[of[state]] & slot_bit(cycles->search, moves[edge]))) {
            moves[edge] |= MOVE_UNFAIR;
            splits |= cycles->graph.targets[edge] != state;
        }
    }
    return splits;
}

static Cycles cycles_of(const Search *search, CycleQuery query)
{
    unsigned never = MOVE_SPURIOUS | MOVE_UNFAIR | MOVE_BREAKS << PROPERTY_CRASH_FREE;
    Cycles cycles = {search, query, .graph = search_graph(search, query.hidden | never)};

    for (guint edge = 0; (search->effects & MOVE_STALE) && edge < search->moves->len; edge++)
        g_array_index(search->moves, uint32_t, edge) &= ~(unsigned)MOVE_UNFAIR;
    do {
        components_clear(&cycles.components);
        cycles.components = components_of(&cycles.graph, query.allowed);
    } while (mark_unfair_moves(&cycles));
    cycles.met = g_new0(unsigned, cycles.components.count);
    FOR_EACH_INNER_EDGE(&cycles, state, edge)
    {
        cycles.met[cycles.components.of[state]] |= needs_met_by(search_move(search, edge));
    }
    return cycles;
}

static void cycles_clear(Cycles *cycles)
{
    components_clear(&cycles->components);
    g_free(cycles->met);
    g_free(cycles->appended);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Cycles, cycles_clear)

static size_t root_of(uint32_t *parents, size_t member)
{
    while (parents[member] != member)
        member = parents[member] = parents[parents[member]];
    return member;
}

/* Under a symmetry a thread changes its number from state to state. This follows each through its
 * component with a union-find, and gives it the needs that are met anywhere along the way. */
static uint16_t *needs_met_by_threads(const Cycles *cycles)
{
    const Search *search = cycles->search;
    size_t threads = (size_t)search->tables->threads;
    size_t count = cycles->graph.vertex_count * threads;
    g_autofree uint32_t *parents = g_new0(uint32_t, count);
    uint16_t *met = g_new0(uint16_t, count);

    for (size_t i = 0; i < count; i++)
        parents[i] = (uint32_t)i;
    FOR_EACH_INNER_EDGE(cycles, state, edge)
    {
        Renumbering renumbering = g_array_index(search->renumberings, Renumbering, edge);
        unsigned move = search_move(search, edge);
        met[state * threads + (move & MOVE_THREAD)] |=
            (uint16_t)(needs_met_by(move & ~(unsigned)MOVE_THREAD) & NEEDS_OF_THREAD);
        for (size_t thread = 0; thread < threads; thread++) {
            size_t after = cycles->graph.targets[edge] * threads +
                           (size_t)renumbered(renumbering, (int)thread);
            parents[root_of(parents, state * threads + thread)] = (uint32_t)root_of(parents, after);
        }
    }
    for (size_t i = 0; i < count; i++)
        met[root_of(parents, i)] |= met[i];
    for (size_t i = 0; i < count; i++)
        met[i] = met[root_of(parents, i)];
    return met;
}

static uint32_t first_fair_state(const Cycles *cycles)
{
    size_t threads = (size_t)cycles->search->tables->threads;
    g_autofree uint16_t *by_thread = cycles->search->symmetry ? needs_met_by_threads(cycles) : NULL;

    for (uint32_t state = 0; state < cycles->graph.vertex_count; state++) {
        uint32_t component = cycles->components.of[state];
        if (component == NO_COMPONENT || cycles->met[component] == 0)
            continue;
        unsigned met = cycles->met[component] & (by_thread != NULL ? NEEDS_CHANGE : ~0U);
        for (size_t thread = 0; by_thread != NULL && thread < threads; thread++)
            met |= (unsigned)by_thread[state * threads + thread] << thread;
        if ((needs_at(cycles, state) & ~met) == 0)
            return state;
    }
    return NO_STATE;
}

bool has_fair_cycle(const Search *search, CycleQuery query)
{
    g_auto(Cycles) cycles = cycles_of(search, query);
    return first_fair_state(&cycles) != NO_STATE;
}

/* What the part of a cycle that is yet to be laid down must do. */
typedef struct {
    const Search *search;
    const bool *inside;
    unsigned needs;
    uint32_t stale;    /* slots read stale so far */
    uint32_t appended; /* slots given a newest store so far */
    uint32_t home;
} CycleGoal;

static bool advances(const void *context, Edge edge)
{
    const CycleGoal *goal = context;
    uint32_t unexcused = goal->stale & ~goal->appended;

    if (goal->needs == 0 && unexcused == 0)
        return edge.to == goal->home;
    return goal->inside[edge.to] &&
           ((needs_met_by(edge.move) & goal->needs) ||
            ((edge.move & MOVE_APPENDS) && (slot_bit(goal->search, edge.move) & unexcused)));
}

static Witness lasso(const Cycles *cycles, uint32_t home)
{
    const Search *search = cycles->search;
    g_autofree bool *inside = g_new(bool, search->states.count);
    Witness witness = witness_to(search, home);
    CycleGoal goal = {search, inside, needs_at(cycles, home), .home = home};

    for (uint32_t state = 0; state < search->states.count; state++)
        inside[state] = cycles->components.of[state] == cycles->components.of[home];
    witness.cycle_start = (int)witness.edges->len;
    for (guint counted = witness.edges->len;
         goal.needs != 0 || (goal.stale & ~goal.appended) || witness_end(&witness) != home;) {
        witness_extend(&witness, &cycles->graph, inside, advances, &goal);
        for (; counted < witness.edges->len; counted++) {
            unsigned move = g_array_index(witness.edges, Edge, counted).move;
            goal.needs &= ~needs_met_by(move);
            goal.stale |= move & MOVE_STALE ? slot_bit(search, move) : 0;
            goal.appended |= move & MOVE_APPENDS ? slot_bit(search, move) : 0;
        }
    }
    return witness;
}

Witness fair_cycle(const Search *search, CycleQuery query)
{
    g_auto(Cycles) cycles = cycles_of(search, query);
    uint32_t home = first_fair_state(&cycles);
    return home == NO_STATE ? (Witness){0} : lasso(&cycles, home);
}
