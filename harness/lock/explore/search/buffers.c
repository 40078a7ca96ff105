/* The store-buffer machines of x86-TSO (Owens, Sarkar and Sewell) and of SPARC's PSO.
 * Invariant: a buffer's entries are in program order with no gaps, and no store reaches memory
 * ahead of an earlier one to its variable, or of a barrier. */
#include "lock/explore/search/buffers.h"

/* Marks an entry that, with all before it, must reach memory ahead of those after it. */
enum { BARRIER = 1 << 15 };

static size_t start_of(const Machine *machine, int thread)
{
    return (size_t)machine->tables->threads + (size_t)(thread * machine->buffer_size);
}

static int length_of(const Machine *machine, const uint16_t *buffer)
{
    int length = 0;
    while (length < machine->buffer_size && buffer[length] != 0)
        length++;
    return length;
}

static const Write *write_in(const Machine *machine, uint16_t entry)
{
    return tables_write(machine->tables, entry & (BARRIER - 1));
}

bool buffer_is_empty(const Machine *machine, const void *state, int thread)
{
    const uint8_t *oldest = (const uint8_t *)state + sizeof(uint16_t) * start_of(machine, thread);
    return machine->buffer_size == 0 || (oldest[0] | oldest[1]) == 0;
}

unsigned buffer_write(const Machine *machine, const State *state, int thread, int position)
{
    const uint16_t *buffer = state->halves + start_of(machine, thread);
    return position < machine->buffer_size ? buffer[position] & (BARRIER - 1U) : 0;
}

void buffers_rename(const Machine *machine, State *state, int one, int other,
                    const uint16_t *renamed_writes)
{
    uint16_t *all = state->halves + start_of(machine, 0);
    uint16_t *first = state->halves + start_of(machine, one);
    uint16_t *second = state->halves + start_of(machine, other);

    for (int i = 0; i < machine->tables->threads * machine->buffer_size; i++)
        all[i] = (uint16_t)(renamed_writes[all[i] & (BARRIER - 1)] | (all[i] & BARRIER));
    for (int i = 0; i < machine->buffer_size; i++) {
        uint16_t entry = first[i];
        first[i] = second[i];
        second[i] = entry;
    }
}

bool buffer_push(Machine *machine, PendingMove *pending, unsigned write)
{
    uint16_t *buffer = pending->state.halves + start_of(machine, pending->thread);
    int length = length_of(machine, buffer);

    if (length == machine->buffer_size) {
        machine->reached[BOUND_STORE_BUFFER] = true;
        return false;
    }
    buffer[length] = (uint16_t)write;
    return true;
}

void buffer_release(const Machine *machine, PendingMove *pending)
{
    uint16_t *buffer = pending->state.halves + start_of(machine, pending->thread);
    int length = length_of(machine, buffer);

    if (machine->stores == STORES_BUFFERED_BY_LOCATION && length > 0)
        buffer[length - 1] |= BARRIER;
}

int buffer_read(Machine *machine, const PendingMove *pending, int slot)
{
    const uint16_t *buffer = pending->state.halves + start_of(machine, pending->thread);
    int value = machine_value(machine, &pending->state, slot);

    for (int i = 0; i < machine->buffer_size && buffer[i] != 0 && value != VALUE_UNKNOWN; i++)
        if (write_in(machine, buffer[i])->slot == slot)
            value = machine_apply(machine, write_in(machine, buffer[i]), value);
    return value;
}

static bool holds_slot(const Machine *machine, const uint16_t *buffer, int length, int slot)
{
    for (int i = 0; i < length && buffer[i] != 0; i++)
        if (write_in(machine, buffer[i])->slot == slot)
            return true;
    return false;
}

bool buffers_hide(const Machine *machine, const PendingMove *pending, int slot)
{
    for (int other = 0; other < machine->tables->threads; other++)
        if (other != pending->thread &&
            holds_slot(machine, pending->state.halves + start_of(machine, other),
                       machine->buffer_size, slot))
            return true;
    return false;
}

static void flush(Machine *machine, const State *from, int thread, int position)
{
    PendingMove pending;
    move_begin(machine, &pending, from, thread);
    uint16_t *buffer = pending.state.halves + start_of(machine, thread);
    uint16_t entry = buffer[position];
    const Write *write = write_in(machine, entry);

    if (write->slot >= 0) {
        int value = machine_apply(machine, write, machine_value(machine, from, write->slot));
        if (value == VALUE_UNKNOWN)
            return;
        move_set_value(machine, &pending, write->slot, value);
    }
    if (position > 0)
        buffer[position - 1] |= entry & BARRIER;
    else
        pending.effects |= MOVE_FLUSHES_OLDEST;
    for (; position + 1 < machine->buffer_size; position++)
        buffer[position] = buffer[position + 1];
    buffer[position] = 0;
    pending.effects |= MOVE_FLUSHES;
    if (machine->steps != NULL) {
        Step step = {.thread = thread, .write = entry & (BARRIER - 1U), .after = pending.state};
        g_array_append_val(machine->steps, step);
    }
    move_finish(machine, &pending, false);
}

void buffer_flush_moves(Machine *machine, const State *from, int thread)
{
    const uint16_t *buffer = from->halves + start_of(machine, thread);

    for (int i = 0; i < machine->buffer_size && buffer[i] != 0; i++) {
        if (!holds_slot(machine, buffer, i, write_in(machine, buffer[i])->slot))
            flush(machine, from, thread, i);
        if (machine->stores == STORES_BUFFERED_BY_THREAD || (buffer[i] & BARRIER))
            break;
    }
}
