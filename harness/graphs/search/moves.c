#include "graphs/search/moves.h"

#include "graphs/search/consistency.h"
#include "graphs/threads/loops.h"

static inline void offer(MoveList *list, Move move)
{
    if (list->count == list->room) {
        list->room = 2 * list->room + 64;
        list->moves = g_renew(Move, list->moves, list->room);
    }
    list->moves[list->count++] = move;
}

/* Whether the view holds the write or a reader of it, and so can see nothing older. */
static inline bool has_seen(const EventId *view, const GraphEvent *write)
{
    if (in_view(view, write))
        return true;
    for (const GraphEvent *read = write->readers; read != NULL; read = read->next_reader)
        if (in_view(view, read))
            return true;
    return false;
}

/* A thread that waits after a read which no revisit can change would wait for good, though the
 * same execution goes on elsewhere without that round. */
static inline bool waits_in_vain(Graph *graph, const History *after)
{
    if (after->repeat != REPEAT_IDLE)
        return false;
    loops_rely_on(graph->histories, after);
    return true;
}

static bool may_fail_spuriously(Graph *graph, const History *at, WideValue value)
{
    if (!event_accepts(&at->event, history_part(at, value)))
        return false;
    const History *after = history_next(graph->histories, at, value, true);
    if (waits_in_vain(graph, after))
        return false;
    /* A second failure shows whether the loop's writes change anything. */
    if (at->spurious_failures < (after->repeat == REPEAT_WRITING ? 2 : 1))
        return true;
    histories_note(graph->histories, LIMIT_SPURIOUS_FAILURES);
    return false;
}

static void list_reads(Graph *graph, int thread, MoveList *list)
{
    const History *at = graph->next[thread];
    const EventId *view = graph->last[thread]->happens;
    const GraphEvent *newest = graph_initial(graph, at->cell)->co_before;

    for (const GraphEvent *write = newest;; write = write->co_before) {
        if (write == newest ||
            !waits_in_vain(graph, history_next(graph->histories, at, write->value, false)))
            offer(list, (Move){write->id, 0, (uint8_t)thread, .spurious = false});
        if (at->is_weak && may_fail_spuriously(graph, at, write->value))
            offer(list, (Move){write->id, 0, (uint8_t)thread, .spurious = true});
        if (has_seen(view, write))
            break;
    }
}

/* A write that is about to be added. */
typedef struct {
    int thread;
    const GraphEvent *last; /* of its thread */
    const GraphEvent *initial;
    const GraphEvent *source; /* if it is an update's */
    WideValue value;
} NewWrite;

/* Its places in co among the writes that stay when it revisits `read`, which may be NULL. */
static void list_places(Graph *graph, const NewWrite *write, const GraphEvent *read, MoveList *list)
{
    const GraphEvent *later = NULL;
    bool must_be_newest =
        read != NULL &&
        history_next(graph->histories, read->at, write->value, false)->repeat == REPEAT_IDLE;

    for (const GraphEvent *place = write->initial->co_before;; place = place->co_before) {
        if (read != NULL && place->id > read->id && !in_view(write->last->prefix, place))
            continue;
        if ((later == NULL || !later->is_update) &&
            (write->source == NULL || write->source == place)) {
            Move move = {place->id, read != NULL ? read->id : 0, .thread = (uint8_t)write->thread};
            if (later == NULL || !must_be_newest ||
                !waits_in_vain(graph,
                               history_next(graph->histories, read->at, write->value, false)))
                offer(list, move);
            move.spurious = true;
            if (read != NULL && read->at->is_weak &&
                may_fail_spuriously(graph, read->at, write->value))
                offer(list, move);
        }
        if (has_seen(write->last->happens, place) ||
            (read != NULL && has_seen(read->po_before->happens, place)))
            break;
        later = place;
    }
}

/* Whether the event touched the newest value, among the events added before it and those `kept`.
 * Only the next write in co is looked at: every event added later is known to be maximal. */
static inline bool is_maximal(const GraphEvent *event, const EventId *kept)
{
    if (event->cell == NULL)
        return event->kind != EVENT_CHOICE || event->after->answer == 0;
    const GraphEvent *write = event->kind == EVENT_LOAD ? event->source : event;
    const GraphEvent *newer = write->co_after;

    if (!is_initial(newer) && (newer->id < event->id || in_view(kept, newer)))
        return false;
    if (event->kind == EVENT_LOAD)
        return !event->after->spurious && (write->id < event->id || in_view(kept, write));
    return event->revisited == NULL || event->revisited->source != event ||
           !event->revisited->is_live;
}

/* The earliest read that the write might revisit, or NULL. */
static const GraphEvent *earliest_candidate(const NewWrite *write)
{
    const EventId *kept = write->last->prefix;
    const GraphEvent *earliest = NULL;

    for (const GraphEvent *source = write->initial->co_before;; source = source->co_before) {
        for (const GraphEvent *read = source->readers; read != NULL; read = read->next_reader)
            if (!in_view(kept, read) && (earliest == NULL || read->id < earliest->id))
                earliest = read;
        if (in_view(kept, source))
            return earliest;
    }
}

static void list_writes(Graph *graph, int thread, bool revisits, MoveList *list)
{
    const History *after = graph_after_write(graph, thread);
    const GraphEvent *last = graph->last[thread];
    const MemoryCell *cell = after->parent->cell;
    NewWrite write = {thread, last, graph_initial(graph, cell),
                      after->updated ? last->source : NULL, after->written};

    list_places(graph, &write, NULL, list);
    const GraphEvent *earliest = revisits ? earliest_candidate(&write) : NULL;
    if (earliest == NULL)
        return;
    for (const GraphEvent *event = graph->events->older; event->id >= earliest->id;
         event = event->older) {
        if (in_view(last->prefix, event))
            continue;
        if (!is_maximal(event, last->prefix))
            break;
        if (event->kind == EVENT_LOAD && event->cell == cell)
            list_places(graph, &write, event, list);
    }
}

static inline bool writes_next(const Graph *graph, int thread)
{
    return graph->updating & only_thread(thread) || graph->next[thread]->kind == EVENT_STORE;
}

static int count_choices(const Event *event)
{
    return event->kind == EVENT_REQUEST ? __builtin_popcountll(event->operand)
                                        : event_choices(event);
}

/* As in usleep(rand() % 100), where nothing remembers the number. */
static bool repeats_a_choice(Graph *graph, const History *at, int choice)
{
    const History *after = history_next(graph->histories, at, (WideValue)choice, false);

    for (int other = 0; other < choice; other++)
        if (history_next(graph->histories, at, (WideValue)other, false)->state_hash ==
            after->state_hash)
            return true;
    return false;
}

void list_moves(Graph *graph, int thread, bool revisits, MoveList *list)
{
    const History *at = graph->next[thread];

    if (writes_next(graph, thread))
        return list_writes(graph, thread, revisits, list);
    if (at->cell != NULL)
        return list_reads(graph, thread, list);
    offer(list, (Move){.thread = (uint8_t)thread});
    /* No revisit removes a wake-up, so every execution within the limit is still reached. */
    if (at->may_wake && graph->spurious_wake_ups > 0 && !graph->histories->is_lavish)
        return;
    for (int choice = 1; at->kind == EVENT_CHOICE && choice < count_choices(&at->event); choice++)
        if (!repeats_a_choice(graph, at, choice))
            offer(list, (Move){choice, 0, (uint8_t)thread, .spurious = false});
}

static inline MoveResult judge(Graph *graph, GraphEvent *access, Fault *fault)
{
    if (!graph_allows(graph, access))
        return MOVE_INCONSISTENT;
    return find_access_fault(graph, access, fault) ? MOVE_FAULTS : MOVE_MADE;
}

static MoveResult revisit(Graph *graph, Move move, Fault *fault)
{
    GraphEvent *read = &graph->events[move.revisited];
    const History *after = history_next(
        graph->histories, read->at, graph_after_write(graph, move.thread)->written, move.spurious);
    GraphEvent *write = graph_revisit(graph, move.thread, &graph->events[move.target], read, after);

    if (!graph_allows(graph, read))
        return MOVE_INCONSISTENT;
    MoveResult result = judge(graph, write, fault);
    return result == MOVE_MADE && find_access_fault(graph, read, fault) ? MOVE_FAULTS : result;
}

static MoveResult make_other_move(Graph *graph, Move move, Fault *fault)
{
    const History *at = graph->next[move.thread];
    GraphEvent *source = NULL;
    WideValue answer = (WideValue)move.target;

    if (at->kind == EVENT_FINISH) {
        const GraphEvent *finish = graph_add_other(graph, move.thread, NULL, at);
        return find_finish_fault(graph, finish, fault) ? MOVE_FAULTS : MOVE_MADE;
    }
    if (at->kind == EVENT_CRASH || at->kind == EVENT_REFUSED) {
        *fault =
            (Fault){at->kind == EVENT_CRASH ? FAULT_CRASH : FAULT_REFUSED, move.thread, NULL, NULL};
        return MOVE_FAULTS;
    }
    if (at->kind == EVENT_JOIN) {
        source = at->event.operand < PROBE_THREAD_LIMIT ? graph->last[at->event.operand] : NULL;
        if (source == NULL || source->readers != NULL) {
            *fault = (Fault){FAULT_BAD_JOIN, move.thread, NULL, NULL};
            return MOVE_FAULTS;
        }
        answer = source->at->event.operand;
    } else if (at->kind == EVENT_FREE) {
        source = graph_block(graph, move.thread, (Block){at->event.address, 0});
    } else if (at->kind == EVENT_MEASURE) {
        const GraphEvent *block = graph_block(graph, move.thread, (Block){at->event.address, 0});
        answer = block != NULL ? block->at->event.size : 0;
    }
    const GraphEvent *event = graph_add_other(graph, move.thread, source,
                                              history_next(graph->histories, at, answer, false));
    return at->kind == EVENT_FREE && find_free_fault(graph, event, fault) ? MOVE_FAULTS : MOVE_MADE;
}

MoveResult make_move(Graph *graph, Move move, Fault *fault)
{
    const History *at = graph->next[move.thread];

    if (move.revisited != 0)
        return revisit(graph, move, fault);
    if (writes_next(graph, move.thread))
        return judge(graph, graph_add_write(graph, move.thread, &graph->events[move.target]),
                     fault);
    if (at->cell == NULL)
        return make_other_move(graph, move, fault);
    GraphEvent *source = &graph->events[move.target];
    const History *after = history_next(graph->histories, at, source->value, move.spurious);
    return judge(graph, graph_add_read(graph, move.thread, source, after), fault);
}
