/* Lays out a state, and holds what every model's moves share.
 * Invariant: bytes of a state that are not in use are zero, so equal states pack to equal bytes. */
#include "lock/explore/search/machine.h"

#include "lock/explore/search/views.h"

bool machine_init(Machine *machine, const ThreadTables *tables, MachineConfig config)
{
    StoreVisibility stores = model_row(config.model)->stores;
    bool buffered = stores == STORES_BUFFERED_BY_THREAD || stores == STORES_BUFFERED_BY_LOCATION;

    g_assert(model_runs_code(config.model));
    *machine = (Machine){tables, config, stores, .buffer_size = buffered ? config.buffer : 0};
    machine->values_at = sizeof(uint16_t) * (size_t)(tables->threads * (1 + machine->buffer_size));
    machine->packed_size = machine->values_at + (size_t)tables->slot_count;
    machine->word_count = (machine->packed_size + sizeof(uint64_t) - 1) / sizeof(uint64_t);
    if (stores == STORES_BY_HAPPENS_BEFORE && !views_init(machine))
        return false;
    return machine->word_count < STATE_WORDS;
}

void machine_clear(Machine *machine)
{
    views_free(g_steal_pointer(&machine->views));
}

void machine_start(const Machine *machine, State *state)
{
    memset(state, 0, sizeof *state);
    memcpy(state, machine->tables->starts, sizeof(uint16_t) * (size_t)machine->tables->threads);
    if (machine->views != NULL)
        views_start(machine, state);
}

void machine_pack(const Machine *machine, const State *state, uint8_t *packed)
{
    if (machine->views != NULL)
        views_pack(machine, state, packed);
    else
        memcpy(packed, state, machine->packed_size);
}

void machine_unpack(const Machine *machine, const uint8_t *packed, State *state)
{
    memset(state, 0, machine->word_count * sizeof(uint64_t));
    if (machine->views != NULL)
        views_unpack(machine, packed, state);
    else
        memcpy(state, packed, machine->packed_size);
}

static int unknown_value(Machine *machine, const Slot *slot, WideValue value)
{
    machine->cut = true;
    if (machine->missing != NULL)
        g_array_append_vals(machine->missing, &(MissingValue){slot->variable, value}, 1);
    return VALUE_UNKNOWN;
}

int machine_apply(Machine *machine, const Write *write, int old)
{
    if (write->value != VALUE_UNKNOWN)
        return write->value;
    const Slot *slot = &machine->tables->slots[write->slot];
    WideValue value = (slot->variable->values[old] & ~write->mask) | write->bits;
    int index = slot_find(slot, value);
    return index != VALUE_UNKNOWN ? index : unknown_value(machine, slot, value);
}

int machine_update(Machine *machine, const Instruction *update, int old)
{
    int written = machine->tables->written[machine_edge(machine, update, old)];
    if (written != VALUE_UNKNOWN)
        return written;
    const Slot *slot = &machine->tables->slots[update->slot];
    WideValue value = 0;
    variable_update(slot->variable, &update->event, slot->variable->values[old], &value);
    return unknown_value(machine, slot, value);
}

void move_begin(const Machine *machine, PendingMove *pending, const State *from, int thread)
{
    pending->thread = thread;
    pending->effects = (unsigned)thread;
    memcpy(&pending->state, from, machine->word_count * sizeof(uint64_t));
    if (machine->steps != NULL)
        g_array_set_size(machine->steps, 0);
}

void move_set_value(const Machine *machine, PendingMove *pending, int slot, int value)
{
    if (slot < machine->tables->shared_count &&
        machine_value(machine, &pending->state, slot) != value)
        pending->effects |= MOVE_CHANGES_MEMORY;
    pending->state.bytes[machine->values_at + (size_t)slot] = (uint8_t)value;
}

void move_advance(Machine *machine, PendingMove *pending, uint32_t next, int read, int written,
                  bool stale)
{
    const Instruction *done = machine_at(machine, &pending->state, pending->thread);

    pending->state.halves[pending->thread] = (uint16_t)next;
    pending->effects |= MOVE_STEPS;
    machine->reached[BOUND_LOOP_ROUNDS] |= done->folded;
    if (machine->steps != NULL) {
        Step step = {pending->thread, done, 0, read, written, stale, pending->state};
        g_array_append_val(machine->steps, step);
    }
}
