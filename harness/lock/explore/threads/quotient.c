/* Bisimulation quotient, by partition refinement on signatures (Blom and Orzan).
 * Invariant: two nodes of one class make the same event at the same line and, for each reply, go
 * on to nodes of one class. */
#include "lock/explore/threads/quotient.h"

#include "base/hash.h"
#include "base/key_set.h"

enum { UNRESOLVED = -1, ON_PATH = -2 };

static int node_count(const Quotient *quotient)
{
    return (int)quotient->automaton->nodes->len;
}

static void note_usages(Quotient *quotient, int value_bound)
{
    for (int i = 0; i < node_count(quotient); i++) {
        const Node *node = automaton_node(quotient->automaton, i);
        if (!event_accesses(&node->event))
            continue;
        Usage *usage = &quotient->usages[node->variable];
        usage->threads |= (uint8_t)(1U << node->thread);
        usage->read |= event_reads(&node->event);
        usage->written |= node->event.kind != EVENT_LOAD;
    }
    for (guint i = 0; i < quotient->automaton->variables->len; i++) {
        const SharedVariable *variable = quotient->automaton->variables->pdata[i];
        Usage *usage = &quotient->usages[i];
        bool is_idle_counter = variable->value_count >= value_bound && !variable->affects_threads;
        usage->frozen = value_bound != KEEP_EVERY_VARIABLE && (!usage->read || is_idle_counter);
    }
}

static bool does_nothing(const Quotient *quotient, const Variant *variant, int index)
{
    const Event *event = &quotient->events[index];
    const Node *node = automaton_node(quotient->automaton, index);

    if (node->folded)
        return false;
    if (event->kind == EVENT_LONG_RUN)
        return node->reached;
    if (event->kind == EVENT_FENCE_POINT)
        return variant->edit == NULL;
    if (event->kind == EVENT_FENCE)
        return event->order == ORDER_RELAXED;
    return event->kind == EVENT_LOAD && !quotient->usages[node->variable].written;
}

static void step_over_from(Quotient *quotient, const Variant *variant, int start)
{
    int *stands_for = quotient->stands_for;
    int end = start;

    while (stands_for[end] == UNRESOLVED && does_nothing(quotient, variant, end)) {
        stands_for[end] = ON_PATH;
        end = automaton_node(quotient->automaton, end)->next[0];
    }
    if (stands_for[end] == ON_PATH)
        quotient->events[end] = (Event){.kind = EVENT_IDLE};
    int target = stands_for[end] >= 0 ? stands_for[end] : end;
    for (int at = start; stands_for[at] == ON_PATH;
         at = automaton_node(quotient->automaton, at)->next[0])
        stands_for[at] = target;
    stands_for[target] = target;
}

static uint64_t label_of(const Quotient *quotient, int index)
{
    const Node *node = automaton_node(quotient->automaton, index);
    Event event = quotient->events[index];

    if (event_accesses(&event) && quotient->usages[node->variable].frozen)
        event.operand = 0;
    if (event.kind == EVENT_LONG_RUN)
        event.operand = (uint64_t)index;
    event.pc = NULL; /* a compiler may copy code, and the line is what a reader sees */
    const int place[] = {node->site->line, (int)g_str_hash(node->site->file != NULL ? node->site->file : ""),        node->site->depth,
                         node->thread,     (int)node->progress.phase, (int)node->progress.way};
    return hash_mix(hash_bytes(&event, sizeof event), hash_bytes(place, sizeof place) << 1);
}

static uint64_t signature_of(const Quotient *quotient, int index)
{
    const Node *node = automaton_node(quotient->automaton, index);
    uint64_t signature = hash_mix(UINT32_MAX, quotient->class_of[index]);

    for (int edge = 0; edge < node->edge_count; edge++)
        signature = hash_mix(signature, quotient_class(quotient, node->next[edge]));
    if (node->spurious != NO_NODE)
        signature = hash_mix(signature, quotient_class(quotient, node->spurious));
    return signature;
}

/* Nodes are told apart by 64-bit hashes. At 10^5 nodes, one pass in 10^9 would confuse two. */
static void classify(Quotient *quotient, uint64_t (*describe)(const Quotient *, int))
{
    uint32_t *class_of = g_new(uint32_t, (size_t)node_count(quotient));
    KeySet classes;

    key_set_init(&classes, sizeof(uint64_t));
    for (int i = 0; i < node_count(quotient); i++)
        if (quotient->stands_for[i] == i)
            class_of[i] = key_set_add(&classes, &(uint64_t){describe(quotient, i)});
    g_free(quotient->class_of);
    quotient->class_of = class_of;
    quotient->class_count = classes.count;
    key_set_clear(&classes);
}

static void refine(Quotient *quotient)
{
    uint32_t before = 0;

    classify(quotient, label_of);
    while (before != quotient->class_count) {
        before = quotient->class_count;
        classify(quotient, signature_of);
    }
}

/* Thaws each variable from which some node reads a value that changes what it does next. */
static bool thaw(Quotient *quotient)
{
    bool thawed = false;

    for (int i = 0; i < node_count(quotient); i++) {
        const Node *node = automaton_node(quotient->automaton, i);
        if (!event_reads(&node->event) || !quotient->usages[node->variable].frozen)
            continue;
        for (int edge = 1; edge < node->edge_count; edge++) {
            if (quotient_class(quotient, node->next[edge]) !=
                quotient_class(quotient, *node->next)) {
                quotient->usages[node->variable].frozen = false;
                automaton_variable(quotient->automaton, node)->affects_threads = true;
                thawed = true;
            }
        }
    }
    return thawed;
}

Quotient quotient_of(const Automaton *automaton, const Variant *variant, int value_bound)
{
    Quotient quotient = {.automaton = automaton,
                         .events = g_new(Event, automaton->nodes->len),
                         .usages = g_new0(Usage, automaton->variables->len),
                         .stands_for = g_new(int, automaton->nodes->len)};

    for (int i = 0; i < node_count(&quotient); i++) {
        quotient.events[i] = variant_event(variant, automaton_node(automaton, i));
        quotient.stands_for[i] = UNRESOLVED;
    }
    note_usages(&quotient, value_bound);
    for (int i = 0; i < node_count(&quotient); i++)
        step_over_from(&quotient, variant, i);
    do
        refine(&quotient);
    while (thaw(&quotient));
    return quotient;
}

void quotient_clear(Quotient *quotient)
{
    g_free(quotient->events);
    g_free(quotient->usages);
    g_free(quotient->stands_for);
    g_free(quotient->class_of);
}
