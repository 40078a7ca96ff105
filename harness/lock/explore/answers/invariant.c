/* Runs the compiled expression on each state, answering its loads from that state's memory.
 * Invariant: the expression only reads, so states with equal memory need it run once. */
#include "lock/explore/answers/invariant.h"

#include "lock/explore/task.h"

enum { READ_LIMIT = 100000 };

/* Memory as it is at `origin`, and then in a state of a search from there, if one is given. */
typedef struct {
    const Origin *origin;
    const Search *search;
    const State *state;
} MemoryImage;

static WideValue read_from(MemoryImage memory, const char *address, uint64_t size)
{
    const Search *search = memory.search;
    WideValue value = origin_peek(memory.origin, address, size);

    for (int slot = 0; search != NULL && slot < search->tables->slot_count; slot++) {
        const SharedVariable *variable = search->tables->slots[slot].variable;
        WideValue whole = variable->values[machine_value(&search->machine, memory.state, slot)];
        for (uint64_t byte = 0; byte < size; byte++) {
            uintptr_t offset = (uintptr_t)address + byte - (uintptr_t)variable->address;
            if (offset < variable->size)
                poke((char *)&value + byte, 1, (uint64_t)(whole >> (8 * offset)));
        }
    }
    return value;
}

/* An expression that crashes in a state, as by following a null pointer, is not true there. */
static bool evaluate(MemoryImage memory, bool *is_true, GError **error)
{
    Suspended running = probe_start_function(0, INVARIANT_FUNCTION);

    for (int reads = 0; running.event->kind == EVENT_LOAD && reads < READ_LIMIT; reads++) {
        const Event *load = running.event;
        uint64_t size = load->access == ACCESS_ATOMIC ? load->size : MIN(load->size, sizeof size);
        WideValue value = read_from(memory, load->address, size);
        running = probe_resume(0, running.bytes,
                               (Reply){(uint64_t)value, size, .high = (uint64_t)(value >> 64)});
    }
    *is_true = running.event->kind == EVENT_FINISH && (int)running.event->operand != 0;
    if (running.event->kind == EVENT_FINISH || running.event->kind == EVENT_CRASH)
        return true;
    return fail(error, "--invariant must only read the lock's variables, but this one %s",
                event_accesses(running.event) && running.event->kind != EVENT_LOAD
                    ? "writes one; did you mean == for =?"
                    : "does more");
}

static bool find_false_state(const Search *search, Witness *against, GError **error)
{
    KeySet memories;
    State state;
    bool evaluated = true;
    bool is_true = true;

    key_set_init(&memories, (size_t)search->tables->slot_count + 1);
    for (uint32_t number = 0; evaluated && is_true && number < search->states.count; number++) {
        uint32_t known = memories.count;
        machine_unpack(&search->machine, key_set_at(&search->states, number), &state);
        state.bytes[search->machine.packed_size] = 0; /* a key cannot be empty */
        if (key_set_add(&memories, state.bytes + search->machine.values_at) == known)
            evaluated =
                evaluate((MemoryImage){search->automaton->origin, search, &state}, &is_true, error);
        if (evaluated && !is_true)
            *against = witness_to(search, number);
    }
    key_set_clear(&memories);
    return evaluated;
}

Search *search_invariant(Automaton *automaton, SearchPlan plan, Witness *against, GError **error)
{
    g_assert(model_row(plan.config.model)->stores == STORES_AT_ONCE);
    plan.config.single_steps = plan.config.keeps_variables = true;
    plan.keeps_edges = false;
    plan.stop_at = 0;
    g_autoptr(Search) search = search_run(automaton, &plan, error);

    if (search == NULL || (search->states.count > 0 && !find_false_state(search, against, error)))
        return NULL;
    return g_steal_pointer(&search);
}

bool breaks_invariant(const Origin *origin)
{
    bool is_true = true;
    return evaluate((MemoryImage){.origin = origin}, &is_true, NULL) && !is_true;
}
