/* What each kind of step does, and how steps are joined into moves (Lipton's reduction).
 * Invariant: only the first step of a move touches what another thread can see; the rest commute
 * with every other thread's steps, so no behaviour is lost by taking them at once. */
#include "lock/explore/search/buffers.h"
#include "lock/explore/search/views.h"

/* Ends a move inside an endless loop of steps that nobody else could notice. */
enum { STEPS_IN_A_MOVE = 256 };

/* Each of the functions that take a step returns false, having changed nothing, if it cannot. */

static bool take_plain_step(Machine *machine, PendingMove *pending, const Instruction *at)
{
    move_advance(machine, pending, machine_next(machine, at, 0), 0, VALUE_KEPT, false);
    return true;
}

static bool request(Machine *machine, PendingMove *pending, const Instruction *at)
{
    pending->effects |= MOVE_REQUESTS;
    return take_plain_step(machine, pending, at);
}

static bool enter(Machine *machine, PendingMove *pending, const Instruction *at)
{
    bool reads = at->way == WAY_READ_LOCK;
    bool stale = machine->views != NULL ? !views_sees_data(machine, pending, reads)
                                        : buffers_hide(machine, pending, -1);

    pending->effects |= MOVE_ENTERS | (stale ? MOVE_BREAKS << PROPERTY_PROTECTS_DATA : 0);
    for (int thread = 0; thread < machine->tables->threads; thread++) {
        const Instruction *other = machine_at(machine, &pending->state, thread);
        if (other->phase == PHASE_INSIDE && reads && other->way == WAY_READ_LOCK)
            pending->effects |= MOVE_JOINS_READER;
        else if (other->phase == PHASE_INSIDE)
            pending->effects |= MOVE_BREAKS << PROPERTY_EXCLUSION | MOVE_BREAKS
                                                                        << PROPERTY_PROTECTS_DATA;
    }
    move_advance(machine, pending, machine_next(machine, at, 0), 0, VALUE_KEPT, stale);
    return true;
}

static bool leave(Machine *machine, PendingMove *pending, const Instruction *at)
{
    bool reads = at->way == WAY_READ_LOCK;

    if (!reads && machine->buffer_size > 0 && !buffer_push(machine, pending, WRITE_OF_DATA))
        return false;
    if (machine->views != NULL)
        views_end_section(machine, pending, reads);
    return take_plain_step(machine, pending, at);
}

static bool load(Machine *machine, PendingMove *pending, const Instruction *at)
{
    int value = buffer_read(machine, pending, at->slot);
    if (value == VALUE_UNKNOWN)
        return false;
    bool stale = machine->steps != NULL && buffers_hide(machine, pending, at->slot);
    move_advance(machine, pending, machine_next(machine, at, value), value, VALUE_KEPT, stale);
    return true;
}

static bool store(Machine *machine, PendingMove *pending, const Instruction *at)
{
    const Write *write = tables_write(machine->tables, at->write);
    bool drains = at->event.order == ORDER_SEQ_CST;
    bool buffered = at->shared && !drains && machine->buffer_size > 0;

    if (drains && !buffer_is_empty(machine, &pending->state, pending->thread))
        return false;
    int value = machine_apply(machine, write, machine_value(machine, &pending->state, at->slot));
    if (value == VALUE_UNKNOWN)
        return false;
    /* A barrier left before a full buffer is where this store will put it anyway. */
    if (order_releases(at->event.order))
        buffer_release(machine, pending);
    if (buffered && !buffer_push(machine, pending, at->write))
        return false;
    if (!buffered)
        move_set_value(machine, pending, at->slot, value);
    return take_plain_step(machine, pending, at);
}

static bool update(Machine *machine, PendingMove *pending, const Instruction *at)
{
    if (!buffer_is_empty(machine, &pending->state, pending->thread))
        return false;
    int old = machine_value(machine, &pending->state, at->slot);
    int written = machine_update(machine, at, old);
    /* With no step to take in the meantime, it gets through in every fair cycle. */
    if (written == VALUE_UNKNOWN || (written == VALUE_KEPT && at->event.blocks == BLOCKS_BRIEFLY))
        return false;
    if (written != VALUE_KEPT)
        move_set_value(machine, pending, at->slot, written);
    move_advance(machine, pending, machine_next(machine, at, old), old, written, false);
    return true;
}

static bool fence(Machine *machine, PendingMove *pending, const Instruction *at)
{
    bool drains = at->event.kind == EVENT_DRAIN || at->event.order == ORDER_SEQ_CST;

    if (drains && !buffer_is_empty(machine, &pending->state, pending->thread))
        return false;
    if (machine->views != NULL)
        views_fence(machine, pending, at->event.order);
    else if (order_releases(at->event.order))
        buffer_release(machine, pending);
    return take_plain_step(machine, pending, at);
}

static bool idle(Machine *machine, PendingMove *pending, G_GNUC_UNUSED const Instruction *at)
{
    move_advance(machine, pending, pending->state.halves[pending->thread], 0, VALUE_KEPT, false);
    return true;
}

static bool crash(Machine *machine, PendingMove *pending, const Instruction *at)
{
    pending->effects |= MOVE_BREAKS << PROPERTY_CRASH_FREE;
    machine->cut = true;
    return idle(machine, pending, at);
}

static bool stop(Machine *machine, G_GNUC_UNUSED PendingMove *pending, const Instruction *at)
{
    machine->cut = true;
    if (at->event.kind == EVENT_REFUSED)
        machine->refusal = at;
    else if (at->event.kind == EVENT_OUT_OF_NODES)
        machine->reached[BOUND_ALLOCATIONS] = true;
    else if (at->event.kind == EVENT_BOUND)
        machine->library_bound = at;
    else
        machine->long_run = at;
    return false;
}

static bool (*const TAKE_STEP[EVENT_KIND_COUNT])(Machine *, PendingMove *, const Instruction *) = {
    [EVENT_REQUEST] = request, [EVENT_ENTER] = enter,       [EVENT_LEAVE] = leave,
    [EVENT_LOAD] = load,       [EVENT_STORE] = store,       [EVENT_UPDATE] = update,
    [EVENT_FENCE] = fence,     [EVENT_DRAIN] = fence,       [EVENT_FENCE_POINT] = fence,
    [EVENT_LONG_RUN] = stop,   [EVENT_IDLE] = idle,         [EVENT_CRASH] = crash,
    [EVENT_REFUSED] = stop,    [EVENT_OUT_OF_NODES] = stop, [EVENT_BOUND] = stop,
};

/* How many ways the thread can go on whatever it reads, if that is more than one; or else 0. */
static int choices_at(const Instruction *at)
{
    if (at->event.kind != EVENT_REQUEST)
        return event_choices(&at->event);
    return request_way_count(&at->event) > 1 ? request_way_count(&at->event) : 0;
}

static bool is_unnoticed(const Machine *machine, const Instruction *at, bool after_shared_access)
{
    const Event *event = &at->event;

    /* Entering counts from the last access of lock(), so that overtaking is counted in full. */
    if (event->kind == EVENT_ENTER && after_shared_access)
        return true;
    if (machine->config.single_steps)
        return false;
    if (at->dangling != NULL || (event->kind == EVENT_UPDATE && event->update == UPDATE_WEAK_CAS))
        return false;
    if (event_accesses(event))
        return !at->shared || (event->kind == EVENT_STORE && event->order != ORDER_SEQ_CST &&
                               machine->buffer_size > 0);
    if (event->kind == EVENT_REQUEST || event->kind == EVENT_ENTER)
        return !machine->config.keeps_outside && choices_at(at) == 0;
    return TAKE_STEP[event->kind] == fence &&
           (machine->views == NULL || event->order != ORDER_SEQ_CST);
}

void move_finish(Machine *machine, PendingMove *pending, bool after_shared_access)
{
    for (int steps = 0; steps < STEPS_IN_A_MOVE; steps++) {
        const Instruction *at = machine_at(machine, &pending->state, pending->thread);
        if (!is_unnoticed(machine, at, after_shared_access) ||
            !TAKE_STEP[at->event.kind](machine, pending, at))
            break;
        after_shared_access &= at->event.kind != EVENT_STORE || !at->shared;
    }
    if (machine->views != NULL)
        views_settle(machine, &pending->state);
    machine->visit(machine->context, &pending->state, pending->effects);
}

static void choice_moves(Machine *machine, const State *from, int thread)
{
    const Instruction *at = machine_at(machine, from, thread);
    PendingMove pending;

    machine->reached[BOUND_RANDOM] |= at->event.kind == EVENT_RANDOM;
    machine->reached[BOUND_CLOCK] |= probe_limits_clock(&at->event);
    for (int choice = 0; choice < choices_at(at); choice++) {
        move_begin(machine, &pending, from, thread);
        pending.effects |= at->event.kind == EVENT_REQUEST ? MOVE_REQUESTS : 0;
        move_advance(machine, &pending, machine_next(machine, at, choice), choice, VALUE_KEPT,
                     false);
        move_finish(machine, &pending, false);
    }
}

/* The move in which a weak compare-and-swap that would succeed fails for no reason. */
static void spurious_move(Machine *machine, const State *from, int thread)
{
    const Instruction *at = machine_at(machine, from, thread);
    PendingMove pending;

    if (at->event.kind != EVENT_UPDATE || at->event.update != UPDATE_WEAK_CAS ||
        !buffer_is_empty(machine, from, thread))
        return;
    int old = machine_value(machine, from, at->slot);
    if (machine->tables->written[machine_edge(machine, at, old)] == VALUE_KEPT)
        return;
    move_begin(machine, &pending, from, thread);
    pending.effects |= MOVE_SPURIOUS;
    move_advance(machine, &pending, at->spurious, old, VALUE_KEPT, false);
    move_finish(machine, &pending, at->shared);
}

static bool stays_outside(const Machine *machine, const State *from, const Instruction *at)
{
    int called = 0;

    if (machine->config.entries == 0 || at->phase != PHASE_OUTSIDE)
        return false;
    for (int thread = 0; thread < machine->tables->threads; thread++)
        called += machine_at(machine, from, thread)->event.kind != EVENT_REQUEST;
    return at->event.kind == EVENT_FINISH || called >= machine->config.entries;
}

static void dangling_move(Machine *machine, const State *from, const Instruction *at)
{
    PendingMove pending;

    move_begin(machine, &pending, from, at->thread);
    machine->cut = true;
    if (machine->steps != NULL)
        g_array_append_vals(machine->steps,
                            &(Step){at->thread, at->dangling, .after = pending.state}, 1);
    machine->visit(machine->context, &pending.state,
                   pending.effects | MOVE_STEPS | MOVE_BREAKS << PROPERTY_CRASH_FREE);
}

static void step_moves(Machine *machine, const State *from, int thread)
{
    const Instruction *at = machine_at(machine, from, thread);
    PendingMove pending;

    if (at->dangling != NULL &&
        event_marks_phase(&machine_at(machine, from, at->stack_owner)->event)) {
        dangling_move(machine, from, at);
    } else if (choices_at(at) > 0) {
        choice_moves(machine, from, thread);
    } else if (at->shared && machine->views != NULL) {
        views_access_moves(machine, from, thread);
    } else {
        g_assert(TAKE_STEP[at->event.kind] != NULL);
        move_begin(machine, &pending, from, thread);
        if (TAKE_STEP[at->event.kind](machine, &pending, at))
            move_finish(machine, &pending, at->shared);
        spurious_move(machine, from, thread);
    }
}

void machine_moves(Machine *machine, const State *from)
{
    machine->cut = false;
    for (int thread = 0; thread < machine->tables->threads; thread++) {
        if (!stays_outside(machine, from, machine_at(machine, from, thread)))
            step_moves(machine, from, thread);
        buffer_flush_moves(machine, from, thread);
    }
}
