#include "graphs/search/faults.h"

static bool report(Fault *fault, FaultKind kind, const GraphEvent *event, const GraphEvent *other)
{
    *fault = (Fault){kind, event->thread, event, other};
    return true;
}

/* What surely comes before the event. A machine can run any two events that po and rf leave
 * unordered in either order; C11 asks for happens-before. */
static const EventId *before(const Graph *graph, const GraphEvent *event)
{
    return graph->has_data_races ? event->happens : event->prefix;
}

static bool overlap(const History *left, const History *right)
{
    return left->cell->bytes.start == NULL ||
           (left->event.address < right->event.address + right->size &&
            right->event.address < left->event.address + left->size);
}

static bool only_merges(const GraphEvent *event)
{
    return event->kind == EVENT_LOAD && event->at->merges;
}

static bool race(const Graph *graph, const GraphEvent *access, const GraphEvent *other)
{
    return !in_view(before(graph, access), other) && !in_view(before(graph, other), access) &&
           (access->order == ORDER_PLAIN || other->order == ORDER_PLAIN) && !only_merges(other) &&
           overlap(access->at, other->at);
}

static bool report_race(Fault *fault, const GraphEvent *access, const GraphEvent *other)
{
    const GraphEvent *entry = access->kind == EVENT_LOAD ? access : access->po_before;
    bool may_overlap = access->cell->bytes.start == NULL &&
                       (entry->source == other || !in_view(entry->prefix, other)) &&
                       !in_view(entry->po_before->prefix, other);
    return report(fault, may_overlap ? FAULT_EXCLUSION : FAULT_RACE, access, other);
}

bool find_race(const Graph *graph, const GraphEvent *access, Fault *fault)
{
    const GraphEvent *initial = &graph->events[-1 - access->cell->index];

    if (only_merges(access))
        return false;
    for (const GraphEvent *write = initial->co_before;; write = write->co_before) {
        for (const GraphEvent *read = write->readers; read != NULL && access->kind == EVENT_STORE;
             read = read->next_reader)
            if (race(graph, access, read))
                return report_race(fault, access, read);
        if (write == initial)
            break;
        if (write == access)
            continue;
        if (race(graph, access, write))
            return report_race(fault, access, write);
        /* No race was found before, so every older access that matters comes before this one. */
        if (in_view(before(graph, access), write) && !write->at->merges &&
            (write->order == ORDER_PLAIN || access->order != ORDER_PLAIN))
            break;
    }
    bool misses_update = access->cell->bytes.start == NULL && access->kind == EVENT_LOAD &&
                         access->source != initial->co_before;
    return misses_update && report(fault, FAULT_LOST_UPDATE, access, initial->co_before);
}

static bool holds(const GraphEvent *allocation, Block bytes)
{
    const Event *block = &allocation->at->event;
    return bytes.start >= block->address &&
           bytes.start + bytes.size <= block->address + block->size;
}

GraphEvent *graph_block(const Graph *graph, int thread, Block bytes)
{
    for (GraphEvent *allocation = graph->events->co_before; allocation != graph->events;
         allocation = allocation->co_before)
        if (holds(allocation, bytes) && in_view(graph->last[thread]->prefix, allocation))
            return allocation;
    return NULL;
}

bool find_heap_fault(Graph *graph, const GraphEvent *access, Fault *fault)
{
    GraphEvent *initial = &graph->events[-1 - access->cell->index];
    const GraphEvent *block = initial->block;
    Block bytes = {access->at->event.address, access->at->size};

    /* A lock's blocks come from its set-up, which makes no events. */
    if (graph->histories->task->threads > 0)
        return false;
    if (block == NULL || !block->is_live || block->kind != EVENT_ALLOCATE || !holds(block, bytes))
        block = initial->block = graph_block(graph, access->thread, bytes);
    if (block == NULL)
        return report(fault, FAULT_OUTSIDE_BLOCK, access, NULL);
    if (block->readers != NULL)
        return report(fault, FAULT_USE_AFTER_FREE, access, block->readers);
    if (!in_view(before(graph, access), block))
        return report(fault, FAULT_RACE, access, block);
    if (access->source != initial || only_merges(access) || access->at->event.copies)
        return false;
    return block->at->event.operand != 1 && report(fault, FAULT_UNSET_READ, access, block);
}

bool find_free_fault(const Graph *graph, const GraphEvent *freeing, Fault *fault)
{
    const GraphEvent *block = freeing->source;

    if (block == NULL || block->at->event.address != freeing->at->event.address)
        return report(fault, FAULT_BAD_FREE, freeing, NULL);
    if (freeing->next_reader != NULL)
        return report(fault, FAULT_DOUBLE_FREE, freeing, freeing->next_reader);
    for (int thread = 0; thread < graph->width; thread++)
        for (const GraphEvent *event = graph->last[thread];
             event != NULL && event->thread == thread && !in_view(before(graph, freeing), event);
             event = event->po_before)
            if (event->cell != NULL && holds(block, (Block){event->at->event.address, 1}))
                return report(fault, FAULT_USE_AFTER_FREE, event, freeing);
    return false;
}

static bool is_by_stranger(const GraphEvent *access)
{
    return !is_initial(access) && access->thread != access->cell->owner && !only_merges(access);
}

static bool marks_return(const GraphEvent *write)
{
    return !is_initial(write) && write->kind == EVENT_STORE &&
           probe_marks_return(&write->at->event);
}

bool find_stack_fault(const GraphEvent *access, Fault *fault)
{
    const GraphEvent *previous = access->kind == EVENT_LOAD ? access->source : access->co_before;

    if (is_by_stranger(access))
        return marks_return(previous) && report(fault, FAULT_USE_AFTER_RETURN, access, previous);
    return marks_return(access) && is_by_stranger(access->co_after) &&
           report(fault, FAULT_USE_AFTER_RETURN, access->co_after, access);
}

/* A lock's threads end only because its search is bounded. */
bool find_thread_local_fault(Graph *graph, const GraphEvent *access, Fault *fault)
{
    if (!is_by_stranger(access) || graph->histories->task->threads > 0)
        return false;
    const GraphEvent *last = graph->last[access->cell->owner];
    graph->shares_thread_locals = true;
    return last != NULL && last->kind == EVENT_FINISH && !in_view(last->prefix, access) &&
           report(fault, FAULT_USE_AFTER_FINISH, access, last);
}

bool find_finish_fault(const Graph *graph, const GraphEvent *finish, Fault *fault)
{
    for (int thread = 0; graph->shares_thread_locals && thread < graph->width; thread++)
        for (const GraphEvent *event = graph->last[thread];
             event != NULL && event->thread == thread && !in_view(finish->prefix, event);
             event = event->po_before)
            if (event->cell != NULL && event->cell->is_thread_local &&
                event->cell->owner == finish->thread)
                return report(fault, FAULT_USE_AFTER_FINISH, event, finish);
    return false;
}
