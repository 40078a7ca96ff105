/* The parts of a BufferMachine's state, and which steps they permit. */
#pragma once

#include "litmus/explore/buffers/buffer_machine.h"

typedef struct {
    uint64_t tag; /* packed, to keep states small: see entry_for */
    uint64_t value;
} Entry;

typedef struct {
    uint64_t position, pending;
    uint64_t variables[];
} Core;

/* The stores up to an entry with this mark reach memory before those after it. */
enum { TAG_BARRIER = 1, TAG_PLACE_SHIFT = 1, TAG_OP_SHIFT = 15 };

static inline Entry entry_for(uint64_t position, uint64_t address, uint64_t value)
{
    int place = address_offset(address) * LOCATION_LIMIT + address_location(address);
    return (Entry){position << TAG_OP_SHIFT | (uint64_t)place << TAG_PLACE_SHIFT, value};
}

static inline int entry_location(Entry entry)
{
    return (int)(entry.tag >> TAG_PLACE_SHIFT) % LOCATION_LIMIT;
}

static inline uint64_t entry_address(Entry entry)
{
    uint64_t offset = (entry.tag >> TAG_PLACE_SHIFT) / LOCATION_LIMIT % LOCATION_SIZE_LIMIT;
    return location_address(entry_location(entry)) + offset;
}

static inline Core *core_of(const BufferMachine *machine, const uint64_t *state, int thread)
{
    return (Core *)(state + machine->starts[thread]);
}

static inline Entry *buffer_of(const BufferMachine *machine, const uint64_t *state, int thread)
{
    Core *core = core_of(machine, state, thread);
    return (Entry *)(core->variables + machine->test->threads[thread].variable_count);
}

static inline const Op *next_op(const BufferMachine *machine, const uint64_t *state, int thread)
{
    const ThreadCode *program = &machine->test->threads[thread];
    uint64_t position = core_of(machine, state, thread)->position;
    return position < (uint64_t)program->op_count ? &program->ops[position] : NULL;
}

static inline int pending_of(const BufferMachine *machine, const uint64_t *state, int thread)
{
    return (int)core_of(machine, state, thread)->pending;
}

static inline bool is_buffered(const BufferMachine *machine, const Op *op)
{
    return op->action == DO_STORE && op->order != ORDER_SEQ_CST && machine->model != MODEL_SC;
}

static inline bool can_run(const BufferMachine *machine, const uint64_t *state, int thread,
                           const Op *op)
{
    int pending = pending_of(machine, state, thread);
    if (is_buffered(machine, op)) {
        machine->verdict->bounded |= pending == machine->capacities[thread];
        return pending < machine->capacities[thread];
    }
    bool drains = op_writes(op) || (op->action == DO_FENCE && op->order == ORDER_SEQ_CST);
    return !drains || pending == 0;
}

static inline bool can_flush(const BufferMachine *machine, const Entry *buffer, int index)
{
    for (int i = 0; i < index; i++)
        if (machine->model != MODEL_PSO || (buffer[i].tag & TAG_BARRIER) ||
            entry_address(buffer[i]) / 8 == entry_address(buffer[index]) / 8)
            return false;
    return true;
}
