/* Counts the rounds of loops on the way to each node, and folds those past the limit.
 * Invariant: a node's `previous_round` is one of its ancestors, at the same site and address. */
#include "lock/explore/threads/rounds.h"

#include "base/hash.h"
#include "lock/explore/threads/acceleration.h"

enum {
    ACCELERATED_EVENTS = 1 << 18,
    UNACCELERATED_EVENTS = 1 << 15, /* for a limit that is not a likely one */
    SETTLING_ROUNDS = 4,
    BRIEF_ROUNDS = 4, /* a loop that ends this soon, as one over an array does, is not folded */
    /* Past these, an outer loop that cannot be accelerated is taken to repeat. */
    PASSES_A_ROUND = 16,
    SKIP_LIMIT = 32,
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
        /* The steps of one call of the library share their site. */
        if (earlier->site == node->site && earlier->event.address == node->event.address &&
            earlier->event.kind == node->event.kind &&
            earlier->event.update == node->event.update) {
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

static int skips_on_the_way(const Automaton *automaton, const Node *node)
{
    const NodeHistory *history = &node->history;
    int skips = 0;

    for (; history->parent != NO_NODE;
         history = &automaton_node(automaton, history->parent)->history)
        skips += history->skipped == node->site;
    return skips;
}

static LoopFate run_to_end(const Automaton *automaton, const Node *node, Suspended *suspended,
                           bool *is_brief)
{
    g_autoptr(GArray) steps = last_round(automaton, node);
    g_autofree char *bytes = g_memdup2(suspended->bytes.start, suspended->bytes.size);
    Suspended start = {{bytes, suspended->bytes.size}, .event = &node->event};
    CountingLoop loop = {node->thread, steps, automaton->literals, suspended, ACCELERATED_EVENTS};
    LoopFate fate = loop_accelerate(&loop);

    *is_brief = fate == LOOP_ENDS &&
                ACCELERATED_EVENTS - loop.events_left < BRIEF_ROUNDS * (long)steps->len;
    if (fate != LOOP_NEVER_ENDS)
        return fate;
    *suspended = start;
    loop.events_left = UNACCELERATED_EVENTS;
    return loop_run(&loop) == LOOP_ENDS ? LOOP_ENDS : LOOP_NEVER_ENDS;
}

static Fold lose_count(Automaton *automaton)
{
    automaton->skipped_often = true;
    return FOLD_REPEATS;
}

Fold rounds_fold(Automaton *automaton, const Node *node, Suspended *suspended)
{
    int excess = node->history.rounds - automaton->round_limit;
    bool is_brief = false;

    g_assert(excess >= 0);
    if (node->history.rounds >= PASSES_A_ROUND * MAX(automaton->round_limit, FIRST_ROUND_LIMIT))
        return lose_count(automaton);
    if (node->history.skipped != NULL)
        return FOLD_NOT;
    /* Only a round that ends as it began can be repeated, and a new reply takes one to settle. */
    if (!is_same_event(&node->event,
                       &automaton_node(automaton, node->history.previous_round)->event))
        return excess < SETTLING_ROUNDS ? FOLD_NOT : lose_count(automaton);
    if (node->site->endless >> node->thread & 1)
        return FOLD_REPEATS;
    if (skips_on_the_way(automaton, node) >= SKIP_LIMIT)
        return lose_count(automaton);
    LoopFate fate = run_to_end(automaton, node, suspended, &is_brief);
    if (fate == LOOP_ENDS)
        return is_brief ? FOLD_NOT : FOLD_SKIPS;
    node->site->endless |= 1U << node->thread;
    automaton->counts_irregularly |= fate == LOOP_GOES_ON;
    return FOLD_REPEATS;
}
