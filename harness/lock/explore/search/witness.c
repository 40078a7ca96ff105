/* Turns numbered states back into steps, by making each state's moves again.
 * Invariant: the moves of a state are the same each time that they are made. */
#include "lock/explore/search/search.h"

Witness witness_to(const Search *search, uint32_t state)
{
    Witness witness = {g_array_new(FALSE, FALSE, sizeof(Edge)), -1, 0};

    g_assert(search->symmetry == NULL);
    while (state != 0) {
        Edge edge = {g_array_index(search->parents, uint32_t, state), state, ANY_MOVE};
        g_array_prepend_val(witness.edges, edge);
        state = edge.from;
    }
    return witness;
}

Witness witness_of_break(const Search *search, Property property)
{
    g_assert(search_breaks(search, property));
    Edge last = search->first_break[property];
    Witness witness = witness_to(search, last.from);

    g_array_append_val(witness.edges, last);
    witness.thread = (int)(last.move & MOVE_THREAD);
    return witness;
}

void witness_clear(Witness *witness)
{
    if (witness->edges != NULL)
        g_array_unref(g_steal_pointer(&witness->edges));
}

typedef struct {
    const Search *search;
    Machine machine;
    Edge wanted;
    GArray *steps; /* NULL once the edge is found */
} Replay;

static void keep_if_wanted(void *context, State *next, unsigned move)
{
    Replay *replay = context;
    const GArray *steps = replay->machine.steps;
    State packed;

    machine_pack(&replay->machine, next, packed.bytes);
    if (replay->steps != NULL &&
        (replay->wanted.move == ANY_MOVE ||
         (replay->wanted.move & ~(unsigned)MOVE_UNFAIR) == move) &&
        memcmp(&packed, key_set_at(&replay->search->states, replay->wanted.to),
               replay->machine.packed_size) == 0)
        g_array_append_vals(g_steal_pointer(&replay->steps), steps->data, steps->len);
}

void search_replay(const Search *search, Edge edge, GArray *steps)
{
    g_autoptr(GArray) of_move = g_array_new(FALSE, FALSE, sizeof(Step));
    Replay replay = {search, search->machine, edge, steps};
    State state;

    replay.machine.visit = keep_if_wanted;
    replay.machine.context = &replay;
    replay.machine.steps = of_move;
    machine_unpack(&replay.machine, key_set_at(&search->states, edge.from), &state);
    machine_moves(&replay.machine, &state);
    g_assert(replay.steps == NULL);
}

GArray *witness_steps(const Search *search, const Witness *witness, int *cycle_start)
{
    GArray *steps = g_array_new(FALSE, FALSE, sizeof(Step));

    if (cycle_start != NULL)
        *cycle_start = -1;
    for (guint i = 0; i < witness->edges->len; i++) {
        if (cycle_start != NULL && (int)i == witness->cycle_start)
            *cycle_start = (int)steps->len;
        search_replay(search, g_array_index(witness->edges, Edge, i), steps);
    }
    return steps;
}
