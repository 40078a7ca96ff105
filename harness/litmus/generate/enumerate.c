#include "litmus/generate/enumerate.h"

#include "litmus/generate/naming.h"

#include <fnmatch.h>

static bool is_usual(const Target *target, const Edge *edge)
{
    if (edge->kind == EDGE_FENCED)
        return edge->changes_location && target->barriers[edge->row].usual;
    if (edge->kind == EDGE_DEPENDENCY)
        return edge->changes_location && target->dependencies[edge->row].usual;
    return edge->kind != EDGE_UPDATE || target->updates[edge->row].usual;
}

static bool is_listed(char **words, const char *name, bool *used)
{
    bool listed = false;
    for (int i = 0; words[i]; i++)
        if (fnmatch(words[i], name, FNM_CASEFOLD) == 0)
            listed = used[i] = true;
    return listed;
}

bool vocabulary_read(const Target *target, const char *words, Vocabulary *vocabulary,
                     GError **error)
{
    *vocabulary = (Vocabulary){target, g_array_new(FALSE, FALSE, sizeof(Edge)), g_ptr_array_new(),
                               CYCLE_LIMIT};
    g_auto(GStrv) patterns = edge_words(target, words ? words : "");
    g_autofree bool *used = g_new0(bool, g_strv_length(patterns) + 1);
    g_autoptr(GArray) all = target_edges(target, false);
    g_autoptr(GString) name = g_string_new(NULL);
    for (guint i = 0; i < all->len; i++) {
        const Edge *edge = &g_array_index(all, Edge, i);
        edge_spell(target, edge, g_string_truncate(name, 0));
        if (words ? is_listed(patterns, name->str, used) : is_usual(target, edge))
            g_array_append_val(vocabulary->edges, *edge);
    }
    for (const Mark *mark = target->marks; mark->name; mark++)
        if (words ? is_listed(patterns, mark->name, used) : mark->usual)
            g_ptr_array_add(vocabulary->marks, (void *)mark);
    for (int i = 0; patterns[i]; i++)
        if (!used[i])
            return fail_no_edge(target, patterns[i], error);
    return true;
}

void vocabulary_clear(Vocabulary *vocabulary)
{
    g_clear_pointer(&vocabulary->edges, g_array_unref);
    g_clear_pointer(&vocabulary->marks, g_ptr_array_unref);
}

typedef struct {
    const Vocabulary *vocabulary;
    CycleVisitor *visit;
    void *context;
    Cycle cycle;
    int marks;
    bool one_location;
} Walk;

static bool is_communication(const Edge *edge)
{
    return !edge_is_program_order(edge) && edge->kind != EDGE_UPDATE;
}

/* Plain program order, or communication inside a thread that says no more than it does. */
static bool is_bare(const Edge *edge)
{
    return edge->kind == EDGE_PROGRAM_ORDER ||
           (is_communication(edge) && !edge->changes_thread && edge->kind != EDGE_READS_FROM);
}

static bool may_follow(const Edge *first, const Edge *second)
{
    if (first->to != second->from)
        return false;
    if (is_communication(first) && is_communication(second))
        return second->kind == EDGE_READS_FROM;
    if (first->kind == EDGE_DEPENDENCY || second->kind == EDGE_DEPENDENCY)
        return first->kind != EDGE_FENCED && second->kind != EDGE_FENCED;
    return !((is_bare(first) || first->kind == EDGE_FENCED) &&
             (is_bare(second) || second->kind == EDGE_FENCED));
}

static bool has_internal(const Vocabulary *vocabulary, const Edge *like)
{
    for (guint i = 0; i < vocabulary->edges->len; i++) {
        const Edge *edge = &g_array_index(vocabulary->edges, Edge, i);
        if (is_communication(edge) && !edge->changes_thread && edge->from == like->from &&
            edge->to == like->to)
            return true;
    }
    return false;
}

/* PosWR and Rfi make the same test, and so do PosRW and Fri, and PosWW and Coi. A cycle on one
 * location is spelled with the first of each pair, and any other with the second. */
static bool may_use(const Walk *walk, const Edge *edge)
{
    if (walk->one_location)
        return !edge->changes_location && (edge->changes_thread || !is_communication(edge));
    return edge->kind != EDGE_PROGRAM_ORDER || edge->changes_location ||
           !has_internal(walk->vocabulary, edge);
}

static bool place_marks(Walk *walk, int from, int left)
{
    if (left == 0)
        return cycle_start(&walk->cycle) != 0 || walk->visit(walk->context, &walk->cycle);
    const GPtrArray *marks = walk->vocabulary->marks;
    for (int i = from; i < walk->cycle.length; i++) {
        Edge *edge = &walk->cycle.edges[i];
        for (guint k = 0; k < marks->len; k++) {
            edge->mark = marks->pdata[k];
            if (mark_fits(edge->mark, edge->from) && !place_marks(walk, i + 1, left - 1))
                return false;
        }
        edge->mark = NULL;
    }
    return true;
}

/* A cycle on several locations needs two threads; on one location, more than two add nothing. */
static bool is_wanted(const Walk *walk)
{
    const Cycle *cycle = &walk->cycle;
    const Edge *last = cycle_edge(cycle, -1);
    int threads = cycle_threads(cycle);
    bool moves = false;
    for (int i = 0; i < cycle->length; i++)
        moves |= cycle->edges[i].changes_location;
    return last->changes_thread && may_follow(last, cycle->edges) && moves != walk->one_location &&
           (moves ? threads >= 2 : threads <= 2) && threads <= walk->vocabulary->thread_limit &&
           cycle_fault(cycle) == NULL;
}

static bool place_edges(Walk *walk, int index)
{
    Cycle *cycle = &walk->cycle;
    if (index == cycle->length)
        return !is_wanted(walk) || place_marks(walk, 0, walk->marks);
    const GArray *edges = walk->vocabulary->edges;
    for (guint i = 0; i < edges->len; i++) {
        const Edge *edge = &g_array_index(edges, Edge, i);
        if ((index > 0 && !may_follow(&cycle->edges[index - 1], edge)) ||
            (index + 1 == cycle->length && !edge->changes_thread) || !may_use(walk, edge))
            continue;
        cycle->edges[index] = *edge;
        if (!place_edges(walk, index + 1))
            return false;
    }
    return true;
}

bool cycles_of_size(const Vocabulary *vocabulary, int size, CycleVisitor *visit, void *context)
{
    g_assert(size <= CYCLE_LIMIT);
    for (int marks = 0; 2 * marks <= size && size - marks >= 2; marks++) {
        for (int one_location = 0; one_location < 2; one_location++) {
            Walk walk = {vocabulary, visit, context, .marks = marks, .one_location = one_location};
            walk.cycle.target = vocabulary->target;
            walk.cycle.length = size - marks;
            if (!place_edges(&walk, 0))
                return false;
        }
    }
    return true;
}
