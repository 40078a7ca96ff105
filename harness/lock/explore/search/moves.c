/* What each kind of step does, and how steps are joined into moves. */
#include "lock/explore/search/buffers.h"
#include "lock/explore/search/views.h"

/* Ends a move inside an endless loop of steps that nobody else could notice. */
enum { STEPS_IN_A_MOVE = 256 };

/* Each of the functions that take a step returns false, having changed nothing, if it cannot. */

static bool take_plain_step(Machine *machine, Turn *turn, const Instruction *at)
{
    turn_advance(machine, turn, machine_next(machine, at, 0), 0, VALUE_KEPT, false);
    return true;
}

static bool enter(Machine *machine, Turn *turn, const Instruction *at)
{
    bool overlaps = false;
    for (int other = 0; other < machine->program->threads; other++)
        overlaps |= machine_at(machine, &turn->state, other)->phase == PHASE_INSIDE;
    bool stale =
        machine->views != NULL ? !views_sees_data(machine, turn) : buffers_hide(machine, turn, -1);

    turn->move |= MOVE_ENTERS;
    if (overlaps)
        turn->move |= MOVE_BREAKS << PROPERTY_EXCLUSION;
    if (overlaps || stale)
        turn->move |= MOVE_BREAKS << PROPERTY_PROTECTS_DATA;
    turn_advance(machine, turn, machine_next(machine, at, 0), 0, VALUE_KEPT, stale);
    return true;
}

static bool leave(Machine *machine, Turn *turn, const Instruction *at)
{
    if (machine->buffer_size > 0 && !buffer_push(machine, turn, WRITE_OF_DATA))
        return false;
    if (machine->views != NULL)
        views_write_data(machine, turn);
    return take_plain_step(machine, turn, at);
}

static bool load(Machine *machine, Turn *turn, const Instruction *at)
{
    int value = buffer_read(machine, turn, at->slot);
    if (value == VALUE_UNKNOWN)
        return false;
    bool stale = machine->steps != NULL && buffers_hide(machine, turn, at->slot);
    turn_advance(machine, turn, machine_next(machine, at, value), value, VALUE_KEPT, stale);
    return true;
}

static bool store(Machine *machine, Turn *turn, const Instruction *at)
{
    const Write *write = program_write(machine->program, at->write);
    bool drains = at->event.order == ORDER_SEQ_CST;
    bool buffered = at->shared && !drains && machine->buffer_size > 0;

    if (drains && !buffer_is_empty(machine, &turn->state, turn->thread))
        return false;
    int value = machine_apply(machine, write, machine_value(machine, &turn->state, at->slot));
    if (value == VALUE_UNKNOWN)
        return false;
    /* A barrier left before a full buffer is where this store will put it anyway. */
    if (order_releases(at->event.order))
        buffer_release(machine, turn);
    if (buffered && !buffer_push(machine, turn, at->write))
        return false;
    if (!buffered)
        turn_set_value(machine, turn, at->slot, value);
    return take_plain_step(machine, turn, at);
}

static bool update(Machine *machine, Turn *turn, const Instruction *at)
{
    if (!buffer_is_empty(machine, &turn->state, turn->thread))
        return false;
    int old = machine_value(machine, &turn->state, at->slot);
    int written = machine_update(machine, at, old);
    if (written == VALUE_UNKNOWN)
        return false;
    if (written != VALUE_KEPT)
        turn_set_value(machine, turn, at->slot, written);
    turn_advance(machine, turn, machine_next(machine, at, old), old, written, false);
    return true;
}

static bool fence(Machine *machine, Turn *turn, const Instruction *at)
{
    bool drains = at->event.kind == EVENT_DRAIN || at->event.order == ORDER_SEQ_CST;

    if (drains && !buffer_is_empty(machine, &turn->state, turn->thread))
        return false;
    if (machine->views != NULL)
        views_fence(machine, turn, at->event.order);
    else if (order_releases(at->event.order))
        buffer_release(machine, turn);
    return take_plain_step(machine, turn, at);
}

static bool idle(Machine *machine, Turn *turn, G_GNUC_UNUSED const Instruction *at)
{
    turn_advance(machine, turn, turn->state.halves[turn->thread], 0, VALUE_KEPT, false);
    return true;
}

static bool crash(Machine *machine, Turn *turn, const Instruction *at)
{
    turn->move |= MOVE_BREAKS << PROPERTY_CRASH_FREE;
    machine->cut = true;
    return idle(machine, turn, at);
}

static bool stop(Machine *machine, G_GNUC_UNUSED Turn *turn, const Instruction *at)
{
    machine->cut = true;
    if (at->event.kind == EVENT_REFUSED)
        machine->refusal = at;
    else if (at->event.kind == EVENT_OUT_OF_NODES)
        machine->reached[BOUND_ALLOCATIONS] = true;
    else if (machine->steps == NULL)
        machine->new_values = *at->reached = true;
    return false;
}

static bool (*const TAKE_STEP[])(Machine *, Turn *, const Instruction *) = {
    [EVENT_REQUEST] = take_plain_step,
    [EVENT_ENTER] = enter,
    [EVENT_LEAVE] = leave,
    [EVENT_LOAD] = load,
    [EVENT_STORE] = store,
    [EVENT_UPDATE] = update,
    [EVENT_FENCE] = fence,
    [EVENT_DRAIN] = fence,
    [EVENT_FENCE_POINT] = fence,
    [EVENT_LONG_RUN] = stop,
    [EVENT_IDLE] = idle,
    [EVENT_CRASH] = crash,
    [EVENT_REFUSED] = stop,
    [EVENT_OUT_OF_NODES] = stop,
};

static bool is_unnoticed(const Machine *machine, const Instruction *at, bool after_shared_access)
{
    const Event *event = &at->event;

    /* Entering counts from the last access of lock(), so that overtaking is counted in full. */
    if (event->kind == EVENT_ENTER && after_shared_access)
        return true;
    if (machine->rules.single_steps || event->kind == EVENT_LEAVE || event->kind >= EVENT_RANDOM)
        return false;
    if (event->kind < EVENT_LEAVE)
        return !machine->rules.keeps_outside;
    if (!event_accesses(event))
        return machine->views == NULL || event->order != ORDER_SEQ_CST;
    return !at->shared || (event->kind == EVENT_STORE && event->order != ORDER_SEQ_CST &&
                           machine->buffer_size > 0);
}

void turn_finish(Machine *machine, Turn *turn, bool after_shared_access)
{
    for (int steps = 0; steps < STEPS_IN_A_MOVE; steps++) {
        const Instruction *at = machine_at(machine, &turn->state, turn->thread);
        if (!is_unnoticed(machine, at, after_shared_access) ||
            !TAKE_STEP[at->event.kind](machine, turn, at))
            break;
        after_shared_access &= at->event.kind != EVENT_STORE || !at->shared;
    }
    if (machine->views != NULL)
        views_settle(machine, &turn->state);
    machine->visit(machine->context, &turn->state, turn->move);
}

static void random_moves(Machine *machine, const State *from, int thread)
{
    const Instruction *at = machine_at(machine, from, thread);
    Turn turn;

    machine->reached[BOUND_RANDOM] = true;
    for (int choice = 0; choice < RANDOM_CHOICES; choice++) {
        turn_begin(machine, &turn, from, thread);
        turn_advance(machine, &turn, machine_next(machine, at, choice), choice, VALUE_KEPT, false);
        turn_finish(machine, &turn, false);
    }
}

void machine_moves(Machine *machine, const State *from)
{
    Turn turn;

    machine->cut = false;
    for (int thread = 0; thread < machine->program->threads; thread++) {
        const Instruction *at = machine_at(machine, from, thread);
        if (at->event.kind == EVENT_RANDOM) {
            random_moves(machine, from, thread);
        } else if (at->shared && machine->views != NULL) {
            views_access_moves(machine, from, thread);
        } else {
            turn_begin(machine, &turn, from, thread);
            if (TAKE_STEP[at->event.kind](machine, &turn, at))
                turn_finish(machine, &turn, at->shared);
        }
        buffer_flush_moves(machine, from, thread);
    }
}
