#include "graphs/search/waiting.h"

#include "graphs/threads/loops.h"
#include "graphs/threads/running.h"

#include <string.h>

const GraphEvent *round_start(const Graph *graph, int thread)
{
    const History *repeated = graph->next[thread]->repeated;
    const GraphEvent *event = graph->last[thread];

    while (event->at->depth != repeated->depth || event->is_update)
        event = event->po_before;
    return event;
}

static const GraphEvent *next_write_to(const GraphEvent *from, const MemoryCell *cell)
{
    while (from != NULL && (from->kind != EVENT_STORE || from->cell != cell))
        from = from->po_after;
    return from;
}

/* Whether this write and its thread's later ones to the cell cancel out. */
static bool is_undone(const GraphEvent *first)
{
    const GraphEvent *last = first;
    WideValue added = 0;
    bool only_updates = true;

    for (const GraphEvent *write = first; write != NULL;
         write = next_write_to(write->po_after, first->cell)) {
        only_updates &= write->is_update;
        added += write->value - write->co_before->value;
        last = write;
    }
    return last->value == first->co_before->value ||
           (only_updates && cell_wrap(first->cell, added) == 0);
}

static bool round_is_undone(const Graph *graph, int thread)
{
    const GraphEvent *start = round_start(graph, thread);

    for (const GraphEvent *event = start; event != NULL; event = event->po_after)
        if (event->kind == EVENT_STORE && next_write_to(start, event->cell) == event &&
            !is_undone(event))
            return false;
    return true;
}

static bool has_revisited(const GraphEvent *write)
{
    return write->revisited != NULL && write->revisited->source == write &&
           write->revisited->is_live;
}

/* A thread that waits on an overwritten value makes this graph useless, unless a revisit redirects
 * or removes its read. Only a write that does not come after the newer value may do that (moves.c),
 * so the threads that have seen the newer value need not go on. */
static ThreadSet futile_beside(const Graph *graph, const GraphEvent *read)
{
    ThreadSet futile = 0;

    for (const GraphEvent *newer = read->source->co_after; !is_initial(newer);
         newer = newer->co_after) {
        if (newer->id < read->id || has_revisited(newer))
            return graph->unfinished;
        for (ThreadSet rest = graph->unfinished; rest != 0;) {
            int thread = take_thread(&rest);
            futile |= (ThreadSet)in_view(graph->last[thread]->prefix, newer) << thread;
        }
    }
    return futile;
}

Waiters graph_waiters(const Graph *graph, bool retries)
{
    Waiters waiters = {0, 0};

    for (ThreadSet rest = graph->repeating; rest != 0;) {
        int thread = take_thread(&rest);
        const History *repeat = graph->next[thread];
        if (repeat->repeat == REPEAT_WRITING) {
            if ((retries && repeat->repeated->repeat == REPEAT_NONE) ||
                !round_is_undone(graph, thread))
                continue;
        } else if (repeat->repeat == REPEAT_IDLE) {
            const GraphEvent *event = graph->last[thread];
            while (event->cell == NULL && event->at->depth != repeat->repeated->depth)
                event = event->po_before;
            if (event->kind == EVENT_LOAD && !is_initial(event->source->co_after))
                waiters.futile |= futile_beside(graph, event);
        }
        loops_rely_on(graph->histories, repeat);
        waiters.waiting |= only_thread(thread);
    }
    return waiters;
}

static bool is_in_idle_round(const Graph *graph, const GraphEvent *event)
{
    int thread = event->thread;
    return graph->repeating & only_thread(thread) && graph->next[thread]->repeat == REPEAT_IDLE &&
           event->id >= round_start(graph, thread)->id;
}

static bool is_observed(const Graph *graph, const GraphEvent *write)
{
    if (next_write_to(write->po_after, write->cell) == NULL)
        return false;
    for (const GraphEvent *read = write->readers; read != NULL; read = read->next_reader)
        if (read->thread != write->thread && !is_in_idle_round(graph, read))
            return true;
    return write->co_after->thread != write->thread && !is_in_idle_round(graph, write->co_after);
}

bool rounds_were_observed(const Graph *graph, ThreadSet waiting)
{
    while (waiting != 0) {
        int thread = take_thread(&waiting);
        if (graph->next[thread]->repeat != REPEAT_WRITING)
            continue;
        for (const GraphEvent *event = round_start(graph, thread); event != NULL;
             event = event->po_after)
            if (event->kind == EVENT_STORE && is_observed(graph, event))
                return true;
    }
    return false;
}

/* Whether the thread would still come round, had this one event been given another answer. */
static bool keeps_waiting(const Graph *graph, const GraphEvent *event, WideValue answer)
{
    const History *other = history_next(graph->histories, event->at, answer, false);

    while (other->repeat == REPEAT_NONE) {
        const History *taken = event->after;
        event = event->po_after;
        if (event != NULL && event->is_update)
            event = event->po_after;
        if (event == NULL || other->event.pc != taken->event.pc || other->kind != taken->kind ||
            other->cell != taken->cell)
            return false;
        other = history_next(graph->histories, other, event->after->answer, false);
    }
    return true;
}

/* A fair scheduler lets a waiter see each value that another's round passes through. */
static bool outwaits_rounds(const Graph *graph, const GraphEvent *read, ThreadSet others)
{
    while (others != 0)
        for (const GraphEvent *write =
                 next_write_to(round_start(graph, take_thread(&others)), read->cell);
             write != NULL; write = next_write_to(write->po_after, read->cell))
            if (!keeps_waiting(graph, read, write->value))
                return false;
    return true;
}

/* Whether the next round would give the read the same value. */
static bool is_current(const Graph *graph, const GraphEvent *start, const GraphEvent *read)
{
    const GraphEvent *own = next_write_to(start, read->cell);
    const GraphEvent *newest = graph->events[-1 - read->cell->index].co_before;

    if (read->after->spurious)
        return false;
    if (own != NULL && own->id < read->id)
        return read->source->thread == read->thread && read->source->id >= own->id;
    return read->source->value == newest->value;
}

/* Whether an event of a round is a read, and not one of a count that the round raises. */
static bool is_test(const Graph *graph, const GraphEvent *start, const GraphEvent *event)
{
    if (event->kind != EVENT_LOAD || graph->next[event->thread]->repeat != REPEAT_COUNTING)
        return event->kind == EVENT_LOAD;
    const GraphEvent *own = next_write_to(start, event->cell);
    return own == NULL || is_undone(own);
}

ThreadSet graph_sleepers(const Graph *graph)
{
    ThreadSet sleepers = 0;

    for (ThreadSet rest = graph->repeating; rest != 0;) {
        int thread = take_thread(&rest);
        const GraphEvent *start = round_start(graph, thread);
        bool sleeps =
            graph->next[thread]->repeat != REPEAT_WRITING || round_is_undone(graph, thread);
        for (const GraphEvent *event = start; event != NULL && sleeps; event = event->po_after)
            sleeps = !is_test(graph, start, event) || is_current(graph, start, event);
        sleepers |= (ThreadSet)sleeps << thread;
    }
    return sleepers;
}

static bool round_repeats(const Graph *graph, int thread, ThreadSet waiting)
{
    const GraphEvent *start = round_start(graph, thread);

    for (const GraphEvent *event = start; event != NULL; event = event->po_after) {
        for (int choice = 0; choice < event_choices(&event->at->event); choice++)
            if (!keeps_waiting(graph, event, (WideValue)choice))
                return false;
        if (!is_test(graph, start, event))
            continue;
        if (!is_current(graph, start, event) ||
            !outwaits_rounds(graph, event, waiting & ~only_thread(thread)))
            return false;
    }
    return true;
}

/* Whether the thread's round tests a cell that the round of one of the others writes. */
static bool depends_on(const Graph *graph, int thread, ThreadSet others)
{
    const GraphEvent *start = round_start(graph, thread);

    for (others &= ~only_thread(thread); others != 0;) {
        const GraphEvent *theirs = round_start(graph, take_thread(&others));
        for (const GraphEvent *event = start; event != NULL; event = event->po_after)
            if (is_test(graph, start, event) && next_write_to(theirs, event->cell) != NULL)
                return true;
    }
    return false;
}

/* A round that only takes locks that are free; or one that raises and lowers flags of its own, in a
 * loop with no way out. */
static bool is_endless_by_design(const Graph *graph, int thread)
{
    const GraphEvent *start = round_start(graph, thread);
    bool tests = false, signals = false;

    if (graph->next[thread]->repeat == REPEAT_IDLE || graph->histories->task->threads > 0)
        return false;
    for (const GraphEvent *event = start; event != NULL; event = event->po_after) {
        tests |=
            is_test(graph, start, event) && !(event->at->event.blocks && event->after->updated);
        signals |= event->kind == EVENT_STORE && !event->at->event.internal &&
                   next_write_to(event->po_after, event->cell) != NULL;
    }
    return !tests || (signals && !running_may_finish(graph->histories, graph->next[thread]));
}

/* A thread that waits for a count to rise, or for a lock that the counting thread has been stopped
 * with, is kept waiting only by the search. False if there is one. */
static bool counts_are_ignored(const Graph *graph, ThreadSet waiting, ThreadSet endless)
{
    for (ThreadSet rest = waiting; rest != 0;) {
        int counter = take_thread(&rest);
        if (graph->next[counter]->repeat != REPEAT_COUNTING)
            continue;
        const GraphEvent *start = round_start(graph, counter);
        bool is_stale = false;
        for (const GraphEvent *event = start; event != NULL; event = event->po_after)
            is_stale |= is_test(graph, start, event) && next_write_to(start, event->cell) == NULL &&
                        !is_current(graph, start, event);
        for (ThreadSet others = is_stale ? 0 : waiting & ~endless; others != 0;) {
            if (depends_on(graph, take_thread(&others), only_thread(counter))) {
                loops_follow(graph->histories, graph->next[counter]);
                return false;
            }
        }
    }
    return true;
}

Standstill judge_standstill(const Graph *graph, ThreadSet waiting)
{
    ThreadSet endless = 0;
    bool all_work = true;

    for (ThreadSet rest = waiting; rest != 0;) {
        int thread = take_thread(&rest);
        endless |= (ThreadSet)is_endless_by_design(graph, thread) << thread;
    }
    if (!counts_are_ignored(graph, waiting, endless))
        return STANDSTILL_PASSES;
    for (ThreadSet rest = waiting & ~endless; rest != 0;) {
        int thread = take_thread(&rest);
        if (!round_repeats(graph, thread, waiting))
            return STANDSTILL_PASSES;
        all_work &= depends_on(graph, thread, endless);
    }
    for (ThreadSet rest = waiting; rest != 0;)
        if (!loops_never_ends(graph->histories, graph->next[take_thread(&rest)]))
            return STANDSTILL_PASSES;
    /* A thread whose next round would go another way may yet release those that wait. */
    for (ThreadSet rest = endless; rest != 0 && !all_work;)
        all_work = !round_repeats(graph, take_thread(&rest), waiting);
    return endless != 0 && all_work ? STANDSTILL_ENDLESS_WORK : STANDSTILL_DEADLOCK;
}

bool outlasts_bound(const Graph *graph, int thread)
{
    enum { RECENT_EVENTS = 16 };
    const GraphEvent *event = graph->last[thread];

    for (int i = 0; i < RECENT_EVENTS && event->thread == thread && event->at != NULL &&
                    !event->at->event.blocks;
         i++, event = event->po_before)
        if (event->kind == EVENT_LOAD && next_write_to(event, event->cell) == NULL &&
            event->source->value != graph->events[-1 - event->cell->index].co_before->value)
            return false;
    return true;
}
