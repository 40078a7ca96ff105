#include "lock/explore/search/search.h"

#include "base/clock.h"
#include "base/units.h"

enum {
    BATCH = 16,
    STATES_BETWEEN_CHECKS = 1 << 10,
    LIVENESS_BYTES_A_STATE = 32, /* taken later, and so counted now */
};

typedef struct {
    uint32_t from;
    uint32_t hash;
    unsigned move;
} QueuedMove;

/* Moves wait here while the parts of the hash table that they need are fetched. */
typedef struct {
    Search *search;
    uint32_t from;
    uint32_t edge_count;
    size_t count;
    QueuedMove moves[BATCH];
    uint8_t states[(BATCH + 1) * sizeof(State)];
} Batch;

static void take_move(Search *search, QueuedMove queued, const uint8_t *packed)
{
    unsigned move = queued.move;
    uint32_t to = key_set_add_hashed(&search->states, packed, queued.hash);

    if (to == search->parents->len)
        g_array_append_val(search->parents, queued.from);
    if (search->plan.keeps_edges) {
        g_array_append_val(search->targets, to);
        g_array_append_vals(search->moves, &(uint16_t){(uint16_t)move}, 1);
    }
    if (move & MOVE_ENTERS)
        search->entered |= 1U << (move & MOVE_THREAD);
    for (int property = 0; move >= MOVE_BREAKS && property < SAFETY_COUNT; property++) {
        unsigned bit = (unsigned)MOVE_BREAKS << property;
        if (move & bit & ~search->broken)
            search->first_break[property] = (Edge){queued.from, to, move};
        search->broken |= move & bit;
    }
}

static void take_batch(Batch *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        take_move(batch->search, batch->moves[i],
                  batch->states + i * batch->search->states.key_size);
    batch->count = 0;
}

static void visit(void *context, const State *next, unsigned move)
{
    Batch *batch = context;
    Search *search = batch->search;
    uint8_t *packed = batch->states + batch->count * search->states.key_size;

    machine_pack(&search->machine, next, packed);
    batch->moves[batch->count++] =
        (QueuedMove){batch->from, key_set_prefetch(&search->states, packed), move};
    batch->edge_count++;
    if (batch->count == BATCH)
        take_batch(batch);
}

static size_t bytes_used(const Search *search)
{
    size_t a_state = sizeof(uint32_t) + (search->plan.keeps_edges ? LIVENESS_BYTES_A_STATE : 0);
    return key_set_bytes(&search->states) + search->states.count * a_state +
           search->targets->len * (sizeof(uint32_t) + sizeof(uint16_t));
}

static char *reason_to_give_up(const Search *search)
{
    const Budget *budget = &search->plan.budget;
    Formatted states = format_count(search->states.count);

    if (clock_seconds() > budget->deadline)
        return g_strdup_printf("the time limit of %s came after %s states; --timeout raises it",
                               format_duration(budget->seconds).text, states.text);
    if (bytes_used(search) >> 20 >= budget->megabytes)
        return g_strdup_printf(
            "the memory limit of %zu MB came after %s states; --memory raises it",
            budget->megabytes, states.text);
    if ((budget->states != 0 && search->states.count > budget->states) ||
        MAX(search->states.count, search->targets->len) > UINT32_MAX / 8)
        return g_strdup_printf("there are more than %s states", states.text);
    return NULL;
}

static void add_start(Search *search)
{
    State state;
    State packed;

    machine_start(&search->machine, &state);
    machine_pack(&search->machine, &state, packed.bytes);
    key_set_init(&search->states, search->machine.packed_size);
    key_set_add(&search->states, &packed);
    g_array_set_size(search->parents, 1);
    g_array_set_size(search->first_edge, 1);
}

static void explore(Search *search)
{
    Machine *machine = &search->machine;
    g_autofree Batch *batch = g_new0(Batch, 1);
    uint32_t last_useful = UINT32_MAX;
    State state;

    batch->search = search;
    machine->visit = visit;
    machine->context = batch;
    for (; batch->from < search->states.count; batch->from++) {
        if (batch->from % STATES_BETWEEN_CHECKS == 0)
            search->gave_up = reason_to_give_up(search);
        if (search->gave_up || machine->refusal || (search->broken & search->plan.stop_at) ||
            batch->from > last_useful)
            break;
        machine_unpack(machine, key_set_at(&search->states, batch->from), &state);
        machine_moves(machine, &state);
        if (search->plan.keeps_edges) {
            g_array_append_val(search->first_edge, batch->edge_count);
            g_array_append_val(search->cut, machine->cut);
        }
        /* It will be run again with the new values, so it goes on only to gather a few more. */
        if (machine->new_values && last_useful == UINT32_MAX)
            last_useful = batch->from + batch->from / 2 + 64;
        if (batch->from + 1 == search->states.count)
            take_batch(batch);
    }
    take_batch(batch);
    search->complete = batch->from == search->states.count;
}

/* A counter whose first values steer nothing may yet be compared with a limit. */
static bool doubts_frozen_slots(const ThreadTables *tables)
{
    bool doubts = false;
    for (const Slot *slot = tables->slots; slot < tables->slots + tables->slot_count; slot++)
        doubts |= slot->usage.frozen && slot->usage.read && variable_try_large(slot->variable);
    return doubts;
}

static ThreadTables *current_tables(Automaton *automaton, const SearchPlan *plan)
{
    while (automaton_complete(automaton)) {
        ThreadTables *tables = tables_new(automaton, &plan->variant, plan->config.values);
        if (tables == NULL || !doubts_frozen_slots(tables))
            return tables;
        tables_free(tables);
    }
    return NULL;
}

static Search *search_once(Automaton *automaton, const SearchPlan *plan)
{
    Search *search = g_new(Search, 1);
    *search = (Search){.plan = *plan,
                       .parents = g_array_new(FALSE, TRUE, sizeof(uint32_t)),
                       .first_edge = g_array_new(FALSE, TRUE, sizeof(uint32_t)),
                       .targets = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
                       .moves = g_array_new(FALSE, FALSE, sizeof(uint16_t)),
                       .cut = g_array_new(FALSE, FALSE, sizeof(bool))};

    search->tables = current_tables(automaton, plan);
    if (search->tables == NULL) {
        search->gave_up = g_strdup("the threads' own variables take too many values");
    } else if (!machine_init(&search->machine, search->tables, plan->config)) {
        search->gave_up =
            g_strdup_printf("%d variables are too many for this model", search->tables->slot_count);
    } else {
        add_start(search);
        explore(search);
    }
    return search;
}

Search *search_run(Automaton *automaton, const SearchPlan *plan, GError **error)
{
    for (;;) {
        g_autoptr(Search) search = search_once(automaton, plan);
        const Instruction *refusal = search->machine.refusal;
        if (refusal != NULL) {
            automaton_refuse(automaton, &refusal->event, refusal->line, error);
            return NULL;
        }
        if (!search->machine.new_values || search->gave_up != NULL)
            return g_steal_pointer(&search);
    }
}

void search_free(Search *search)
{
    if (search == NULL)
        return;
    machine_clear(&search->machine);
    tables_free(search->tables);
    key_set_clear(&search->states);
    g_array_unref(search->parents);
    g_array_unref(search->first_edge);
    g_array_unref(search->targets);
    g_array_unref(search->moves);
    g_array_unref(search->cut);
    g_free(search->gave_up);
    g_free(search);
}

Digraph search_graph(const Search *search)
{
    return (Digraph){search->first_edge->len - 1, (const uint32_t *)search->first_edge->data,
                     (const uint32_t *)search->targets->data};
}

Witness witness_to(const Search *search, uint32_t state)
{
    Witness witness = {g_array_new(FALSE, FALSE, sizeof(Edge)), -1, 0};

    while (state != 0) {
        Edge edge = {g_array_index(search->parents, uint32_t, state), state, ANY_MOVE};
        g_array_prepend_val(witness.edges, edge);
        state = edge.from;
    }
    return witness;
}

Witness witness_of_break(const Search *search, Property property)
{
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

static void keep_if_wanted(void *context, const State *next, unsigned move)
{
    Replay *replay = context;
    const GArray *steps = replay->machine.steps;
    State packed;

    machine_pack(&replay->machine, next, packed.bytes);
    if (replay->steps != NULL && (replay->wanted.move == ANY_MOVE || replay->wanted.move == move) &&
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
}
