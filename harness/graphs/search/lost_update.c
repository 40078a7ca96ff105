#include "graphs/search/lost_update.h"

#include "graphs/threads/running.h"

/* Whether the thread would have stored something else, had it read what the write overwrites. */
static bool is_computed_from(const Graph *graph, const GraphEvent *write, const GraphEvent *read)
{
    const GraphTask *task = graph->histories->task;
    Reply newer = running_reply(read->after);

    newer.value = (uint64_t)history_part(read->at, write->co_before->value);
    Suspended stop = running_resume(task, read->thread, read->at->saved, newer);
    for (const GraphEvent *event = read->po_after;; event = event->po_after) {
        if (event->is_update)
            continue;
        if (!event_accesses(stop.event) && stop.event->kind != EVENT_FENCE &&
            stop.event->kind != EVENT_DRAIN)
            return false;
        if (stop.event->pc != event->at->event.pc || stop.event->size != event->at->event.size)
            return false;
        if (event == write)
            return stop.event->operand != write->at->event.operand;
        stop = running_resume(task, read->thread, stop.bytes, running_reply(event->after));
    }
}

bool graph_loses_update(const Graph *graph, bool only_computed)
{
    enum { NEARBY = 4 };

    for (const GraphEvent *write = graph->events->newer; write != graph->events;
         write = write->newer) {
        if (write->kind != EVENT_STORE || write->is_update || write->at->event.internal)
            continue;
        const GraphEvent *read = write->po_before;
        for (int i = 0; i < NEARBY && read->cell != write->cell && read->po_before != NULL; i++)
            read = read->po_before;
        if (read->cell != write->cell || read->kind != EVENT_LOAD ||
            read->source == write->co_before)
            continue;
        if (!only_computed || (read->thread == write->thread && read->at->kind == EVENT_LOAD &&
                               is_computed_from(graph, write, read)))
            return true;
    }
    return false;
}
