/* RC11's psc (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017):
 *
 *   scb = po | po to another cell; hb; po to another cell | hb on one cell | co | fr
 *   psc = (sc | sc fence; hb?); scb; (sc | hb?; sc fence) | sc fence; (hb | hb; eco; hb); sc fence
 *
 * Any hb to or from a fence counts here as an edge. The next or previous edge of a cycle absorbs
 * it, so it closes no cycle that psc lacks. */
#include "graphs/search/consistency.h"

#include <string.h>

typedef struct {
    Graph *graph;
    GraphEvent *const *events;
    size_t count;
} Scope;

static GraphEvent *initial_of(const Scope *scope, const GraphEvent *access)
{
    return &scope->graph->events[-1 - access->cell->index];
}

/* Numbers the accesses of each cell so that eco, the closure of rf, co and fr, is "has less". */
static void rank_accesses(const Scope *scope)
{
    uint64_t epoch = scope->graph->epoch;

    for (size_t i = 0; i < scope->count; i++) {
        GraphEvent *event = scope->events[i];
        if (event->cell == NULL)
            continue;
        GraphEvent *initial = initial_of(scope, event);
        if (initial->reached != epoch) {
            initial->reached = epoch;
            for (GraphEvent *write = initial->co_after; write != initial; write = write->co_after)
                write->rank = write->co_before->rank + 2;
        }
        if (event->kind == EVENT_LOAD)
            event->rank = event->source->rank + 1;
    }
}

/* Notes in each cell's initial value the latest access, and write, that happen before the fence. */
static void rank_before_fence(const Scope *scope, const GraphEvent *fence)
{
    for (size_t i = 0; i < scope->count; i++) {
        if (scope->events[i]->cell != NULL) {
            GraphEvent *initial = initial_of(scope, scope->events[i]);
            initial->latest_rank = initial->latest_write_rank = 0;
        }
    }
    for (size_t i = 0; i < scope->count; i++) {
        const GraphEvent *event = scope->events[i];
        if (event->cell == NULL || !in_view(fence->happens, event))
            continue;
        GraphEvent *initial = initial_of(scope, event);
        initial->latest_rank = MAX(initial->latest_rank, event->rank);
        if (event->kind == EVENT_STORE)
            initial->latest_write_rank = MAX(initial->latest_write_rank, event->rank);
    }
}

/* Fills a view that holds the fences with an edge to `target`. */
static void find_fences_before(const Scope *scope, const GraphEvent *target, EventId *view)
{
    memcpy(view, target->happens, sizeof *view * (size_t)scope->graph->width);
    for (size_t i = 0; i < scope->count && target->kind != EVENT_LOAD; i++) {
        const GraphEvent *event = scope->events[i];
        if (event->cell == NULL)
            continue;
        if (target->kind == EVENT_FENCE ? event->rank < initial_of(scope, event)->latest_rank
                                        : event->cell == target->cell && event->rank < target->rank)
            view_join(scope->graph, view, event->happens);
    }
}

static bool access_precedes(const Scope *scope, const GraphEvent *access, const GraphEvent *target)
{
    bool happens_before = in_view(target->happens, access);

    if (target->kind == EVENT_FENCE)
        return happens_before || access->rank < initial_of(scope, access)->latest_write_rank;
    if (access->cell == target->cell)
        return happens_before || (target->kind == EVENT_STORE && access->rank < target->rank);
    if (!happens_before || access->thread == target->thread)
        return happens_before;
    const GraphEvent *after = access->po_after, *before = target->po_before;
    while (after != NULL && after->cell == access->cell)
        after = after->po_after;
    while (before->cell == target->cell)
        before = before->po_before;
    return after != NULL && in_view(before->happens, after);
}

/* Taking away events that nothing left precedes leaves only cycles, and what follows them. */
static bool is_acyclic(const bool *precedes, size_t count)
{
    g_autofree size_t *waiting = g_new0(size_t, 2 * count);
    size_t *ready = waiting + count;
    size_t ready_count = 0;

    for (size_t to = 0; to < count; to++) {
        for (size_t from = 0; from < count; from++)
            waiting[to] += precedes[from * count + to];
        if (waiting[to] == 0)
            ready[ready_count++] = to;
    }
    for (size_t i = 0; i < ready_count; i++)
        for (size_t to = 0; to < count; to++)
            if (precedes[ready[i] * count + to] && --waiting[to] == 0)
                ready[ready_count++] = to;
    return ready_count == count;
}

bool seq_cst_is_acyclic(Graph *graph, GraphEvent *const *events, size_t count)
{
    Scope scope = {graph, events, count};
    g_autofree const GraphEvent **ordered = g_new(const GraphEvent *, count);
    _Alignas(16) EventId fences_before[PROBE_THREAD_LIMIT + 1] = {0};
    size_t size = 0;
    bool has_fences = false;

    for (size_t i = 0; i < count; i++) {
        if (events[i]->order == ORDER_SEQ_CST) {
            ordered[size++] = events[i];
            has_fences |= events[i]->kind == EVENT_FENCE;
        }
    }
    if (size < 2)
        return true;
    rank_accesses(&scope);
    g_autofree bool *precedes = g_new(bool, size *size);
    for (size_t to = 0; to < size; to++) {
        if (ordered[to]->kind == EVENT_FENCE)
            rank_before_fence(&scope, ordered[to]);
        if (has_fences)
            find_fences_before(&scope, ordered[to], fences_before);
        for (size_t from = 0; from < size; from++)
            precedes[from * size + to] =
                from != to && (ordered[from]->kind == EVENT_FENCE
                                   ? in_view(fences_before, ordered[from])
                                   : access_precedes(&scope, ordered[from], ordered[to]));
    }
    return is_acyclic(precedes, size);
}
