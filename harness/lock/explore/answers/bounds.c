#include "lock/explore/answers/bounds.h"

#include "lock/explore/answers/races.h"

enum {
    FIRST_VALUES = 8,
    FIRST_BUFFER = 4,
    FIRST_HISTORY = 2,
    WIDEST_HISTORY = 4,
    SURVEY_STATES = 20000,
    CHEAP_STATES = 20000,    /* a search no larger than this is tried with wider bounds */
    WIDENED_STATES = 200000, /* and that try is dropped here */
};

/* %d is the limit. */
static const struct {
    const char *field;
    unsigned models;
    const char *text;
} BOUNDS[] = {
    [BOUND_VALUES] = {"values", ~0U, "counters were followed through %d values"},
    [BOUND_STORE_BUFFER] = {"store_buffer", 1 << MODEL_TSO | 1 << MODEL_PSO,
                            "store buffers held %d stores"},
    [BOUND_HISTORY] = {"history", 1 << MODEL_RC11, "each variable kept its last %d stores"},
    [BOUND_LOOP_ROUNDS] = {"loop_rounds", ~0U, "counting loops were followed through %d rounds"},
    [BOUND_ALLOCATIONS] = {"allocations", ~0U, "each thread allocated %d blocks"},
    [BOUND_RANDOM] = {"random", ~0U, "random numbers took %d values"},
    [BOUND_SEQ_CST_ORDER] = {"seq_cst_order", 1 << MODEL_RC11,
                             "seq_cst operations took effect in the order that they ran"},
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
                   .history = limits->history ? limits->history : FIRST_HISTORY},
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

static bool widen(const Limits *limits, const bool *reached, MachineConfig *config)
{
    if (reached[BOUND_STORE_BUFFER] && limits->buffer == 0 && config->buffer < BUFFER_LIMIT)
        config->buffer *= 2;
    else if (reached[BOUND_HISTORY] && limits->history == 0 && config->history < WIDEST_HISTORY)
        config->history++;
    else
        return false;
    return true;
}

Search *search_widening(const LoadedLock *lock, SearchPlan plan, unsigned breaks, GError **error)
{
    Search *search = search_run(lock->automaton, &plan, error);

    plan.budget.states = WIDENED_STATES;
    while (search != NULL && search->complete && !(search->broken & breaks) &&
           search->states.count <= CHEAP_STATES &&
           widen(&lock->task->limits, search->machine.reached, &plan.config)) {
        Search *wider = search_run(lock->automaton, &plan, error);
        if (wider != NULL && wider->gave_up != NULL && !(wider->broken & ~search->broken)) {
            search_free(wider);
            break;
        }
        search_free(search);
        search = wider;
    }
    return search;
}

const char *reason_undecided(const Search *search)
{
    if (search->gave_up != NULL)
        return search->gave_up;
    if (search->plan.config.model == MODEL_RC11 && search->tables->mixes_sizes)
        return "it accesses one variable at two sizes, to which C11 gives no meaning";
    bool all_entered = search->entered == (1U << search->tables->threads) - 1;
    if (!all_entered && search->machine.reached[BOUND_VALUES])
        return "the bound on values came before every thread had entered; --values raises it";
    if (!all_entered && search->machine.reached[BOUND_ALLOCATIONS])
        return "the bound on allocations came before every thread had entered";
    return NULL;
}

static bool was_reached(const Search *search, Bound bound)
{
    for (int i = 0; bound == BOUND_VALUES && search->tables && i < search->tables->slot_count; i++)
        if (search->tables->slots[i].usage.frozen && search->tables->slots[i].usage.read)
            return true;
    return search->machine.reached[bound];
}

json_t *bounds_record(const LoadedLock *lock, const Search *search)
{
    const MachineConfig *config = &search->plan.config;
    const int limits[BOUND_COUNT] = {config->values,  config->buffer,
                                     config->history, lock->automaton->round_limit,
                                     PROBE_NODES,     RANDOM_CHOICES};
    g_autoptr(GString) text = g_string_new(NULL);
    json_t *bounds = json_pack("{sbss}", "reached", false, "text", "");

    for (Bound bound = 0; bound < BOUND_COUNT; bound++) {
        bool reached = was_reached(search, bound);
        json_t *limit = limits[bound] > 0 ? json_integer(limits[bound]) : json_null();
        if (BOUNDS[bound].models >> config->model & 1)
            json_object_set_new(bounds, BOUNDS[bound].field,
                                json_pack("{sOsb}", "limit", limit, "reached", reached));
        json_decref(limit);
        if (reached) {
            g_string_append(text, text->len > 0 ? "; " : "");
            g_string_append_printf(text, BOUNDS[bound].text, limits[bound]);
        }
    }
    record_set_flag(bounds, "reached", text->len > 0);
    record_set_text(bounds, "text", text->str);
    return bounds;
}

json_t *source_line_text(const LoadedLock *lock, int line)
{
    const char *start = line > 0 ? lock->task->source->text : NULL;

    for (; start != NULL && line > 1; line--)
        start = strchr(start, '\n') != NULL ? strchr(start, '\n') + 1 : NULL;
    g_autofree char *text = start != NULL ? g_strndup(start, strcspn(start, "\n")) : NULL;
    return json_text(text != NULL ? g_strstrip(text) : NULL);
}
