#include "lock/explore/search/paths.h"

#include "lock/explore/search/buffers.h"

/* What a cycle owes: a step by each thread, a flush by each thread, and a change of memory. */
enum {
    OWES_STEP = 1,
    OWES_FLUSH = 1 << MODEL_THREAD_LIMIT,
    OWES_CHANGE = 1 << 2 * MODEL_THREAD_LIMIT
};

typedef struct {
    const bool *inside;
    unsigned owed;
    uint32_t home;
} CycleGoal;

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

void witness_extend(Witness *witness, const Search *search, const bool *allowed, EdgeTest test,
                    const void *context)
{
    Digraph graph = search_graph(search);
    g_autoptr(GHashTable) came_by = g_hash_table_new_full(g_int_hash, g_int_equal, NULL, g_free);
    g_autoptr(GArray) queue = g_array_new(FALSE, FALSE, sizeof(uint32_t));

    g_array_append_vals(queue, &(uint32_t){witness_end(witness)}, 1);
    for (guint next = 0; next < queue->len; next++) {
        uint32_t from = g_array_index(queue, uint32_t, next);
        for (uint32_t i = graph.first_edge[from]; i < graph.first_edge[from + 1]; i++) {
            Edge edge = {from, graph.targets[i], search_move(search, i)};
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

static unsigned paid_by(unsigned move)
{
    unsigned thread = move & MOVE_THREAD;
    return (move & MOVE_STEPS ? (unsigned)OWES_STEP << thread : 0) |
           (move & MOVE_FLUSHES ? (unsigned)OWES_FLUSH << thread : 0) |
           (move & MOVE_CHANGES_MEMORY ? OWES_CHANGE : 0);
}

/* A thread or buffer with no move in a cycle is the same all round it, so any one state tells. */
static unsigned owed_at(const Search *search, uint32_t state, Fairness fairness)
{
    unsigned owed = fairness.must_change_memory ? OWES_CHANGE : 0;

    for (int thread = 0; thread < search->tables->threads; thread++) {
        const Instruction *at = search_at(search, state, thread);
        if (at->phase != PHASE_OUTSIDE || !fairness.may_stay_outside)
            owed |= (unsigned)OWES_STEP << thread;
        if (!buffer_is_empty(&search->machine, key_set_at(&search->states, state), thread))
            owed |= (unsigned)OWES_FLUSH << thread;
    }
    return owed;
}

static bool pays(const void *context, Edge edge)
{
    const CycleGoal *goal = context;
    return goal->inside[edge.to] && (paid_by(edge.move) & goal->owed) != 0;
}

static bool comes_home(const void *context, Edge edge)
{
    return edge.to == ((const CycleGoal *)context)->home;
}

static Witness lasso(const Search *search, const Components *allowed, uint32_t home, unsigned owed)
{
    g_autofree bool *inside = g_new(bool, search->states.count);
    Witness witness = witness_to(search, home);
    CycleGoal goal = {inside, owed, home};

    for (uint32_t state = 0; state < search->states.count; state++)
        inside[state] = allowed->of[state] == allowed->of[home];
    witness.cycle_start = (int)witness.edges->len;
    while (goal.owed != 0) {
        witness_extend(&witness, search, inside, pays, &goal);
        goal.owed &= ~paid_by(g_array_index(witness.edges, Edge, witness.edges->len - 1).move);
    }
    if (witness_end(&witness) != home)
        witness_extend(&witness, search, inside, comes_home, &goal);
    return witness;
}

Witness fair_cycle(const Search *search, const Components *allowed, Fairness fairness)
{
    Digraph graph = search_graph(search);
    g_autofree unsigned *paid = g_new0(unsigned, allowed->count);

    for (uint32_t state = 0; state < graph.vertex_count; state++) {
        uint32_t component = allowed->of[state];
        if (component == NO_COMPONENT)
            continue;
        for (uint32_t edge = graph.first_edge[state]; edge < graph.first_edge[state + 1]; edge++)
            if (allowed->of[graph.targets[edge]] == component &&
                search_move(search, edge) < (unsigned)MOVE_BREAKS << PROPERTY_CRASH_FREE)
                paid[component] |= paid_by(search_move(search, edge));
    }
    for (uint32_t state = 0; state < graph.vertex_count; state++) {
        if (allowed->of[state] == NO_COMPONENT || paid[allowed->of[state]] == 0)
            continue;
        unsigned owed = owed_at(search, state, fairness);
        if ((owed & ~paid[allowed->of[state]]) == 0)
            return lasso(search, allowed, state, owed);
    }
    return (Witness){0};
}
