/* Counts the rounds of loops on the way to each node, and folds those past the limit.
 * Invariant: a node's `previous_round` is one of its ancestors, at the same site and address. */
#include "lock/explore/threads/rounds.h"

#include "base/hash.h"
#include "lock/explore/threads/acceleration.h"

enum {
    ACCELERATED_EVENTS = 1 << 18,
    UNACCELERATED_EVENTS = 1 << 15, /* for a limit that is not a likely one */
    SETTLING_ROUNDS = 4,
};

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

bool rounds_are_past_limit(const Automaton *automaton, const Node *node)
{
    int excess = node->history.rounds - automaton->round_limit;

    /* Only a round that ends as it began can be repeated, and a new reply takes one to settle. */
    return excess >= SETTLING_ROUNDS ||
           (excess >= 0 &&
            is_same_event(&node->event,
                          &automaton_node(automaton, node->history.previous_round)->event));
}

/* Once a call is enough, or a loop round this one would go on making nodes. */
static bool was_skipped(const Automaton *automaton, const Node *node)
{
    const NodeHistory *history = &node->history;
    while (history->skipped != node->site && history->parent != NO_NODE)
        history = &automaton_node(automaton, history->parent)->history;
    return history->skipped == node->site;
}

static LoopFate run_to_end(const Automaton *automaton, const Node *node, Suspended *suspended)
{
    g_autoptr(GArray) steps = last_round(automaton, node);
    g_autofree char *bytes = g_memdup2(suspended->bytes.start, suspended->bytes.size);
    Suspended start = {{bytes, suspended->bytes.size}, .event = &node->event};
    CountingLoop loop = {node->thread, steps, automaton->literals, suspended, ACCELERATED_EVENTS};
    LoopFate fate = loop_accelerate(&loop);

    if (fate != LOOP_NEVER_ENDS)
        return fate;
    *suspended = start;
    loop.events_left = UNACCELERATED_EVENTS;
    return loop_run(&loop) == LOOP_ENDS ? LOOP_ENDS : LOOP_NEVER_ENDS;
}

bool rounds_skip(Automaton *automaton, const Node *node, Suspended *suspended, Arrival *arrival)
{
    if (node->site->endless >> node->thread & 1)
        return false;
    if (arrival->skipped != NULL || was_skipped(automaton, node)) {
        automaton->skipped_twice = true;
        return false;
    }
    LoopFate fate = run_to_end(automaton, node, suspended);
    if (fate != LOOP_ENDS) {
        node->site->endless |= 1U << node->thread;
        automaton->counts_irregularly |= fate == LOOP_GOES_ON;
        return false;
    }
    arrival->skipped = node->site;
    return true;
}
