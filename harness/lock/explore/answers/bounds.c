#include "lock/explore/answers/bounds.h"

#include "base/clock.h"
#include "base/strings.h"
#include "base/text.h"
#include "lock/explore/answers/invariant.h"
#include "lock/explore/answers/races.h"
#include "native/rewrite/marks.h"

enum {
    FIRST_VALUES = 8,
    FIRST_BUFFER = 4,
    FIRST_HISTORY = 2,
    WIDEST_VALUES = 16,
    WIDEST_HISTORY = 4,
    WIDER_ROUNDS = 140, /* these two pass loops that count to 128 and 1,024 */
    WIDEST_ROUNDS = 1100,
    SURVEY_STATES = 20000,
    CHEAP_STATES = 20000,    /* a search no larger than this is tried with wider bounds */
    FEW_STATES = 1000,       /* and one this small with more values, which cost their square */
    WIDENED_STATES = 200000, /* such a try is dropped here */
};

enum {
    UNDER_BUFFERS = 1 << STORES_BUFFERED_BY_THREAD | 1 << STORES_BUFFERED_BY_LOCATION,
    UNDER_C11 = 1 << STORES_BY_HAPPENS_BEFORE,
    UNDER_ALL = UNDER_BUFFERS | UNDER_C11 | 1 << STORES_AT_ONCE,
};

/* %d is the limit. A bound that is listed under no model appears only when it is reached. */
static const struct {
    const char *field;
    unsigned listed_under;
    const char *text;
} BOUNDS[] = {
    [BOUND_VALUES] = {"values", UNDER_ALL, "counters were followed through %d values"},
    [BOUND_STORE_BUFFER] = {"store_buffer", UNDER_BUFFERS, "store buffers held %d stores"},
    [BOUND_HISTORY] = {"history", UNDER_C11, "each variable kept its last %d stores"},
    [BOUND_LOOP_ROUNDS] = {"loop_rounds", UNDER_ALL,
                           "counting loops were followed through %d rounds"},
    [BOUND_ALLOCATIONS] = {"allocations", UNDER_ALL, "each thread allocated %d blocks"},
    [BOUND_RANDOM] = {"random", UNDER_ALL, "random numbers took %d values"},
    [BOUND_CLOCK] = {"clock", 0, "after eight readings in one call, the clock took two values"},
    [BOUND_LIBRARY] = {"library", 0, NULL},
    [BOUND_SEQ_CST_ORDER] = {"seq_cst_order", UNDER_C11,
                             "seq_cst operations took effect in the order that they ran"},
    [BOUND_LOAD_BUFFERING] = {"load_buffering", UNDER_C11, LOAD_BUFFERING_TEXT},
    [BOUND_MIXED_SIZES] = {"mixed_sizes", 0,
                           "a word accessed at two sizes was taken as one variable"},
};

SearchPlan first_plan(const LoadedLock *lock)
{
    const Task *task = lock->task;
    const Limits *limits = &task->limits;

    return (SearchPlan){
        .variant = {.fence = task->fence},
        .config = {.model = task->model,
                   .values = limits->values ? limits->values : MAX(FIRST_VALUES, task->threads + 2),
                   .buffer = limits->buffer ? limits->buffer : FIRST_BUFFER,
                   .history = limits->history ? limits->history : FIRST_HISTORY,
                   .entries = limits->entries},
        .budget = {limits->seconds, lock->deadline, limits->megabytes, 0},
    };
}

bool survey_under_sc(const LoadedLock *lock, json_t *record, GError **error)
{
    SearchPlan plan = first_plan(lock);
    plan.config.model = MODEL_SC;
    plan.budget.states = SURVEY_STATES;
    g_autoptr(Search) search = search_run(lock->automaton, &plan, error);

    if (search != NULL)
        json_object_set_new(record, "warnings", race_warnings(lock, search));
    return search != NULL;
}

/* Of CPU time. More values make a delay loop that depends on them far longer. */
static const double CHEAP_SECONDS = 0.1;

static bool widen(const Limits *limits, const Search *search, MachineConfig *config)
{
    const bool *reached = search->machine.reached;
    Automaton *automaton = search->automaton;

    if (reached[BOUND_LOOP_ROUNDS] && !automaton->round_limit_is_final &&
        automaton->round_limit < WIDEST_ROUNDS)
        automaton_limit_rounds(automaton, automaton->round_limit < WIDER_ROUNDS ? WIDER_ROUNDS
                                                                                : WIDEST_ROUNDS);
    else if (reached[BOUND_STORE_BUFFER] && limits->buffer == 0 && config->buffer < BUFFER_LIMIT)
        config->buffer *= 2;
    else if (reached[BOUND_HISTORY] && limits->history == 0 && config->history < WIDEST_HISTORY)
        config->history++;
    else if (reached[BOUND_VALUES] && limits->values == 0 && config->values < WIDEST_VALUES &&
             search->plan.stop_at != BREAKS_ANYTHING && search->states.count <= FEW_STATES &&
             cpu_seconds() < CHEAP_SECONDS)
        config->values *= 2;
    else
        return false;
    return true;
}

Search *search_widening(const LoadedLock *lock, SearchPlan plan, unsigned breaks, GError **error)
{
    Search *search = search_run(lock->automaton, &plan, error);

    plan.budget.states = WIDENED_STATES;
    while (search != NULL && search->complete && !(search->broken & (breaks | plan.stop_at)) &&
           search->states.count <= CHEAP_STATES &&
           widen(&lock->task->limits, search, &plan.config)) {
        Search *wider = search_run(lock->automaton, &plan, error);
        if (wider != NULL && wider->gave_up != NULL && !(wider->broken & ~search->broken)) {
            search_free(wider);
            automaton_limit_rounds(lock->automaton,
                                   MIN(search->round_limit, lock->automaton->round_limit));
            lock->automaton->round_limit_is_final = true;
            break;
        }
        search_free(search);
        search = wider;
    }
    return search;
}

/* A counter whose first values all act alike, and whose large values do not. */
static bool has_counter_with_limit(const Automaton *automaton)
{
    for (guint i = 0; i < automaton->variables->len; i++) {
        const SharedVariable *variable = automaton->variables->pdata[i];
        if (variable->tried_large && variable->affects_threads)
            return true;
    }
    return false;
}

static bool may_narrow_counters(const LockSource *source)
{
    return (source->file != NULL && (source->files->len > 0 || source->adapter != NULL ||
                                     source->options->flags->len > 0)) ||
           g_regex_match_simple("(?i)short|16|0xffff|6553[56]", source->text, G_REGEX_RAW, 0);
}

const LateStarts *late_starts(const LoadedLock *lock)
{
    LateStarts *late = lock->late;

    if (late->automata == NULL) {
        RunGoals goals = {
            automaton_lost_count(lock->automaton), has_counter_with_limit(lock->automaton),
            may_narrow_counters(lock->task->source),
            lock->task->counters_were_run && !task_decides(lock->task, PROPERTY_INVARIANT),
            task_decides(lock->task, PROPERTY_INVARIANT) ? breaks_invariant : NULL};
        LongRuns runs = long_runs(lock->task->threads, goals, lock->deadline);
        *late = (LateStarts){g_ptr_array_new(), runs};
        for (guint i = 0; i < runs.origins->len; i++)
            g_ptr_array_add(late->automata,
                            automaton_from(lock->automaton, runs.origins->pdata[i]));
    }
    return late;
}

const char *reason_undecided(const Search *search)
{
    const bool *reached = search->machine.reached;

    if (search->gave_up != NULL)
        return search->gave_up;
    if (search->symmetry != NULL ? search->entered != 0
                                 : search->entered == (1U << search->tables->threads) - 1)
        return NULL;
    if (reached[BOUND_VALUES])
        return "the bound on values came before every thread had entered; --values raises it";
    if (reached[BOUND_ALLOCATIONS])
        return "the bound on allocations came before every thread had entered";
    return reached[BOUND_LIBRARY] ? "a bound came before every thread had entered" : NULL;
}

bool bound_was_reached(const Search *search, Bound bound)
{
    for (int i = 0; bound == BOUND_VALUES && search->tables && i < search->tables->slot_count; i++)
        if (search->tables->slots[i].usage.frozen && search->tables->slots[i].usage.read)
            return true;
    return search->machine.reached[bound];
}

static json_t *bound_member(uint64_t limit, bool reached)
{
    return json_pack("{sosb}", "limit", limit > 0 ? json_integer((json_int_t)limit) : json_null(),
                     "reached", reached);
}

void bounds_add(json_t *bounds, const char *field, uint64_t limit, const char *text)
{
    const char *before = record_text(bounds, "text");
    g_autofree char *joined = g_strconcat(before, *before != '\0' ? "; " : "", text, NULL);

    json_object_set_new(bounds, field, bound_member(limit, true));
    record_set_flag(bounds, "reached", true);
    record_set_text(bounds, "text", joined);
}

void bounds_add_assembly(json_t *bounds, const Task *task)
{
    const char *text = assembly_bound(assembly_marks(task->library), task->model);

    if (text != NULL)
        bounds_add(bounds, "assembly", 0, text);
}

json_t *bounds_record(const LoadedLock *lock, const Search *search)
{
    const MachineConfig *config = &search->plan.config;
    const int limits[BOUND_COUNT] = {
        [BOUND_VALUES] = config->values,   [BOUND_STORE_BUFFER] = config->buffer,
        [BOUND_HISTORY] = config->history, [BOUND_LOOP_ROUNDS] = search->round_limit,
        [BOUND_ALLOCATIONS] = PROBE_NODES, [BOUND_RANDOM] = RANDOM_CHOICES};
    json_t *bounds = json_pack("{sbss}", "reached", false, "text", "");

    for (Bound bound = 0; bound < BOUND_COUNT; bound++) {
        uint64_t limit = (uint64_t)limits[bound];
        if (bound_was_reached(search, bound)) {
            g_autofree char *text = bound == BOUND_LIBRARY
                                        ? g_strdup(search->machine.library_bound->event.text)
                                        : g_strdup_printf(BOUNDS[bound].text, limits[bound]);
            bounds_add(bounds, BOUNDS[bound].field, limit, text);
        } else if (BOUNDS[bound].listed_under >> model_row(config->model)->stores & 1) {
            json_object_set_new(bounds, BOUNDS[bound].field, bound_member(limit, false));
        }
    }
    bounds_add_assembly(bounds, lock->task);
    return bounds;
}

json_t *site_text(const LoadedLock *lock, const Site *site)
{
    g_autofree char *header = site->file != NULL ? text_read(site->file, NULL) : NULL;
    g_autofree char *line =
        stripped_line(site->file != NULL ? header : lock->task->source->text, site->line);
    return json_text(line);
}
