/* Loop acceleration. A loop that counts its rounds is run on with the replies of its last round,
 * and if that does not end it, its counters are moved ahead to the limits that people write.
 * Invariant: a counter is moved only if every round so far has changed it by the same amount, and
 * has changed nothing else. */
#include "lock/explore/threads/rounds.h"

#include "base/hash.h"

enum {
    SKIPPED_EVENT_LIMIT = 1 << 18,
    ROUNDS_BEFORE_LIMIT = 2, /* where a counter is put, so that a test for equality is met too */
};

/* A saved thread is taken as an array of these, of which a counter is the one or the lower half. */
typedef uint32_t Cell;

typedef struct {
    const Event *event;
    Reply reply;
} RoundStep;

static uint64_t filter_bit(const Node *node)
{
    uint64_t hash = hash_mix((uintptr_t)node->site, (uintptr_t)node->event.address << 17);
    return UINT64_C(1) << hash % 64;
}

void rounds_count(const Automaton *automaton, Node *node, Arrival arrival)
{
    node->history = (NodeHistory){arrival.parent, arrival.reply, .previous_round = NO_NODE,
                                  .skipped = arrival.skipped};
    if (arrival.parent == NO_NODE)
        return;

    const Node *parent = automaton_node(automaton, arrival.parent);
    node->history.passed = parent->history.passed | filter_bit(parent);
    int index = node->history.passed & filter_bit(node) ? arrival.parent : NO_NODE;
    while (index != NO_NODE) {
        const Node *earlier = automaton_node(automaton, index);
        if (earlier->site == node->site && earlier->event.address == node->event.address) {
            node->history.previous_round = index;
            node->history.rounds = earlier->history.rounds + 1;
            return;
        }
        index = earlier->history.parent;
    }
}

static GArray *last_round(const Automaton *automaton, const Node *node)
{
    GArray *steps = g_array_new(FALSE, FALSE, sizeof(RoundStep));

    for (const NodeHistory *history = &node->history;;
         history = &automaton_node(automaton, history->parent)->history) {
        RoundStep step = {&automaton_node(automaton, history->parent)->event, history->reply};
        g_array_prepend_val(steps, step);
        if (history->parent == node->history.previous_round)
            return steps;
    }
}

static bool is_same_event(const Event *one, const Event *other)
{
    return one->kind == other->kind && one->pc == other->pc && one->address == other->address &&
           one->expected == other->expected;
}

/* Once a call is enough, or a loop round this one would go on making nodes. */
static bool was_skipped(const Automaton *automaton, const Node *node)
{
    const NodeHistory *history = &node->history;
    while (history->skipped != node->site && history->parent != NO_NODE)
        history = &automaton_node(automaton, history->parent)->history;
    return history->skipped == node->site;
}

typedef struct {
    int thread;
    const GArray *steps;
    Suspended *suspended;
    size_t cell_count;
    bool is_regular; /* each round changes each cell by the same amount */
} Loop;

/* False once the thread does something else. */
static bool run_rounds(const Loop *loop, guint rounds)
{
    for (guint i = 0; i < rounds * loop->steps->len; i++) {
        const RoundStep *step = &g_array_index(loop->steps, RoundStep, i % loop->steps->len);
        if (!is_same_event(loop->suspended->event, step->event))
            return false;
        *loop->suspended = probe_resume(loop->thread, loop->suspended->bytes, step->reply);
    }
    return is_same_event(loop->suspended->event, g_array_index(loop->steps, RoundStep, 0).event);
}

static Cell *copy_cells(const Loop *loop)
{
    return g_memdup2(loop->suspended->bytes.start, loop->suspended->bytes.size);
}

/* The next count above `count` that is a power of two, or a digit followed by zeros. */
static uint64_t next_round_number(uint64_t count)
{
    uint64_t power_of_two = 1;
    uint64_t unit = 1;

    while (power_of_two <= count)
        power_of_two *= 2;
    while (unit * 10 <= count)
        unit *= 10;
    return MIN(power_of_two, (count / unit + 1) * unit);
}

/* Rounds until a counter that falls gets to zero, or one that rises to a round number; or 0. */
static uint64_t rounds_to_limit(Cell value, int32_t stride)
{
    if (stride < 0)
        return value / (uint64_t)(-(int64_t)stride);
    uint64_t limit = next_round_number(value + (uint64_t)stride * (ROUNDS_BEFORE_LIMIT + 1));
    return limit > (uint64_t)UINT32_MAX + 1 ? 0 : (limit - value) / (uint64_t)stride;
}

/* Whether the loop ends near some limit, given how each cell changes in a round. */
static bool jump_to_end(const Loop *loop, const Cell *strides)
{
    for (uint64_t jumped = 0; jumped < UINT32_MAX;) {
        g_autofree Cell *cells = copy_cells(loop);
        uint64_t rounds = UINT64_MAX;
        for (size_t i = 0; i < loop->cell_count; i++) {
            uint64_t left = strides[i] != 0 ? rounds_to_limit(cells[i], (int32_t)strides[i]) : 0;
            rounds = left > ROUNDS_BEFORE_LIMIT ? MIN(rounds, left) : rounds;
        }
        if (rounds == UINT64_MAX)
            return false;
        for (size_t i = 0; i < loop->cell_count; i++)
            cells[i] += strides[i] * (Cell)(rounds - ROUNDS_BEFORE_LIMIT);
        loop->suspended->bytes.start = (char *)cells;
        if (!run_rounds(loop, 2 * ROUNDS_BEFORE_LIMIT + 1))
            return true;
        if (loop->suspended->bytes.size != loop->cell_count * sizeof(Cell))
            return false;
        jumped += rounds;
    }
    return false;
}

static bool run_to_end(Loop *loop)
{
    guint rounds = SKIPPED_EVENT_LIMIT / loop->steps->len;
    size_t size = loop->suspended->bytes.size;
    g_autofree Cell *first = copy_cells(loop);
    if (!run_rounds(loop, rounds))
        return true;
    if (loop->suspended->bytes.size != size)
        return false;
    g_autofree Cell *strides = copy_cells(loop);
    if (!run_rounds(loop, 1))
        return true;
    if (loop->suspended->bytes.size != size)
        return false;

    g_autofree Cell *last = copy_cells(loop);
    for (size_t i = 0; i < loop->cell_count; i++) {
        strides[i] = last[i] - strides[i];
        if (last[i] - first[i] != strides[i] * (rounds + 1))
            return false;
    }
    loop->is_regular = true;
    return jump_to_end(loop, strides);
}

bool rounds_skip(Automaton *automaton, const Node *node, Suspended *suspended, Arrival *arrival)
{
    if (node->site->endless >> node->thread & 1)
        return false;
    if (arrival->skipped != NULL || was_skipped(automaton, node)) {
        automaton->counts_irregularly = true;
        return false;
    }
    g_autoptr(GArray) steps = last_round(automaton, node);
    Loop loop = {node->thread, steps, suspended, suspended->bytes.size / sizeof(Cell), false};
    if (!run_to_end(&loop)) {
        node->site->endless |= 1U << node->thread;
        automaton->counts_irregularly |= !loop.is_regular;
        return false;
    }
    arrival->skipped = node->site;
    return true;
}
