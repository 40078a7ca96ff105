#include "lock/explore/threads/rounds.h"

#include "base/hash.h"

enum { SKIPPED_EVENT_LIMIT = 1 << 18 };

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

bool rounds_skip(const Automaton *automaton, const Node *node, Suspended *suspended,
                 Arrival *arrival)
{
    if ((node->site->endless >> node->thread & 1) || arrival->skipped != NULL ||
        was_skipped(automaton, node))
        return false;

    g_autoptr(GArray) steps = last_round(automaton, node);
    for (guint i = 0; i < SKIPPED_EVENT_LIMIT; i++) {
        const RoundStep *step = &g_array_index(steps, RoundStep, i % steps->len);
        if (!is_same_event(suspended->event, step->event)) {
            arrival->skipped = node->site;
            return true;
        }
        *suspended = probe_resume(node->thread, suspended->bytes, step->reply);
    }
    node->site->endless |= 1U << node->thread;
    return false;
}
