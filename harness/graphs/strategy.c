/* Three searches share the time. Only the first can show that a program holds. The others keep it
 * from being buried in one corner of a large tree, or in the first execution of a long loop:
 * - every execution;
 * - every way to take each thread's first few steps, and then a few more;
 * - every execution with no preemption, and then with one more.
 * Where those two cut a thread short, the program is run on to its end (run_on.h).
 * A run of a long loop takes seconds, so the first go to executions that have lost an update. */
#include "graphs/strategy.h"

#include "base/clock.h"
#include "graphs/search/lost_update.h"
#include "graphs/search/search.h"

enum { EVERY_EXECUTION, FIRST_STEPS, FEW_PREEMPTIONS, SEARCH_COUNT };

enum {
    LONG_THREAD = 1 << 11, /* steps */
    FEWEST_STEPS = 4,
    PREEMPTED_STEPS = 24, /* of a long thread */
    SUSPECTS_RUN_ON = 2,  /* for each number of first steps, however long that takes */
    STATES_KEPT = 1 << 18,
    GRAPHS_FOR_SHORTER = 20000,
    GRAPHS_FOR_LOSS = 10000, /* for each horizon of look_for_lost_update */
};

static const double SLICE = 0.1;         /* seconds */
static const double HEAD_START = 2;      /* of the complete search, if its threads are short */
static const double COMPLETE_SHARE = 16; /* its time for each second of another search */
static const double TIME_FOR_SHORTER = 0.25;
static const double TIME_PAST_LIMITS = 0.03; /* for each of three searches */
/* A run gets half of the time that is left. One that has lost an update is likely to fail at its
 * end, so it may take this part, up to these seconds. */
static const double LOSS_PART = 0.9, LOSS_SECONDS = 30;
/* A program that cannot be shown to hold gets a part of the time that is left, but no less than
 * these seconds, or the time of these runs to its end. */
static const double HOPELESS_SHARE = 6, HOPELESS_SECONDS = 10, HOPELESS_RUNS = 4;

typedef struct {
    GraphSearch search;
    double spent; /* seconds, divided by its share */
    bool is_over;
} Attempt;

typedef struct {
    Histories *histories;
    const Symbols *symbols;
    double deadline;
    Exploration result;
    size_t failure_size;
    Attempt attempts[SEARCH_COUNT];
    int running;
    bool has_long_threads;
    bool seeks_loss;      /* look_for_lost_update is running */
    GHashTable *run_from; /* final states */
    int suspects;
    double running_on;  /* seconds that FIRST_STEPS has spent on that */
    double longest_run; /* seconds */
} Strategy;

static bool is_worth_running_on(Strategy *strategy, const Graph *graph)
{
    bool only_suspects = strategy->running == FIRST_STEPS;
    bool has_had_its_share =
        strategy->suspects >= SUSPECTS_RUN_ON &&
        (strategy->seeks_loss || 2 * strategy->running_on > strategy->attempts[FIRST_STEPS].spent);

    if (only_suspects && (has_had_its_share || !graph_loses_update(graph, strategy->seeks_loss)))
        return false;
    if (g_hash_table_size(strategy->run_from) == STATES_KEPT)
        g_hash_table_remove_all(strategy->run_from);
    bool is_new = g_hash_table_add(strategy->run_from, GSIZE_TO_POINTER(graph_final_state(graph)));
    strategy->suspects += is_new && only_suspects;
    return is_new;
}

static bool on_cut(Strategy *strategy, const Graph *graph)
{
    if (!is_worth_running_on(strategy, graph))
        return true;
    double start = clock_seconds(), left = strategy->deadline - start;
    double for_loss = strategy->seeks_loss ? MIN(LOSS_PART * left, LOSS_SECONDS) : 0;
    /* A program that never ends must leave time for the rest. */
    Ending ending = run_on(graph, start + MAX(left / 2, for_loss));

    strategy->running_on += strategy->running == FIRST_STEPS ? clock_seconds() - start : 0;
    strategy->longest_run = MAX(strategy->longest_run, clock_seconds() - start);
    strategy->result.longest = MAX(strategy->result.longest, ending.steps);
    if (ending.kind != ENDING_CRASH && ending.kind != ENDING_DEADLOCK)
        return true;
    strategy->result.found = FOUND_FAILURE;
    strategy->result.counterexample = account_of_ending(graph, &ending, strategy->symbols);
    return false;
}

static bool on_fault(void *context, const Graph *graph, const Fault *fault)
{
    Strategy *strategy = context;
    Exploration *result = &strategy->result;
    bool is_first = result->counterexample == NULL;

    if (fault->kind == FAULT_CUT)
        return !is_first || on_cut(strategy, graph);
    size_t size = account_size(graph, fault);
    if (is_first || (fault->kind != FAULT_REFUSED && size < strategy->failure_size)) {
        json_decref(result->counterexample);
        result->counterexample = account_of_fault(graph, fault, strategy->symbols);
        result->found = fault->kind == FAULT_REFUSED ? FOUND_REFUSAL : FOUND_FAILURE;
        strategy->failure_size = size;
    }
    return !is_first;
}

static void begin(Strategy *strategy, int which, int steps, int preemptions)
{
    GraphSearch *search = &strategy->attempts[which].search;
    bool is_program = strategy->histories->task->threads == 0;

    graph_search_clear(search);
    *search = (GraphSearch){
        .histories = strategy->histories,
        .horizon = {steps, preemptions, .reports_cuts = is_program && which != EVERY_EXECUTION},
        .handler = {on_fault, strategy}};
}

/* Its effort is counted in graphs, so a slow or busy machine finds the same execution. Returns
 * SEARCH_PAUSED if it settles nothing. */
static SearchEnd look_for_lost_update(Strategy *strategy)
{
    static const Horizon HORIZONS[] = {{.steps = 8, .preemptions = ANY_PREEMPTIONS},
                                       {.steps = 12, .preemptions = 2},
                                       {.steps = 16, .preemptions = ANY_PREEMPTIONS},
                                       {.steps = 24, .preemptions = 2},
                                       {.steps = 24, .preemptions = 3},
                                       {.steps = 100, .preemptions = 1},
                                       {.steps = 48, .preemptions = 2}};
    GraphSearch *search = &strategy->attempts[FIRST_STEPS].search;
    SearchEnd end = SEARCH_PAUSED;

    strategy->running = FIRST_STEPS;
    strategy->seeks_loss = true;
    strategy->suspects = 0;
    for (size_t i = 0;
         i < G_N_ELEMENTS(HORIZONS) && end == SEARCH_PAUSED && strategy->suspects < SUSPECTS_RUN_ON;
         i++) {
        begin(strategy, FIRST_STEPS, HORIZONS[i].steps, HORIZONS[i].preemptions);
        end = graph_search_run(search, strategy->deadline, GRAPHS_FOR_LOSS);
        end = end == SEARCH_COMPLETE ? SEARCH_PAUSED : end;
    }
    strategy->seeks_loss = false;
    strategy->suspects = 0;
    strategy->running_on = 0;
    begin(strategy, FIRST_STEPS, MAX(strategy->result.steps_covered, FEWEST_STEPS),
          ANY_PREEMPTIONS);
    return end;
}

static void meet_long_threads(Strategy *strategy)
{
    strategy->has_long_threads = true;
    strategy->attempts[EVERY_EXECUTION].spent = 4 * SLICE;
    strategy->attempts[FEW_PREEMPTIONS].spent = SLICE;
    begin(strategy, EVERY_EXECUTION, INT_MAX, ANY_PREEMPTIONS);
    begin(strategy, FEW_PREEMPTIONS, PREEMPTED_STEPS, 0);
    strategy->result.preemptions_covered = -1;
    strategy->result.steps_preempted = PREEMPTED_STEPS;
}

static void widen(Strategy *strategy, int which)
{
    Attempt *attempt = &strategy->attempts[which];
    Horizon covered = attempt->search.horizon;

    if (which == FEW_PREEMPTIONS) {
        strategy->result.preemptions_covered = covered.preemptions;
        attempt->is_over = covered.preemptions == UINT8_MAX;
        begin(strategy, which, covered.steps, covered.preemptions + 1);
    } else {
        strategy->result.steps_covered = covered.steps;
        strategy->suspects = 0;
        attempt->is_over = !attempt->search.tally.was_cut;
        begin(strategy, which, covered.steps + covered.steps / 3, ANY_PREEMPTIONS);
    }
}

/* False once the verdict is known. */
static bool take_end(Strategy *strategy, int which, SearchEnd end)
{
    Exploration *result = &strategy->result;

    if (end == SEARCH_TOO_LONG) {
        meet_long_threads(strategy);
        which = FIRST_STEPS;
        end = strategy->histories->task->threads == 0 ? look_for_lost_update(strategy)
                                                      : SEARCH_PAUSED;
    }
    if (end == SEARCH_TOO_MUCH_STACK)
        result->found = FOUND_TOO_MUCH_STACK;
    if (end == SEARCH_NO_MEMORY && clock_seconds() < strategy->deadline) {
        strategy->attempts[which].is_over = true;
        result->found = which == EVERY_EXECUTION ? FOUND_NO_MEMORY : result->found;
        histories_reset(strategy->histories);
    }
    if (end == SEARCH_COMPLETE && which == EVERY_EXECUTION) {
        const Tally *tally = &strategy->attempts[which].search.tally;
        result->found = tally->never_ends         ? FOUND_NO_END
                        : tally->keeps_timing_out ? FOUND_TIMEOUTS
                        : tally->executions == 0  ? FOUND_NO_EXECUTION
                                                  : FOUND_NOTHING_WRONG;
        return false;
    }
    if (end == SEARCH_COMPLETE)
        widen(strategy, which);
    return end != SEARCH_STOPPED && end != SEARCH_TOO_MUCH_STACK;
}

/* The one that is furthest behind its share of the time, or -1. */
static int next_attempt(Strategy *strategy)
{
    int next = -1;

    if (strategy->result.found == FOUND_NO_TIME &&
        strategy->result.longest > GRAPH_EVENT_LIMIT / 2) {
        strategy->result.found = FOUND_TOO_LONG;
        strategy->attempts[EVERY_EXECUTION].is_over = true;
        double now = clock_seconds(), left = strategy->deadline - now;
        double least = MAX(HOPELESS_SECONDS, HOPELESS_RUNS * strategy->longest_run);
        strategy->deadline = now + MIN(left, MAX(left / HOPELESS_SHARE, least));
        strategy->histories->deadline = strategy->deadline;
    }
    for (int i = 0; i < SEARCH_COUNT; i++)
        if (!strategy->attempts[i].is_over &&
            (next < 0 || strategy->attempts[i].spent < strategy->attempts[next].spent))
            next = i;
    return next;
}

static void share_time(Strategy *strategy, atomic_uint_least64_t *executions)
{
    const Tally *complete = &strategy->attempts[EVERY_EXECUTION].search.tally;

    for (double start; (start = clock_seconds()) < strategy->deadline;) {
        int which = strategy->running = next_attempt(strategy);
        if (which < 0)
            return;
        Attempt *attempt = &strategy->attempts[which];
        SearchEnd end =
            graph_search_run(&attempt->search, MIN(start + SLICE, strategy->deadline), UINT64_MAX);
        bool is_favoured = which == EVERY_EXECUTION && !strategy->has_long_threads;
        attempt->spent += (clock_seconds() - start) / (is_favoured ? COMPLETE_SHARE : 1);
        *executions = strategy->result.executions = complete->executions;
        strategy->result.dead_ends = complete->dead_ends;
        if (!take_end(strategy, which, end))
            return;
    }
}

/* Executions with few preemptions are the easiest to follow, so a tie goes to them. */
static void look_for_shorter(Strategy *strategy)
{
    GraphSearch *search = &strategy->attempts[FEW_PREEMPTIONS].search;
    double until = MIN(clock_seconds() + TIME_FOR_SHORTER, strategy->deadline);
    int steps = (int)MIN(strategy->failure_size, LONG_THREAD);

    strategy->failure_size++;
    for (int preemptions = 0; preemptions <= 2; preemptions++) {
        begin(strategy, FEW_PREEMPTIONS, steps, preemptions);
        search->horizon.reports_cuts = false;
        graph_search_run(search, until, GRAPHS_FOR_SHORTER);
    }
    begin(strategy, FEW_PREEMPTIONS, steps, ANY_PREEMPTIONS);
    search->horizon.reports_cuts = false;
    graph_search_run(search, until, GRAPHS_FOR_SHORTER);
}

/* The limits keep a search small, but a failure may lie just past them. The verdict still names
 * the limits within which the search was complete. */
static void look_past_limits(Strategy *strategy)
{
    static const int PREEMPTIONS[] = {ANY_PREEMPTIONS, 1, 2};
    Histories *histories = strategy->histories;
    GraphSearch *search = &strategy->attempts[FEW_PREEMPTIONS].search;
    SearchEnd end = SEARCH_PAUSED;

    if (!histories->reached[LIMIT_LOOP_ROUNDS] && !histories->reached[LIMIT_SPURIOUS_FAILURES] &&
        !histories->reached[LIMIT_SPURIOUS_WAKE_UPS])
        return;
    histories->is_lavish = true;
    histories->is_void = true;
    for (size_t i = 0; i < G_N_ELEMENTS(PREEMPTIONS) && end != SEARCH_STOPPED; i++) {
        begin(strategy, FEW_PREEMPTIONS, LONG_THREAD / 2, PREEMPTIONS[i]);
        search->horizon.reports_cuts = false;
        end = graph_search_run(search, clock_seconds() + TIME_PAST_LIMITS, GRAPHS_FOR_SHORTER);
        if (end == SEARCH_COMPLETE && i == 0)
            return;
    }
}

/* A program that starts threads round after round may well fail in the first few. */
static bool is_out_of_threads(const Strategy *strategy)
{
    return strategy->result.found == FOUND_REFUSAL &&
           strategy->histories->threads == PROBE_THREAD_LIMIT;
}

Exploration explore_graphs(Histories *histories, const Symbols *symbols, double deadline,
                           atomic_uint_least64_t *executions)
{
    g_autoptr(GHashTable) run_from = g_hash_table_new(NULL, NULL);
    Strategy strategy = {histories, symbols, deadline, .run_from = run_from,
                         .result = {FOUND_NO_TIME, .steps_covered = -1, .preemptions_covered = -1,
                                    .steps_preempted = -1}};

    begin(&strategy, EVERY_EXECUTION, LONG_THREAD, ANY_PREEMPTIONS);
    begin(&strategy, FIRST_STEPS, FEWEST_STEPS, ANY_PREEMPTIONS);
    begin(&strategy, FEW_PREEMPTIONS, LONG_THREAD, 0);
    strategy.attempts[EVERY_EXECUTION].search.stops_when_cut = true;
    strategy.attempts[EVERY_EXECUTION].spent =
        -MIN(HEAD_START, (deadline - clock_seconds()) / 4) / COMPLETE_SHARE;
    histories->deadline = deadline;
    share_time(&strategy, executions);
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
        strategy.result.reached[limit] = histories->reached[limit];
    if (strategy.result.found == FOUND_NOTHING_WRONG)
        look_past_limits(&strategy);
    if (is_out_of_threads(&strategy) ||
        (strategy.result.found == FOUND_FAILURE && strategy.failure_size > 0 &&
         (histories->task->shortest || strategy.failure_size > ACCOUNT_STEP_LIMIT)))
        look_for_shorter(&strategy);
    for (int i = 0; i < SEARCH_COUNT; i++)
        graph_search_clear(&strategy.attempts[i].search);
    return strategy.result;
}
