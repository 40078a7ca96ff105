#include "graphs/search/search.h"

#include "base/clock.h"
#include "graphs/threads/loops.h"

#include <pthread.h>

enum {
    MEGABYTE = 1 << 20,
    /* The histories are dropped whenever they outgrow this. Assumptions about loops are confirmed
     * on the histories, so those with assumptions are kept for longer. */
    HISTORY_ROOM = 14 * MEGABYTE,
    HISTORY_ROOM_WITH_ASSUMPTIONS = 64 * MEGABYTE,
    /* So many graphs are explored by one worker, so a small program always fails the same way. */
    GRAPHS_ALONE = 4096,
    GRAPHS_BETWEEN_CLOCKS = 32,
};

/* Histories are made by one worker at a time. Where they fill their room this quickly, that is most
 * of the work, and further workers would only get in its way. */
static const double QUICK_FILL_SECONDS = 0.04;
static const double MOST_SECONDS_ALONE = 0.5;

/* The workers of one slice. */
typedef struct {
    GraphSearch *search;
    double until;
    uint64_t graphs; /* for each worker */
    int workers;
    GMutex mutex; /* guards the search, and what follows */
    GCond changed;
    bool handler_stopped;
    atomic_int idle;
    atomic_bool wants_work, is_over;
} Crew;

static void end_slice(Crew *crew)
{
    crew->is_over = true;
    g_cond_broadcast(&crew->changed);
}

static bool take_route(Crew *crew, Route *route)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&crew->mutex);
    GArray *routes = crew->search->routes;

    crew->idle++;
    while (routes->len == 0 && !crew->is_over && crew->idle < crew->workers) {
        crew->wants_work = true;
        g_cond_wait(&crew->changed, &crew->mutex);
    }
    if (routes->len == 0 || crew->is_over) {
        end_slice(crew);
        return false;
    }
    crew->idle--;
    *route = g_array_index(routes, Route, routes->len - 1);
    g_array_set_size(routes, routes->len - 1);
    return true;
}

static void share_work(Crew *crew, Explorer *explorer)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&crew->mutex);
    GArray *routes = crew->search->routes;
    Route shared;

    while ((int)routes->len < crew->idle && explorer_share(explorer, &shared)) {
        g_array_append_val(routes, shared);
        g_cond_signal(&crew->changed);
    }
    crew->wants_work = (int)routes->len < crew->idle;
}

static void report_fault(Crew *crew, const Explorer *explorer)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&crew->mutex);
    const GraphSearch *search = crew->search;

    if (crew->handler_stopped || search->histories->is_void)
        return;
    /* The handler may ask the probe for names. */
    G_GNUC_UNUSED g_autoptr(GMutexLocker) probe_locker =
        g_mutex_locker_new(&search->histories->mutex);
    if (!search->handler.on_fault(search->handler.context, explorer->graph, &explorer->fault)) {
        crew->handler_stopped = true;
        end_slice(crew);
    }
}

static bool needs_fresh_start(const GraphSearch *search, const Tally *tally)
{
    return search->histories->is_void || (tally->retry_was_observed && !search->horizon.retries);
}

static bool must_pause(const Crew *crew, const Tally *tally, uint64_t graphs)
{
    const GraphSearch *search = crew->search;

    return crew->is_over || graphs >= crew->graphs || needs_fresh_start(search, tally) ||
           tally->overflowed || (tally->was_cut && search->stops_when_cut) ||
           search->histories->bytes > search->histories->room ||
           (graphs % GRAPHS_BETWEEN_CLOCKS == 0 && clock_seconds() > crew->until);
}

static void hand_in(Crew *crew, Explorer *explorer, bool has_more)
{
    Route rest = explorer_finish(explorer);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&crew->mutex);
    Tally *total = &crew->search->tally;

    total->executions += explorer->tally.executions;
    total->dead_ends += explorer->tally.dead_ends;
    total->was_cut |= explorer->tally.was_cut;
    total->never_ends |= explorer->tally.never_ends;
    total->keeps_timing_out |= explorer->tally.keeps_timing_out;
    total->overflowed |= explorer->tally.overflowed;
    total->retry_was_observed |= explorer->tally.retry_was_observed;
    if (has_more) {
        g_array_append_val(crew->search->routes, rest);
        end_slice(crew);
    } else {
        route_clear(&rest);
    }
}

static void *work(void *context)
{
    Crew *crew = context;
    uint64_t graphs = 0;

    for (Route route; take_route(crew, &route);) {
        Explorer explorer;
        bool has_more = true;
        explorer_start(&explorer, crew->search->histories, crew->search->horizon, route);
        do {
            if (!explorer_descend(&explorer)) {
                report_fault(crew, &explorer);
                graphs |= GRAPHS_BETWEEN_CLOCKS - 1; /* the handler may have been slow */
            }
            has_more = explorer_backtrack(&explorer);
            if (has_more && crew->wants_work)
                share_work(crew, &explorer);
        } while (has_more && !must_pause(crew, &explorer.tally, ++graphs));
        hand_in(crew, &explorer, has_more);
    }
    return NULL;
}

/* Returns false when the handler stopped it. */
static bool run_slice(GraphSearch *search, double until, uint64_t graphs, int workers)
{
    Crew crew = {search, until, graphs / (uint64_t)workers, .workers = 1};
    g_autofree pthread_t *threads = g_new0(pthread_t, (size_t)workers);

    g_mutex_init(&crew.mutex);
    g_cond_init(&crew.changed);
    g_mutex_lock(&crew.mutex);
    while (crew.workers < workers && pthread_create(&threads[crew.workers], NULL, work, &crew) == 0)
        crew.workers++;
    g_mutex_unlock(&crew.mutex);
    work(&crew);
    for (int i = 1; i < crew.workers; i++)
        pthread_join(threads[i], NULL);
    g_cond_clear(&crew.changed);
    g_mutex_clear(&crew.mutex);
    return !crew.handler_stopped;
}

void graph_search_clear(GraphSearch *search)
{
    for (guint i = 0; search->routes != NULL && i < search->routes->len; i++)
        route_clear(&g_array_index(search->routes, Route, i));
    g_clear_pointer(&search->routes, g_array_unref);
}

static void start_afresh(GraphSearch *search)
{
    graph_search_clear(search);
    search->routes = g_array_new(FALSE, TRUE, sizeof(Route));
    g_array_set_size(search->routes, 1);
    search->horizon.retries |= search->tally.retry_was_observed;
    search->tally = (Tally){0};
    search->generation = search->histories->generation;
    search->histories->room = MAX(search->histories->room, HISTORY_ROOM);
}

static uint64_t graphs_of(const GraphSearch *search)
{
    return search->tally.executions + search->tally.dead_ends;
}

/* Drops the histories, or lets them grow when that would not help. False when they may not. */
static bool make_room(GraphSearch *search, bool filled_at_once)
{
    Histories *histories = search->histories;
    bool has_assumptions = loops_confirm(histories) > 0;

    if (histories->is_void)
        return true;
    if (filled_at_once) {
        search->histories->room = 2 * histories->bytes;
        return !histories_are_full(histories);
    }
    if (has_assumptions && search->histories->room < HISTORY_ROOM_WITH_ASSUMPTIONS) {
        search->histories->room = HISTORY_ROOM_WITH_ASSUMPTIONS;
        return true;
    }
    if (has_assumptions)
        histories_note(histories, LIMIT_LOOP_ROUNDS);
    histories_reset(histories);
    double now = clock_seconds();
    search->alone_until = CLAMP(search->alone_until + QUICK_FILL_SECONDS, now - QUICK_FILL_SECONDS,
                                now + MOST_SECONDS_ALONE);
    return true;
}

SearchEnd graph_search_run(GraphSearch *search, double until, uint64_t graphs)
{
    Histories *histories = search->histories;
    int workers = histories->task->workers;

    for (uint64_t done = 0; done < graphs && clock_seconds() < until;) {
        if (histories->is_void && !histories_reset(histories))
            return SEARCH_TOO_MUCH_STACK;
        if (search->routes == NULL || search->generation != histories->generation ||
            needs_fresh_start(search, &search->tally))
            start_afresh(search);
        uint64_t before = graphs_of(search);
        bool had_room = histories->bytes < histories->room / 2;
        bool is_alone = before < GRAPHS_ALONE || search->horizon.reports_cuts ||
                        clock_seconds() < search->alone_until;
        if (!run_slice(search, until, is_alone ? MIN(GRAPHS_ALONE, graphs) : graphs - done,
                       is_alone ? 1 : workers))
            return SEARCH_STOPPED;
        done += graphs_of(search) - before + 1;
        if (search->routes->len == 0 && !histories->is_void)
            loops_confirm(histories);
        if (needs_fresh_start(search, &search->tally))
            continue;
        if (search->tally.retry_was_observed)
            histories_note(histories, LIMIT_RETRIES);
        if (search->tally.overflowed)
            return SEARCH_NO_MEMORY;
        if (search->tally.was_cut && search->stops_when_cut)
            return SEARCH_TOO_LONG;
        if (search->routes->len == 0)
            return SEARCH_COMPLETE;
        if (histories->bytes > search->histories->room &&
            !make_room(search, had_room && graphs_of(search) - before < GRAPHS_BETWEEN_CLOCKS))
            return SEARCH_NO_MEMORY;
    }
    return SEARCH_PAUSED;
}
