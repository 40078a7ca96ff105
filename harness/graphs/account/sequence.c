#include "graphs/account/sequence.h"

typedef struct {
    const EventId *view;
    bool has_buffers;
    const GraphEvent *late;
    EventId placed[PROBE_THREAD_LIMIT + 1]; /* a view */
    const GraphEvent *next[PROBE_THREAD_LIMIT];
    GPtrArray *unseen; /* stores that went ahead of an access that co or fr puts before them */
} Layout;

/* What stands against placing an event now, from least to most. */
typedef enum {
    AGAINST_NOTHING,
    AGAINST_BUFFERED_STORE, /* an access that misses it is still to come */
    AGAINST_VISIBLE_STORE,  /* the same, of a store that others have been able to see */
    AGAINST_COHERENCE,
    AGAINST_WISH, /* it is to come late */
    AGAINST_CAUSE,
} Against;

static bool is_to_come(const Layout *layout, const GraphEvent *event)
{
    return in_view(layout->view, event) && !in_view(layout->placed, event);
}

static const GraphEvent *write_of(const Layout *layout, const GraphEvent *event)
{
    const GraphEvent *after = event->po_after;

    if (event->kind == EVENT_STORE)
        return event;
    return after != NULL && after->is_update && in_view(layout->view, after) ? after : NULL;
}

static const GraphEvent *older_write(const Layout *layout, const GraphEvent *write)
{
    do
        write = write->co_before;
    while (!in_view(layout->view, write));
    return write;
}

static bool will_be_missed(const Layout *layout, const GraphEvent *write)
{
    const GraphEvent *older = older_write(layout, write);

    for (const GraphEvent *read = older->readers; read != NULL; read = read->next_reader)
        if (read->thread != write->thread && is_to_come(layout, read))
            return true;
    return is_to_come(layout, older) || g_ptr_array_find(layout->unseen, older, NULL);
}

static bool empties_buffer(const Layout *layout, const GraphEvent *event)
{
    for (guint i = 0; i < layout->unseen->len; i++) {
        const GraphEvent *store = layout->unseen->pdata[i];
        bool is_own = store->thread == event->thread;
        if (is_own ? event->drains
                   : event->kind == EVENT_LOAD && event->source != NULL &&
                         event->source->thread == store->thread && event->source->id >= store->id)
            return true;
    }
    return false;
}

static Against against(const Layout *layout, const GraphEvent *event)
{
    if (event == NULL || !in_view(layout->view, event) || is_to_come(layout, event->po_before) ||
        (event->source != NULL && is_to_come(layout, event->source)))
        return AGAINST_CAUSE;
    const GraphEvent *write = write_of(layout, event);
    bool is_missed = write != NULL && will_be_missed(layout, write);

    if (event == layout->late)
        return AGAINST_WISH;
    if (write != NULL && !layout->has_buffers && is_to_come(layout, older_write(layout, write)))
        return AGAINST_COHERENCE;
    if (empties_buffer(layout, event) || (is_missed && write->drains))
        return AGAINST_VISIBLE_STORE;
    return is_missed ? AGAINST_BUFFERED_STORE : AGAINST_NOTHING;
}

static const GraphEvent *newest_placed_after(const Layout *layout, const GraphEvent *write)
{
    const GraphEvent *newest = NULL;

    for (write = write->co_after; !is_initial(write); write = write->co_after) {
        if (in_view(layout->placed, write))
            newest = write;
        else if (newest == NULL && layout->unseen->len == 0)
            break;
    }
    return newest;
}

static TimedEvent place(Layout *layout, const GraphEvent *event)
{
    TimedEvent timed = {event, write_of(layout, event), NULL};
    const GraphEvent *last = timed.write != NULL ? timed.write : event;

    if (event->cell != NULL)
        timed.missed = newest_placed_after(layout, timed.write ? timed.write : event->source);
    if (timed.write != NULL && will_be_missed(layout, timed.write))
        g_ptr_array_add(layout->unseen, (void *)timed.write);
    layout->placed[event->thread] = last->id;
    layout->next[event->thread] = last->po_after;
    for (guint i = 0; i < layout->unseen->len; i++)
        if (!will_be_missed(layout, layout->unseen->pdata[i]))
            g_ptr_array_remove_index(layout->unseen, i--);
    return timed;
}

GArray *sequence_of(const Graph *graph, const EventId *view, const GraphEvent *late)
{
    g_autoptr(GPtrArray) unseen = g_ptr_array_new();
    Layout layout = {view, graph->stores != STORES_BY_HAPPENS_BEFORE, .late = late,
                     .unseen = unseen};
    GArray *sequence = g_array_new(FALSE, FALSE, sizeof(TimedEvent));
    int threads = MIN(graph->width, PROBE_THREAD_LIMIT);

    for (const GraphEvent *event = graph->events->older; event != graph->events;
         event = event->older) {
        layout.next[event->thread] = event;
        if (event->po_before->at == NULL)
            layout.placed[event->thread] = event->po_before->id;
    }
    for (int thread = 0;;) {
        Against least = against(&layout, layout.next[thread]);
        for (int other = 0; other < threads && least != AGAINST_NOTHING; other++) {
            Against objection = against(&layout, layout.next[other]);
            thread = objection < least ? other : thread;
            least = MIN(least, objection);
        }
        if (least == AGAINST_CAUSE)
            return sequence;
        TimedEvent timed = place(&layout, layout.next[thread]);
        g_array_append_val(sequence, timed);
    }
}
