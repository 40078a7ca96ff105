#include "litmus/explore/buffers/buffer_moves.h"

#include "litmus/explore/buffers/buffer_state.h"
#include "litmus/explore/evaluate.h"

/* Sets of locations. */
typedef struct {
    uint64_t read, written;
} Footprint;

static bool conflict(Footprint left, Footprint right)
{
    return ((left.written & (right.read | right.written)) | (left.read & right.written)) != 0;
}

/* What a thread's instructions may yet touch. */
static Footprint code_reach(const BufferMachine *machine, const uint64_t *state, int thread)
{
    const Op *op = &machine->test->threads[thread].ops[core_of(machine, state, thread)->position];
    return (Footprint){op->may_read, op->may_write};
}

static Footprint buffer_reach(const BufferMachine *machine, const uint64_t *state, int thread)
{
    Footprint reach = {0, 0};
    for (int i = 0; i < pending_of(machine, state, thread); i++)
        reach.written |= bit(entry_location(buffer_of(machine, state, thread)[i]));
    return reach;
}

/* What the op itself does to memory, as far as any final state can tell. */
static Footprint op_reach(const BufferMachine *machine, const uint64_t *state, int thread,
                          const Op *op)
{
    if (!(op_reads(op) || op_writes(op)) || is_buffered(machine, op) ||
        (op->action == DO_LOAD && (op[1].live & bit(op->result)) == 0))
        return (Footprint){0, 0};
    int location =
        address_location(value_of(op->address, core_of(machine, state, thread)->variables));
    uint64_t touched = location == NONE ? UINT64_MAX : bit(location);
    return (Footprint){touched, op_writes(op) ? touched : 0};
}

static bool may_fail_spuriously(const Op *op)
{
    return op->action == DO_COMPARE_SWAP && op->weak;
}

static bool take_unnoticed_step(const BufferMachine *machine, uint64_t *state, int thread,
                                Footprint others)
{
    const Op *op = next_op(machine, state, thread);
    /* Stopping where a loop jumps back lets the search see that it has been there before. */
    if (op != NULL && !op_jumps_back(op, (int)core_of(machine, state, thread)->position) &&
        !may_fail_spuriously(op) && can_run(machine, state, thread, op) &&
        !conflict(op_reach(machine, state, thread, op), others)) {
        buffer_machine_step(machine, state, (Move){(uint16_t)thread, MOVE_RUN});
        return true;
    }
    const Entry *buffer = buffer_of(machine, state, thread);
    for (int i = 0; i < pending_of(machine, state, thread); i++) {
        if (!conflict((Footprint){0, bit(entry_location(buffer[i]))}, others) &&
            can_flush(machine, buffer, i)) {
            buffer_machine_step(machine, state,
                                (Move){(uint16_t)thread, (uint16_t)(MOVE_FLUSH + i)});
            return true;
        }
    }
    return false;
}

static void forget_dead_variables(const BufferMachine *machine, uint64_t *state, int thread)
{
    const ThreadCode *program = &machine->test->threads[thread];
    Core *core = core_of(machine, state, thread);
    uint64_t live = program->ops[core->position].live;
    for (int i = 0; i < program->variable_count; i++)
        core->variables[i] = live & bit(i) ? core->variables[i] : 0;
}

static Footprint thread_reach(const BufferMachine *machine, const uint64_t *state, int thread)
{
    Footprint reach = code_reach(machine, state, thread);
    reach.written |= buffer_reach(machine, state, thread).written;
    return reach;
}

static void settle(const BufferMachine *machine, uint64_t *state, int first)
{
    int threads = machine->test->thread_count;
    Footprint reaches[TEST_THREAD_LIMIT];
    for (int thread = 0; thread < threads; thread++)
        reaches[thread] = thread_reach(machine, state, thread);
    for (int thread = first, idle = 0; idle < threads;
         thread = thread + 1 < threads ? thread + 1 : 0) {
        idle++;
        if (next_op(machine, state, thread) == NULL && pending_of(machine, state, thread) == 0)
            continue;
        Footprint others = {0, 0};
        for (int other = 0; other < threads; other++) {
            others.read |= other == thread ? 0 : reaches[other].read;
            others.written |= other == thread ? 0 : reaches[other].written;
        }
        if (!take_unnoticed_step(machine, state, thread, others))
            continue;
        while (take_unnoticed_step(machine, state, thread, others))
            continue;
        forget_dead_variables(machine, state, thread);
        reaches[thread] = thread_reach(machine, state, thread);
        idle = 1;
    }
}

void start_and_settle(const BufferMachine *machine, uint64_t *state)
{
    buffer_machine_start(machine, state);
    settle(machine, state, 0);
}

void move_and_settle(const BufferMachine *machine, uint64_t *state, Move move)
{
    buffer_machine_step(machine, state, move);
    forget_dead_variables(machine, state, move.thread);
    settle(machine, state, move.thread);
}

/* Thread t's code is actor 2t, and its buffer 2t + 1. Sets of actors are bit masks. */
typedef struct {
    Footprint now[2 * TEST_THREAD_LIMIT], ever[2 * TEST_THREAD_LIMIT];
    uint64_t unfinished, enabled;
} Actors;

static void describe_actors(const BufferMachine *machine, const uint64_t *state, Actors *actors)
{
    actors->unfinished = actors->enabled = 0;
    for (int thread = 0; thread < machine->test->thread_count; thread++) {
        const Op *op = next_op(machine, state, thread);
        int code = 2 * thread;
        if (op != NULL) {
            actors->now[code] = op_reach(machine, state, thread, op);
            actors->ever[code] = code_reach(machine, state, thread);
            actors->unfinished |= bit(code);
            actors->enabled |= can_run(machine, state, thread, op) ? bit(code) : 0;
        }
        if (pending_of(machine, state, thread) > 0) {
            Footprint oldest = {0, bit(entry_location(buffer_of(machine, state, thread)[0]))};
            actors->ever[code + 1] = buffer_reach(machine, state, thread);
            actors->now[code + 1] = machine->model == MODEL_PSO ? actors->ever[code + 1] : oldest;
            actors->unfinished |= bit(code + 1);
            actors->enabled |= bit(code + 1);
        }
    }
}

/* Grows from `seed` until nothing outside could disturb a move inside, or unblock one. A thread's
 * code and its own buffer always commute. Returns the actors in it that can move. */
static uint64_t closed_set(const Actors *actors, int seed)
{
    uint64_t set = bit(seed);
    for (uint64_t examined = 0; examined != set;) {
        int actor = __builtin_ctzll(set & ~examined);
        examined |= bit(actor);
        if (!(actors->enabled & bit(actor))) {
            set |= bit(actor + 1);
            continue;
        }
        for (uint64_t rest = actors->unfinished & ~set & ~bit(actor ^ 1); rest != 0;
             rest &= rest - 1)
            if (conflict(actors->now[actor], actors->ever[__builtin_ctzll(rest)]))
                set |= rest & -rest;
    }
    return set & actors->enabled;
}

static bool has_at_most_two(uint64_t set)
{
    set &= set - 1;
    return (set & (set - 1)) == 0;
}

int moves_to_try(const BufferMachine *machine, const uint64_t *state, Move *moves)
{
    Actors actors;
    describe_actors(machine, state, &actors);
    uint64_t chosen = actors.enabled;
    for (uint64_t seeds = chosen; seeds != 0 && !has_at_most_two(chosen); seeds &= seeds - 1) {
        uint64_t set = closed_set(&actors, __builtin_ctzll(seeds));
        chosen = __builtin_popcountll(set) < __builtin_popcountll(chosen) ? set : chosen;
    }
    int count = 0;
    for (; chosen != 0; chosen &= chosen - 1) {
        int actor = __builtin_ctzll(chosen);
        uint16_t thread = (uint16_t)(actor / 2);
        if (actor % 2 == 0) {
            moves[count++] = (Move){thread, MOVE_RUN};
            if (may_fail_spuriously(next_op(machine, state, thread)))
                moves[count++] = (Move){thread, MOVE_FAIL_SPURIOUSLY};
            continue;
        }
        for (int i = 0; i < pending_of(machine, state, thread); i++)
            if (can_flush(machine, buffer_of(machine, state, thread), i))
                moves[count++] = (Move){thread, (uint16_t)(MOVE_FLUSH + i)};
    }
    return count;
}
