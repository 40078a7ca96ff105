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
        event.operand = event.operand_high = 0;
    if (event.kind == EVENT_LONG_RUN)
        event.operand = (uint64_t)index;
    event.pc = NULL; /* a compiler may copy code, and the line is what a reader sees */
    const int place[] = {node->site->line,
                         (int)g_str_hash(node->site->file != NULL ? node->site->file : ""),
                         node->site->depth,
                         node->thread,
                         (int)node->progress.phase,
                         (int)node->progress.way};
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
static void classify_by_label(Quotient *quotient)
{
    KeySet classes;

    key_set_init(&classes, sizeof(uint64_t));
    for (int i = 0; i < node_count(quotient); i++)
        if (quotient->stands_for[i] == i)
            quotient->class_of[i] = key_set_add(&classes, &(uint64_t){label_of(quotient, i)});
    quotient->class_count = classes.count;
    key_set_clear(&classes);
}

/* Only a node whose successor has changed class is looked at again, so that a loop of a thousand
 * rounds does not cost a thousand passes over every node. */
typedef struct {
    Quotient *quotient;
    GSList **predecessors; /* by node */
    GArray *suspects;      /* nodes */
    bool *is_suspect;
    uint32_t *cleared; /* by class: how many of its members are not suspects */
} Refinement;

static void suspect(Refinement *refinement, int node)
{
    if (refinement->is_suspect[node])
        return;
    refinement->is_suspect[node] = true;
    refinement->cleared[refinement->quotient->class_of[node]]--;
    g_array_append_val(refinement->suspects, node);
}

static void link_to_successors(Refinement *refinement, int index)
{
    const Node *node = automaton_node(refinement->quotient->automaton, index);

    for (int edge = 0; edge < node->edge_count + (node->spurious != NO_NODE); edge++) {
        int next = edge < node->edge_count ? node->next[edge] : node->spurious;
        GSList **list = &refinement->predecessors[refinement->quotient->stands_for[next]];
        if (*list == NULL || GPOINTER_TO_INT((*list)->data) != index)
            *list = g_slist_prepend(*list, GINT_TO_POINTER(index));
    }
}

/* A suspect leads to a new class, and so differs from every member of its own that is not one. A
 * class with no such member passes its number to its first suspects. */
static void split_classes(Refinement *refinement)
{
    Quotient *quotient = refinement->quotient;
    g_autoptr(GArray) suspects = refinement->suspects;
    const int *nodes = (const int *)suspects->data;
    g_autofree uint32_t *group_of = g_new(uint32_t, suspects->len);
    g_autofree uint32_t *class_of_group = g_new(uint32_t, suspects->len);
    uint32_t first_new = quotient->class_count;
    uint32_t groups = 0;
    KeySet signatures;

    key_set_init(&signatures, sizeof(uint64_t));
    for (guint i = 0; i < suspects->len; i++)
        group_of[i] = key_set_add(&signatures, &(uint64_t){signature_of(quotient, nodes[i])});
    key_set_clear(&signatures);
    for (guint i = 0; i < suspects->len; i++) {
        uint32_t *class = &quotient->class_of[nodes[i]];
        if (group_of[i] == groups)
            class_of_group[groups++] =
                refinement->cleared[*class] == 0 ? *class : quotient->class_count++;
        *class = class_of_group[group_of[i]];
        refinement->cleared[*class]++;
        refinement->is_suspect[nodes[i]] = false;
    }
    refinement->suspects = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < suspects->len; i++)
        for (const GSList *link = refinement->predecessors[nodes[i]];
             link != NULL && quotient->class_of[nodes[i]] >= first_new; link = link->next)
            suspect(refinement, GPOINTER_TO_INT(link->data));
}

static void refine(Quotient *quotient)
{
    size_t count = (size_t)node_count(quotient);
    g_autofree GSList **predecessors = g_new0(GSList *, count);
    g_autofree bool *is_suspect = g_new0(bool, count);
    g_autofree uint32_t *cleared = g_new0(uint32_t, count);
    Refinement refinement = {quotient, predecessors, g_array_new(FALSE, FALSE, sizeof(int)),
                             is_suspect, cleared};

    classify_by_label(quotient);
    for (int i = 0; i < (int)count; i++) {
        if (quotient->stands_for[i] != i)
            continue;
        cleared[quotient->class_of[i]]++;
        suspect(&refinement, i);
        link_to_successors(&refinement, i);
    }
    while (refinement.suspects->len > 0)
        split_classes(&refinement);
    g_array_unref(refinement.suspects);
    for (size_t i = 0; i < count; i++)
        g_slist_free(predecessors[i]);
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
                         .stands_for = g_new(int, automaton->nodes->len),
                         .class_of = g_new0(uint32_t, automaton->nodes->len)};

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
