/* Longest paths over the condensation of the graph in which one thread is busy, paired with the set
 * of threads that have had their turn in the current round.
 * Invariant: components are taken from the last to the first, so the rounds that can follow each
 * successor are known when a component is reached. */
#include "lock/explore/search/fair_rounds.h"

typedef struct {
    const Search *search;
    Digraph graph;
    Components busy;
    unsigned everyone;
    uint8_t (*rounds)[1 << FAIR_ROUNDS_THREAD_LIMIT]; /* by component, and by who has had a turn */
} RoundCount;

/* A bit for each thread that has its turn in a move from `state`. */
static unsigned turns_in(const Search *search, uint32_t state, unsigned move)
{
    const Instruction *at = search_at(search, state, (int)(move & MOVE_THREAD));
    bool tests = at->waits || (at->phase == PHASE_LEAVING && event_reads(&at->event));
    unsigned turns =
        (tests && (move & MOVE_STEPS)) || (move & MOVE_ENTERS) ? 1U << (move & MOVE_THREAD) : 0;

    for (int thread = 0; thread < search->tables->threads; thread++)
        turns |= search_at(search, state, thread)->phase == PHASE_OUTSIDE ? 1U << thread : 0;
    return turns;
}

/* Takes in the edges that leave the state's component, and returns the turns of the others. */
static unsigned follow_edges(const RoundCount *count, uint32_t state)
{
    uint8_t *rounds = count->rounds[count->busy.of[state]];
    unsigned inner = 0;

    for (uint32_t edge = count->graph.first_edge[state]; edge < count->graph.first_edge[state + 1];
         edge++) {
        uint32_t next = count->busy.of[count->graph.targets[edge]];
        unsigned move = search_move(count->search, edge);
        unsigned turns = turns_in(count->search, state, move);
        if (next == count->busy.of[state]) {
            inner |= turns | 1U << (move & MOVE_THREAD);
            continue;
        }
        for (unsigned had = 0; next != NO_COMPONENT && had <= count->everyone; had++) {
            bool ends = (move & MOVE_ENTERS) && (had | turns) == count->everyone;
            unsigned after = ends ? count->rounds[next][0] + 1U : count->rounds[next][had | turns];
            rounds[had] = (uint8_t)MAX(rounds[had], MIN(after, UINT8_MAX));
        }
    }
    return inner;
}

static uint32_t most_rounds_of(const Search *search, int thread)
{
    g_autofree bool *is_busy = g_new(bool, search->states.count);
    RoundCount count = {search, search_graph(search, 0),
                        .everyone = (1U << search->tables->threads) - 1};
    const Components *busy = &count.busy;
    uint32_t most = 0;

    for (uint32_t state = 0; state < search->states.count; state++) {
        Phase phase = search_at(search, state, thread)->phase;
        is_busy[state] = phase == PHASE_TRYING || phase == PHASE_LEAVING;
    }
    count.busy = components_of(&count.graph, is_busy);
    count.rounds = g_malloc0_n(busy->count, sizeof *count.rounds);
    for (uint32_t member = 0; member < busy->member_count;) {
        uint32_t component = busy->of[busy->members[member]];
        unsigned inner = 0;
        for (; member < busy->member_count && busy->of[busy->members[member]] == component;
             member++)
            inner |= follow_edges(&count, busy->members[member]);
        for (unsigned had = 0; had <= count.everyone; had++)
            count.rounds[component][had] = count.rounds[component][had | inner];
        most = MAX(most, count.rounds[component][0]);
    }
    g_free(count.rounds);
    components_clear(&count.busy);
    return most;
}

uint32_t most_fair_rounds(const Search *search)
{
    uint32_t most = 0;

    g_assert(search->complete && search->tables->threads <= FAIR_ROUNDS_THREAD_LIMIT);
    for (int thread = 0; thread < search->tables->threads; thread++)
        most = MAX(most, most_rounds_of(search, thread));
    return most;
}
