/* The steps of the rc11 model, in the view-based operational semantics of Kang, Hur, Lahav,
 * Vafeiadis and Dreyer (POPL 2017), without promises.
 * Invariant: a thread's current view is at or past every store that it has read or made, and no
 * store comes between an update and the store that it read. */
#include "lock/explore/search/view_layout.h"

static uint64_t *current_view(const Views *views, PendingMove *pending)
{
    return &pending->state.words[views->current + (size_t)pending->thread];
}

static uint64_t *acquirable_view(const Views *views, PendingMove *pending)
{
    return &pending->state.words[views->acquirable + (size_t)pending->thread];
}

static int oldest_reachable(const Views *views, const State *state, int thread, int slot,
                            Order order)
{
    uint64_t view = state->words[views->current + (size_t)thread];
    if (order == ORDER_SEQ_CST)
        view |= state->words[views->global];
    return position_in(views, view, slot);
}

static void read_store(const Views *views, PendingMove *pending, int slot, int position,
                       Order order)
{
    uint64_t carried = pending->state.words[store_view(views, slot, position)];

    *current_view(views, pending) |= view_at(views, slot, position);
    *(order_acquires(order) ? current_view : acquirable_view)(views, pending) |= carried;
}

static void make_room(const Views *views, State *state, int slot, int position)
{
    History *history = history_of(views, state, slot);
    uint64_t field = field_of(views, slot);
    uint64_t from_here = field & ~view_at(views, slot, position - 1);
    unsigned before = (1U << position) - 1;

    for (size_t view = views->global; position < history->count && view < views->end; view++)
        state->words[view] |= (state->words[view] & from_here) << 1;
    for (int later = history->count++; later > position; later--) {
        history->values[later] = history->values[later - 1];
        state->words[store_view(views, slot, later)] =
            state->words[store_view(views, slot, later - 1)];
    }
    history->updated = (uint8_t)((history->updated & before) | (history->updated & ~before) << 1);
}

/* C11 has no store to part of a variable. It is taken as an update of the newest value. */
static bool is_partial(const Machine *machine, const Instruction *at)
{
    return at->event.size < machine->tables->slots[at->slot].variable->size;
}

/* Puts a store right after the one at `previous`. An update carries on that one's view. */
static void add_store(const Machine *machine, PendingMove *pending, const Instruction *at,
                      int previous, int value)
{
    const Views *views = machine->views;
    uint64_t *words = pending->state.words;
    History *history = history_of(views, &pending->state, at->slot);
    size_t released = views->released[pending->thread][at->slot];
    uint64_t carried = view_at(views, at->slot, previous + 1);

    g_assert(!(history->updated >> previous & 1) && history->count <= views->depth);
    pending->effects |= previous + 1 == history->count ? MOVE_APPENDS : 0;
    make_room(views, &pending->state, at->slot, previous + 1);
    history->values[previous + 1] = (uint8_t)value;
    *current_view(views, pending) |= carried;
    if (at->event.order == ORDER_SEQ_CST)
        words[views->global] |= carried;
    if (at->event.kind == EVENT_UPDATE || is_partial(machine, at)) {
        history->updated |= (uint8_t)(1U << previous);
        carried |= words[store_view(views, at->slot, previous)];
    }
    bool releases = order_releases(at->event.order);
    if (releases && released != 0)
        words[released] = *current_view(views, pending);
    words[store_view(views, at->slot, previous + 1)] =
        carried | (releases ? *current_view(views, pending) : words[released]);
    move_set_value(machine, pending, at->slot, history->values[history->count - 1]);
}

typedef struct {
    Machine *machine;
    const State *from;
    int thread;
    const Instruction *at;
    int position; /* of the store that is read, or followed */
    bool spurious;
} Choice;

static bool is_stale(const Choice *choice)
{
    const Views *views = choice->machine->views;
    return choice->position + 1 < history_of(views, choice->from, choice->at->slot)->count;
}

static void begin_access(const Choice *choice, PendingMove *pending)
{
    move_begin(choice->machine, pending, choice->from, choice->thread);
    pending->effects |= (unsigned)choice->at->slot << MOVE_SLOT_SHIFT |
                        (is_stale(choice) ? MOVE_STALE : 0) |
                        (choice->spurious ? MOVE_SPURIOUS : 0);
}

static void move_reading(const Choice *choice, Order order, uint32_t next, int written)
{
    Machine *machine = choice->machine;
    int slot = choice->at->slot;
    const History *history = history_of(machine->views, choice->from, slot);
    int value = history->values[choice->position];
    PendingMove pending;

    if (choice->position <
        oldest_reachable(machine->views, choice->from, choice->thread, slot, order))
        return;
    begin_access(choice, &pending);
    read_store(machine->views, &pending, slot, choice->position, order);
    if (written != VALUE_KEPT)
        add_store(machine, &pending, choice->at, choice->position, written);
    move_advance(machine, &pending, next, value, written, is_stale(choice));
    move_finish(machine, &pending, true);
}

static void move_storing(const Choice *choice, int old)
{
    Machine *machine = choice->machine;
    const Instruction *at = choice->at;
    int value = machine_apply(machine, tables_write(machine->tables, at->write), old);
    PendingMove pending;

    if (value == VALUE_UNKNOWN ||
        choice->position < oldest_reachable(machine->views, choice->from, choice->thread, at->slot,
                                            at->event.order))
        return;
    begin_access(choice, &pending);
    add_store(machine, &pending, at, choice->position, value);
    move_advance(machine, &pending, machine_next(machine, at, 0), 0, VALUE_KEPT, is_stale(choice));
    move_finish(machine, &pending, true);
}

static void moves_updating(const Choice *choice, int old, bool has_room)
{
    const Instruction *at = choice->at;
    uint32_t next = machine_next(choice->machine, at, old);
    int written = choice->machine->tables->written[machine_edge(choice->machine, at, old)];

    if (written == VALUE_KEPT) {
        /* A thread that blocks learns nothing from an old value, and comes back to this step. */
        if (!at->event.blocks || (at->event.blocks != BLOCKS_BRIEFLY && !is_stale(choice)))
            move_reading(choice, at->event.failure_order, next, VALUE_KEPT);
        return;
    }
    if (has_room && machine_update(choice->machine, at, old) != VALUE_UNKNOWN)
        move_reading(choice, at->event.order, next, written);
    Choice failing = *choice;
    failing.spurious = true;
    if (at->event.update == UPDATE_WEAK_CAS)
        move_reading(&failing, at->event.failure_order, at->spurious, VALUE_KEPT);
}

void views_access_moves(Machine *machine, const State *from, int thread)
{
    const Instruction *at = machine_at(machine, from, thread);
    const History *history = history_of(machine->views, from, at->slot);
    int oldest = oldest_reachable(machine->views, from, thread, at->slot, ORDER_RELAXED);
    Choice choice = {machine, from, thread, at, 0, false};

    /* Newest first, so that the shortest failure is also one with few stale reads. */
    for (choice.position = history->count - 1; choice.position >= oldest; choice.position--) {
        int old = history->values[choice.position];
        bool has_room = !(history->updated >> choice.position & 1);
        if (at->event.kind == EVENT_LOAD)
            move_reading(&choice, at->event.order, machine_next(machine, at, old), VALUE_KEPT);
        else if (at->event.kind == EVENT_UPDATE)
            moves_updating(&choice, old, has_room);
        else if (is_partial(machine, at) ? choice.position == history->count - 1 : has_room)
            move_storing(&choice, old);
    }
}

void views_fence(Machine *machine, PendingMove *pending, Order order)
{
    const Views *views = machine->views;
    uint64_t *current = current_view(views, pending);
    uint64_t *global = &pending->state.words[views->global];

    if (order_acquires(order))
        *current |= *acquirable_view(views, pending);
    /* The order of seq_cst fences limits what can be read, but is not happens-before. */
    if (order == ORDER_SEQ_CST) {
        *current |= *global;
        *global = *current & ~views->data_bits;
    }
    for (int slot = 0; order_releases(order) && slot < views->slots; slot++)
        if (views->released[pending->thread][slot] != 0)
            pending->state.words[views->released[pending->thread][slot]] = *current;
}

void views_end_section(const Machine *machine, PendingMove *pending, bool reads)
{
    const Views *views = machine->views;
    uint64_t section = reads ? SEES_DATA << (1 + pending->thread) : SEES_DATA;

    for (size_t view = views->global; view < views->end; view++)
        pending->state.words[view] &= ~section;
    *current_view(views, pending) |= section;
}

bool views_sees_data(const Machine *machine, const PendingMove *pending, bool reads)
{
    const Views *views = machine->views;
    uint64_t needed = reads ? SEES_DATA : views->data_bits;
    return (pending->state.words[views->current + (size_t)pending->thread] & needed) == needed;
}
