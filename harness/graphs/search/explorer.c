#include "graphs/search/explorer.h"

#include "base/clock.h"
#include "graphs/search/preemptions.h"
#include "graphs/search/waiting.h"

enum { NO_THREAD = -1, EVENTS_BETWEEN_CHECKS = 1 << 12 };

void route_clear(Route *route)
{
    g_free(route->branches);
    g_free(route->list.moves);
    *route = (Route){0};
}

void explorer_start(Explorer *explorer, Histories *histories, Horizon horizon, Route route)
{
    *explorer = (Explorer){graph_new(histories), horizon, .route = route};
}

Route explorer_finish(Explorer *explorer)
{
    g_clear_pointer(&explorer->graph, graph_free);
    return explorer->route;
}

static inline bool can_move(const Explorer *explorer, int thread)
{
    static const bool STOPS[EVENT_KIND_COUNT] = {
        [EVENT_IDLE] = true, [EVENT_BOUND] = true, [EVENT_EXIT] = true, [EVENT_ESCAPE] = true};
    const Graph *graph = explorer->graph;
    const History *next = graph->next[thread];

    if (next->kind == EVENT_JOIN && next->event.operand < PROBE_THREAD_LIMIT &&
        graph->unfinished >> next->event.operand & 1)
        return false;
    return !STOPS[next->kind] && next->depth <= explorer->horizon.steps;
}

/* Whether the thread's next event is a read, after which the newest value would keep it waiting. */
static inline bool would_wait(Graph *graph, int thread)
{
    const History *next = graph->next[thread];

    if (next->kind != EVENT_LOAD && next->kind != EVENT_UPDATE)
        return false;
    WideValue newest = graph_initial(graph, next->cell)->co_before->value;
    return history_next(graph->histories, next, newest, false)->repeat == REPEAT_IDLE;
}

/* Any order of threads reaches the same executions. This one lets a lock's holder release it before
 * the others try for it in vain: the thread that ran last goes on, unless it would only wait. */
static inline int choose_thread(const Explorer *explorer, ThreadSet ready)
{
    Graph *graph = explorer->graph;
    int chosen = graph->events->older->thread;
    EventId best = INT32_MIN;

    if ((ready & graph->updating) != 0)
        return __builtin_ctzll(ready & graph->updating);
    if (ready & only_thread(chosen) && can_move(explorer, chosen) && !would_wait(graph, chosen))
        return chosen;
    for (chosen = NO_THREAD; ready != 0;) {
        int thread = take_thread(&ready);
        const GraphEvent *last = graph->last[thread];
        EventId rank = last->thread == thread && last->at != NULL ? last->id : 0;
        if (rank <= best || !can_move(explorer, thread))
            continue;
        rank -= would_wait(graph, thread) ? GRAPH_EVENT_LIMIT : 0;
        if (rank > best) {
            chosen = thread;
            best = rank;
        }
    }
    return chosen;
}

/* Whether every thread that has not ended is stuck, or would go on timing out. */
static bool times_out_for_long(const Graph *graph, ThreadSet waiting)
{
    for (ThreadSet rest = graph->unfinished & ~waiting; rest != 0;) {
        int thread = take_thread(&rest);
        EventKind kind = graph->next[thread]->event.kind;
        if (kind != EVENT_JOIN && !(kind == EVENT_BOUND && outlasts_bound(graph, thread)))
            return false;
    }
    return judge_standstill(graph, waiting) != STANDSTILL_PASSES;
}

/* No thread can move. False when that is a fault. */
static bool judge_end(Explorer *explorer, Waiters waiters)
{
    const Graph *graph = explorer->graph;
    Tally *tally = &explorer->tally;
    bool exited = false, is_cut = false, is_partial = waiters.futile != 0;

    for (ThreadSet rest = graph->unfinished & ~waiters.waiting; rest != 0 && !waiters.futile;) {
        const History *next = graph->next[take_thread(&rest)];
        is_cut |= next->depth > explorer->horizon.steps;
        exited |= next->kind == EVENT_EXIT;
        is_partial |= is_cut || next->kind == EVENT_BOUND || next->kind == EVENT_ESCAPE;
    }
    tally->was_cut |= is_cut;
    if (is_partial && !is_cut && waiters.futile == 0 && !tally->keeps_timing_out)
        tally->keeps_timing_out = times_out_for_long(graph, waiters.waiting);
    if (waiters.waiting != 0 && !tally->retry_was_observed)
        tally->retry_was_observed = rounds_were_observed(graph, waiters.waiting);
    if (!is_partial && (exited || graph->unfinished == 0)) {
        tally->executions++;
        return true;
    }
    Standstill standstill =
        is_partial ? STANDSTILL_PASSES : judge_standstill(graph, waiters.waiting);
    tally->never_ends |= standstill == STANDSTILL_ENDLESS_WORK;
    if (standstill != STANDSTILL_DEADLOCK) {
        tally->dead_ends++;
        explorer->fault = (Fault){.kind = FAULT_CUT};
        return !is_cut || !explorer->horizon.reports_cuts;
    }
    explorer->fault = (Fault){.kind = FAULT_DEADLOCK, .thread = __builtin_ctzll(graph->unfinished)};
    return false;
}

static inline size_t moves_in_use(const Route *route)
{
    return route->depth > 0 ? route->branches[route->depth - 1].moves_below : 0;
}

/* Takes the first of the moves that were just listed, or the one that the route has for here. */
static inline Move branch(Explorer *explorer, size_t first)
{
    Route *route = &explorer->route;

    if (explorer->depth == route->depth) {
        if (route->depth == route->room) {
            route->room = 2 * route->room + 64;
            route->branches = g_renew(Branch, route->branches, route->room);
        }
        uint32_t end = (uint32_t)route->list.count;
        route->branches[route->depth++] =
            (Branch){explorer->graph->count, (uint32_t)first, end, end};
    }
    const Branch *here = &route->branches[explorer->depth++];
    g_assert(here->events == explorer->graph->count);
    return route->list.moves[here->made];
}

static void list_few_preemptions(Explorer *explorer, int thread, ThreadSet ready)
{
    for (ThreadSet rest = ready; rest != 0;) {
        int other = take_thread(&rest);
        ready &= can_move(explorer, other) ? ready : ~only_thread(other);
    }
    list_preemptions(explorer->graph, thread, ready,
                     explorer->horizon.preemptions - explorer->preemptions, &explorer->route.list);
}

static inline bool is_too_large(const Graph *graph)
{
    return graph->count % EVENTS_BETWEEN_CHECKS == 0 &&
           (graph->count == GRAPH_EVENT_LIMIT || histories_are_full(graph->histories) ||
            clock_seconds() > graph->histories->deadline);
}

bool explorer_descend(Explorer *explorer)
{
    Graph *graph = explorer->graph;
    Route *route = &explorer->route;
    bool is_complete = explorer->horizon.preemptions == ANY_PREEMPTIONS;
    MoveResult result = MOVE_MADE;

    explorer->preemptions = 0;
    for (size_t i = 0; i < explorer->depth && !is_complete; i++)
        explorer->preemptions += route->list.moves[route->branches[i].made].preemptions;
    if (explorer->depth > 0)
        result = make_move(graph, route->list.moves[route->branches[explorer->depth - 1].made],
                           &explorer->fault);
    while (result == MOVE_MADE) {
        Waiters waiters = {0, 0};
        if (graph->repeating != 0)
            waiters = is_complete ? graph_waiters(graph, explorer->horizon.retries)
                                  : (Waiters){graph_sleepers(graph), 0};
        ThreadSet ready = graph->unfinished & ~waiters.waiting & ~waiters.futile;
        int thread = choose_thread(explorer, ready);
        if (thread == NO_THREAD)
            return judge_end(explorer, waiters);
        if (is_too_large(graph)) {
            explorer->tally.overflowed = true;
            return true;
        }
        size_t first = route->list.count = moves_in_use(route);
        if (is_complete)
            list_moves(graph, thread, true, &route->list);
        else
            list_few_preemptions(explorer, thread, ready);
        if (route->list.count == first)
            return true;
        Move move =
            route->list.count == first + 1 ? route->list.moves[first] : branch(explorer, first);
        explorer->preemptions += move.preemptions;
        result = make_move(graph, move, &explorer->fault);
    }
    return result != MOVE_FAULTS;
}

bool explorer_backtrack(Explorer *explorer)
{
    Route *route = &explorer->route;

    for (route->depth = explorer->depth; route->depth > 0; route->depth--) {
        Branch *latest = &route->branches[route->depth - 1];
        if (latest->made + 1 < latest->end) {
            latest->made++;
            graph_undo(explorer->graph, latest->events);
            break;
        }
    }
    explorer->depth = route->depth;
    return route->depth > 0;
}

bool explorer_share(Explorer *explorer, Route *shared)
{
    Route *route = &explorer->route;

    for (size_t depth = 1; depth <= route->depth; depth++) {
        Branch *open = &route->branches[depth - 1];
        if (open->made + 1 == open->end)
            continue;
        *shared = (Route){g_memdup2(route->branches, depth * sizeof(Branch)),
                          depth,
                          depth,
                          {g_memdup2(route->list.moves, open->moves_below * sizeof(Move)),
                           open->moves_below, open->moves_below}};
        open->end -= (open->end - open->made) / 2;
        shared->branches[depth - 1].made = open->end;
        return true;
    }
    return false;
}
