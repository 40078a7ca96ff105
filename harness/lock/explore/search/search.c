/* Explicit-state model checking, breadth first, with values found on the way: when a move would
 * write a value that the tables lack, they are made again with it and the search starts over.
 * Invariant: every state found is reachable in the model, and a complete search that is not cut
 * has found them all. */
#include "lock/explore/search/search.h"

#include "base/clock.h"
#include "base/units.h"
#include "lock/explore/search/frontier.h"

enum { LIVENESS_BYTES_A_STATE = 40, THREADING_BYTES_A_THREAD = 6 };

size_t search_bytes(const Search *search)
{
    size_t a_state = sizeof(uint32_t);

    if (search->plan.keeps_edges)
        a_state += LIVENESS_BYTES_A_STATE;
    if (search->symmetry != NULL)
        a_state += THREADING_BYTES_A_THREAD * (size_t)search->tables->threads;
    return key_set_bytes(&search->states) + search->states.count * a_state +
           sizeof(uint32_t) * (2 * (size_t)search->targets->len + search->renumberings->len);
}

static char *reason_to_give_up(const Search *search)
{
    const Budget *budget = &search->plan.budget;
    Formatted states = format_count(search->states.count);

    if (clock_seconds() > budget->deadline)
        return g_strdup_printf("the time limit of %s came after %s states; --timeout raises it",
                               format_duration(budget->seconds).text, states.text);
    if (search_bytes(search) >> 20 >= budget->megabytes)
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

/* Gives the states that still wait no moves, and marks them as cut, so that the graph is whole. */
static void close_graph(Search *search)
{
    const bool cut = true;

    for (uint32_t state = search->expanded; state < search->states.count; state++) {
        g_array_append_val(search->first_edge, search->targets->len);
        g_array_append_val(search->cut, cut);
    }
}

static void explore(Search *search)
{
    g_autoptr(Frontier) frontier = frontier_new(search);
    uint32_t last_useful = UINT32_MAX;

    while (search->expanded < MIN(search->states.count, last_useful) &&
           !(search->broken & search->plan.stop_at) && search->machine.refusal == NULL &&
           (search->gave_up = reason_to_give_up(search)) == NULL) {
        frontier_advance(frontier);
        /* It will be run again with the new values, so it goes on only to gather a few more. */
        if (search->tables_are_old && last_useful == UINT32_MAX)
            last_useful = search->expanded + search->expanded / 2 + 64;
    }
    search->complete = search->expanded == search->states.count;
    if (search->plan.keeps_edges)
        close_graph(search);
}

/* A counter whose first values all lead to the same behaviour may yet be compared with a limit. */
static bool doubts_frozen_slots(const ThreadTables *tables, const GArray *literals)
{
    bool doubts = false;
    for (const Slot *slot = tables->slots; slot < tables->slots + tables->slot_count; slot++)
        doubts |=
            slot->usage.frozen && slot->usage.read && variable_try_large(slot->variable, literals);
    return doubts;
}

static ThreadTables *current_tables(Automaton *automaton, const SearchPlan *plan)
{
    int value_bound = plan->config.keeps_variables ? KEEP_EVERY_VARIABLE : plan->config.values;

    while (automaton_complete(automaton)) {
        ThreadTables *tables = tables_new(automaton, &plan->variant, value_bound);
        if (tables == NULL || !doubts_frozen_slots(tables, automaton->literals))
            return tables;
        tables_free(tables);
    }
    return NULL;
}

static Search *search_once(Automaton *automaton, const SearchPlan *plan)
{
    Search *search = g_new(Search, 1);
    *search = (Search){.plan = *plan,
                       .automaton = automaton,
                       .parents = g_array_new(FALSE, TRUE, sizeof(uint32_t)),
                       .first_edge = g_array_new(FALSE, TRUE, sizeof(uint32_t)),
                       .targets = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
                       .moves = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
                       .renumberings = g_array_new(FALSE, FALSE, sizeof(Renumbering)),
                       .cut = g_array_new(FALSE, FALSE, sizeof(bool))};

    search->tables = current_tables(automaton, plan);
    if (search->tables != NULL && plan->config.entries > 0)
        tables_end_after_one_entry(search->tables);
    search->round_limit = automaton->round_limit;
    if (search->tables == NULL) {
        search->gave_up = g_strdup("the threads' own variables take too many values");
    } else if (!machine_init(&search->machine, search->tables, plan->config)) {
        search->gave_up =
            g_strdup_printf("%d variables are too many for this model", search->tables->slot_count);
    } else {
        search->symmetry = plan->uses_symmetry ? symmetry_of(&search->machine) : NULL;
        add_start(search);
        explore(search);
    }
    return search;
}

Search *search_run(Automaton *automaton, const SearchPlan *plan, GError **error)
{
    g_autoptr(Search) failing = NULL;

    for (;;) {
        g_autoptr(Search) search = search_once(automaton, plan);
        const Instruction *refusal = search->machine.refusal;
        if (refusal != NULL) {
            automaton_refuse(automaton, &refusal->event, refusal->site, error);
            return NULL;
        }
        /* A failure found with fewer values is real, even if more of them are too many. */
        if (search->gave_up != NULL && search->broken == 0 && failing != NULL) {
            failing->gave_up = g_steal_pointer(&search->gave_up);
            failing->complete = false;
            return g_steal_pointer(&failing);
        }
        if (!search->tables_are_old || search->gave_up != NULL)
            return g_steal_pointer(&search);
        if (search->broken != 0 && failing == NULL)
            failing = g_steal_pointer(&search);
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
    g_array_unref(search->renumberings);
    g_array_unref(search->cut);
    symmetry_free(search->symmetry);
    g_free(search->gave_up);
    g_free(search);
}

Digraph search_graph(const Search *search, unsigned hidden)
{
    g_assert(search->first_edge->len == search->states.count + 1);
    return (Digraph){search->states.count, (const uint32_t *)search->first_edge->data,
                     (const uint32_t *)search->targets->data, (const uint32_t *)search->moves->data,
                     hidden};
}
