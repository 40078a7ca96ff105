#include "graphs/account/relevance.h"

static bool is_in_library(const Wording *wording, const GraphEvent *event)
{
    const void *pc = event->at->event.pc;
    return pc != NULL && symbols_source(wording->symbols, pc, NULL).line == 0;
}

static bool clashes(const GraphEvent *event, const GraphEvent *other)
{
    return !in_view(event->prefix, other) && !in_view(other->prefix, event) &&
           (event->kind == EVENT_STORE || other->kind == EVENT_STORE);
}

static bool is_of_other_thread(const GraphEvent *event, const GraphEvent *other)
{
    return event->thread != other->thread;
}

static bool any_access(const Graph *graph, const GraphEvent *event,
                       bool (*test)(const GraphEvent *event, const GraphEvent *other))
{
    const GraphEvent *initial = &graph->events[-1 - event->cell->index];

    for (const GraphEvent *write = initial->co_before;; write = write->co_before) {
        for (const GraphEvent *read = write->readers; read != NULL; read = read->next_reader)
            if (test(event, read))
                return true;
        if (write == initial)
            return false;
        if (test(event, write))
            return true;
    }
}

/* A lambda finds what it captured in the block that std::thread made its thread's argument. */
static bool loads_capture(const Wording *wording, const GraphEvent *event)
{
    const GraphEvent *block = wording->graph->events[-1 - event->cell->index].block;
    const GraphEvent *first = wording->graph->first[event->thread];

    return event->kind == EVENT_LOAD && block != NULL && block->is_live && first != NULL &&
           (uintptr_t)block->at->event.address == first->po_before->at->event.operand &&
           is_in_library(wording, block);
}

bool is_incidental(const Wording *wording, const GraphEvent *event)
{
    if (event->kind == EVENT_ALLOCATE || event->kind == EVENT_FREE)
        return is_in_library(wording, event);
    if (event->cell == NULL)
        return false;
    const Region *region = probe_region(event->cell->bytes.start, 0);
    if (region != NULL && region->kind == REGION_THREAD_LOCAL)
        return !any_access(wording->graph, event, is_of_other_thread);
    return event->at->event.access == ACCESS_PLAIN && event->order == ORDER_PLAIN &&
           (is_in_library(wording, event) || loads_capture(wording, event)) &&
           !any_access(wording->graph, event, clashes);
}
