#include "graphs/threads/loops.h"

#include "base/hash.h"
#include "graphs/threads/rounds.h"
#include "graphs/threads/running.h"

enum {
    SHORT_LOOP_ROUNDS = 32, /* a loop with no more left than this is explored in full */
    LAVISH_LOOP_ROUNDS = 128,
    MANY_ROUNDS = 1 << 10,
    FIRST_RUN_STEPS = 1 << 16,
    REPEATED_RUN_STEPS = 1 << 7,
    HANG_RUN_STEPS = 1 << 19,
    LONG_RUN_STEPS = 1 << 25,
    FORECAST_LIMIT = 1 << 12,
    COMPARISON_LIMIT = 1 << 20,
};

/* What is known of a loop, by the places that a round visits. */
enum {
    KNOWN_TO_DIFFER = 1,
    KNOWN_TO_COUNT = 2,
    KNOWN_TO_END = 4,
    KNOWN_TO_WORK = 8, /* it is no wait, and every round is followed */
};

struct Loops {
    GHashTable *known;
    GHashTable *forecasts; /* Forecast, by state and answers */
};

typedef struct {
    RunAhead run;
    GBytes *later; /* the state that the thread skips to */
} Forecast;

static void forecast_free(void *forecast)
{
    g_bytes_unref(((Forecast *)forecast)->later);
    g_free(forecast);
}

Loops *loops_new(void)
{
    Loops *loops = g_new(Loops, 1);
    loops->known = g_hash_table_new(NULL, NULL);
    loops->forecasts = g_hash_table_new_full(NULL, NULL, NULL, forecast_free);
    return loops;
}

void loops_free(Loops *loops)
{
    g_hash_table_unref(loops->known);
    g_hash_table_unref(loops->forecasts);
    g_free(loops);
}

void loops_forget(Loops *loops)
{
    g_hash_table_remove_all(loops->forecasts);
}

static unsigned known_of(const Loops *loops, const Round *round)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(loops->known, (void *)round->places));
}

static void learn(Loops *loops, const Round *round, unsigned fact)
{
    g_hash_table_insert(loops->known, (void *)round->places,
                        GUINT_TO_POINTER(known_of(loops, round) | fact));
}

static const bool PROGRESSES[EVENT_KIND_COUNT] = {
    [EVENT_SPAWN] = true, [EVENT_JOIN] = true, [EVENT_ALLOCATE] = true, [EVENT_FREE] = true};

/* The nearest ancestor in the same state; or else the nearest with the same event. */
static const History *find_earlier_visit(const History *history)
{
    Suspended stop = {.event = &history->event, .calls = history->calls};
    const History *similar = NULL;

    for (const History *at = history->parent;
         at != NULL && history->depth - at->depth <= ROUND_LIMIT && !PROGRESSES[at->kind] &&
         at->entries == history->entries;
         at = at->parent) {
        if (at->event.pc != history->event.pc || !running_matches(&stop, at))
            continue;
        if (at->state_hash == history->state_hash)
            return at;
        similar = similar != NULL ? similar : at;
    }
    return similar;
}

static RunAhead run_ahead(Histories *histories, const Round *round)
{
    const GraphTask *task = histories->task;
    unsigned known = known_of(histories->loops, round);
    RunAhead run = round_run_ahead(task, round,
                                   known & KNOWN_TO_END     ? LONG_RUN_STEPS
                                   : known & KNOWN_TO_COUNT ? REPEATED_RUN_STEPS
                                                            : FIRST_RUN_STEPS);
    if (run.end != RUN_GOES_ON)
        return run;
    learn(histories->loops, round, KNOWN_TO_COUNT);
    run = round_foretell(task, round);
    if (run.end != RUN_MAY_END)
        return run;
    bool is_near = run.rounds < LONG_RUN_STEPS / round->count;
    return is_near ? round_run_ahead(task, round, LONG_RUN_STEPS) : run;
}

static Forecast *forecast_of(Histories *histories, const Round *round)
{
    Loops *loops = histories->loops;
    uint64_t key = hash_mix(round->answers, round->steps[round->count - 1]->state_hash);
    Forecast *forecast = g_hash_table_lookup(loops->forecasts, (void *)key);

    if (forecast != NULL)
        return forecast;
    if (g_hash_table_size(loops->forecasts) == FORECAST_LIMIT)
        loops_forget(loops);
    forecast = g_memdup2(&(Forecast){run_ahead(histories, round), NULL}, sizeof *forecast);
    g_hash_table_insert(loops->forecasts, (void *)key, forecast);
    return forecast;
}

static void mark(History *history, const History *earlier, Repeat repeat, LoopEvidence evidence)
{
    history->repeated = history->like = earlier;
    history->is_shaped_by_loop = true;
    history->repeat = (uint8_t)repeat;
    history->evidence = (uint8_t)evidence;
    /* A test-and-set that finds the lock taken is as good as a load. */
    history->updated &= repeat != REPEAT_IDLE;
}

static Block skip_rounds(Histories *histories, History *history, const Round *round, RunAhead run)
{
    Forecast *forecast = forecast_of(histories, round);
    size_t size = 0;

    if (forecast->later == NULL)
        forecast->later = round_state_after(histories->task, round, run);
    history->is_shaped_by_loop = true;
    history->rounds_skipped = run.rounds;
    histories_note(histories, LIMIT_LOOP_ROUNDS);
    char *state = (char *)g_bytes_get_data(forecast->later, &size);
    return (Block){state, size};
}

/* A loop that counts in memory is a wait only if neither that count nor its own ever ends it. */
static bool counts_for_ever(Histories *histories, const Round *round)
{
    int steps =
        known_of(histories->loops, round) & KNOWN_TO_COUNT ? REPEATED_RUN_STEPS : FIRST_RUN_STEPS;
    bool ends = round_foretell(histories->task, round).end != RUN_GOES_ON ||
                round_run_ahead(histories->task, round, steps).end == RUN_ENDS;

    learn(histories->loops, round, ends ? KNOWN_TO_WORK : KNOWN_TO_COUNT);
    return !ends;
}

static Block examine_wait(Histories *histories, History *history, const History *earlier,
                          const Round *round, Repeat repeat)
{
    RunAhead run = forecast_of(histories, round)->run;

    if (run.end == RUN_CYCLES && !(known_of(histories->loops, round) & KNOWN_TO_DIFFER)) {
        mark(history, earlier, repeat, LOOP_ASSUMED);
        return (Block){0};
    }
    if (run.end == RUN_MAY_END)
        learn(histories->loops, round, KNOWN_TO_WORK);
    if (history->equal_rounds < LOOP_ROUNDS_FOLLOWED || run.end == RUN_MAY_END)
        return (Block){0};
    if (run.end == RUN_ENDS &&
        run.rounds > (histories->is_lavish ? LAVISH_LOOP_ROUNDS : SHORT_LOOP_ROUNDS))
        return skip_rounds(histories, history, round, run);
    if (run.end == RUN_ENDS || (run.end == RUN_CYCLES && run.rounds <= SHORT_LOOP_ROUNDS)) {
        history->is_shaped_by_loop = history->updated && repeat == REPEAT_IDLE;
        history->updated &= repeat != REPEAT_IDLE;
        return (Block){0};
    }
    if (histories->is_lavish && history->equal_rounds == LOOP_ROUNDS_FOLLOWED &&
        round_is_steady(round) &&
        round_run_ahead(histories->task, round, MANY_ROUNDS * round->count).end != RUN_ENDS)
        return skip_rounds(histories, history, round, (RunAhead){.rounds = MANY_ROUNDS});
    mark(history, earlier, repeat, LOOP_COUNTING);
    return (Block){0};
}

static bool is_swap(const History *at)
{
    return at->kind == EVENT_UPDATE && update_compares(at->event.update) && !at->event.internal;
}

/* The step that follows the read from which a failed compare-and-swap had its expected value. */
static const History *find_expectation(const History *history)
{
    const History *swap = history->parent, *step = swap;

    while (step->parent != NULL && swap->depth - step->depth < ROUND_LIMIT / 2 &&
           !PROGRESSES[step->parent->kind] && step->parent->entries == history->entries) {
        const History *read = step->parent;
        if (read->cell != swap->cell) {
            step = read;
            continue;
        }
        Order order = is_swap(read) ? read->failure_order : read->order;
        bool is_no_stronger = order == swap->failure_order || order == ORDER_RELAXED ||
                              swap->failure_order == ORDER_SEQ_CST;
        return (read->kind == EVENT_LOAD || is_swap(read)) && order != ORDER_PLAIN &&
                       is_no_stronger && step->answer != history->answer
                   ? step
                   : NULL;
    }
    return NULL;
}

/* In `old = load(x); while (!cas(x, &old, ...));` a failure leaves the thread where it would be had
 * the load seen the newer value, as it does in another execution. So that round is idle too. */
static bool mark_retry(Histories *histories, History *history)
{
    bool failed = is_swap(history->parent) && !history->updated && !history->spurious;
    const History *step = failed ? find_expectation(history) : NULL;
    Round round;

    if (step == NULL)
        return false;
    round_trace(step->parent, history, &round);
    if (round_kind(&round) != REPEAT_IDLE || known_of(histories->loops, &round) & KNOWN_TO_DIFFER)
        return false;
    const History *like = history_extend_locked(histories, step->parent, history->answer, false);
    if (like->updated || like->repeat != REPEAT_NONE || histories->is_void ||
        !running_matches(&(Suspended){.event = &history->event, .calls = history->calls}, like))
        return false;
    mark(history, step->parent, REPEAT_IDLE,
         like->state_hash == history->state_hash ? LOOP_SAME_STATE : LOOP_ASSUMED);
    history->like = like;
    return true;
}

Block loops_examine(Histories *histories, History *history)
{
    if (event_is_last(&history->event))
        return (Block){0};
    const History *earlier = find_earlier_visit(history);
    bool is_same = earlier != NULL && earlier->state_hash == history->state_hash;
    Round round;

    if ((!is_same && mark_retry(histories, history)) || earlier == NULL)
        return (Block){0};
    round_trace(earlier, history, &round);
    Repeat repeat = round_kind(&round);
    bool works = known_of(histories->loops, &round) & KNOWN_TO_WORK;
    if (repeat == REPEAT_COUNTING && (works || histories->is_lavish))
        return (Block){0};
    if (repeat == REPEAT_COUNTING)
        round_find_counters(&round);
    history->round_hash = round.answers;
    history->equal_rounds = earlier->round_hash == round.answers ? earlier->equal_rounds + 1 : 1;
    /* Such a loop ends or is stopped, however often its compare-and-swap fails. */
    if (repeat == REPEAT_IDLE && histories->is_lavish)
        history->spurious_failures = 0;
    if (repeat == REPEAT_COUNTING) {
        if (history->equal_rounds >= COUNTING_ROUNDS_FOLLOWED && counts_for_ever(histories, &round))
            mark(history, earlier, repeat, LOOP_COUNTING);
    } else if (is_same) {
        mark(history, earlier, repeat, LOOP_SAME_STATE);
    } else if (!works) {
        return examine_wait(histories, history, earlier, &round, repeat);
    }
    return (Block){0};
}

void loops_follow(Histories *histories, const History *repeat)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&histories->mutex);
    Round round;

    round_trace(repeat->repeated, repeat, &round);
    learn(histories->loops, &round, KNOWN_TO_WORK);
    histories->is_void = true;
}

bool loops_never_ends(Histories *histories, const History *repeat)
{
    if (repeat->evidence != LOOP_COUNTING || repeat->repeat == REPEAT_COUNTING)
        return true;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&histories->mutex);
    Round round;
    round_trace(repeat->repeated, repeat, &round);
    if (round_run_ahead(histories->task, &round, HANG_RUN_STEPS).end != RUN_ENDS)
        return true;
    learn(histories->loops, &round, KNOWN_TO_END);
    histories->is_void = true;
    return false;
}

/* A state that is assumed to behave as a history does. */
typedef struct {
    GBytes *state;
    const History *like;
} Likeness;

typedef struct {
    Histories *histories;
    GArray *open;     /* Likeness */
    GHashTable *seen; /* hashes of them */
} Comparison;

static void list_children(const History *child, GPtrArray *list)
{
    for (; child != NULL; child = child->siblings[1]) {
        g_ptr_array_add(list, (void *)child);
        list_children(child->siblings[0], list);
    }
}

static void assume(Comparison *comparison, Block state, uint64_t hash, const History *like)
{
    if (hash != like->state_hash && like->children != NULL &&
        g_hash_table_add(comparison->seen, (void *)hash_mix(hash, (uintptr_t)like)))
        g_array_append_val(comparison->open,
                           ((Likeness){g_bytes_new(state.start, state.size), like}));
}

static bool answers_alike(Comparison *comparison, Likeness likeness)
{
    g_autoptr(GPtrArray) children = g_ptr_array_new();
    Block state = {(char *)g_bytes_get_data(likeness.state, NULL),
                   g_bytes_get_size(likeness.state)};

    list_children(likeness.like->children, children);
    for (guint i = 0; i < children->len; i++) {
        const History *child = children->pdata[i];
        if (running_is_held(child))
            continue;
        Reply reply = running_reply(child);
        reply.value = child->spawned != NULL ? child->spawned->thread : reply.value;
        Suspended stop = running_resume(comparison->histories->task, child->thread, state, reply);
        if (!running_matches(&stop, child))
            return false;
        uint64_t hash = probe_state_hash(&stop);
        assume(comparison, stop.bytes, hash, child);
        if (child->repeated != NULL && child->evidence != LOOP_COUNTING &&
            hash != child->state_hash)
            assume(comparison, stop.bytes, hash, child->like);
    }
    return true;
}

/* A bisimulation, over the answers that the trees hold. */
static bool is_alike(Comparison *comparison, const History *repeat)
{
    GArray *open = comparison->open;
    bool alike = true;

    assume(comparison, repeat->saved, repeat->state_hash, repeat->like);
    while (open->len > 0) {
        Likeness likeness = g_array_index(open, Likeness, open->len - 1);
        g_array_set_size(open, open->len - 1);
        if (g_hash_table_size(comparison->seen) > COMPARISON_LIMIT)
            histories_note(comparison->histories, LIMIT_LOOP_ROUNDS);
        else
            alike = alike && answers_alike(comparison, likeness);
        g_bytes_unref(likeness.state);
    }
    return alike;
}

size_t loops_confirm(Histories *histories)
{
    g_autoptr(GArray) open = g_array_new(FALSE, FALSE, sizeof(Likeness));
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) unvisited = g_ptr_array_new();
    Comparison comparison = {histories, open, seen};
    size_t assumptions = 0;

    for (int thread = 0; histories->first[thread] != NULL; thread++)
        g_ptr_array_add(unvisited, (void *)histories->first[thread]);
    while (unvisited->len > 0) {
        const History *history = g_ptr_array_steal_index_fast(unvisited, unvisited->len - 1);
        list_children(history->children, unvisited);
        if (history->spawned != NULL)
            g_ptr_array_add(unvisited, (void *)history->spawned);
        if (history->evidence != LOOP_ASSUMED || !history->relied_on)
            continue;
        assumptions++;
        if (!is_alike(&comparison, history)) {
            Round round;
            round_trace(history->repeated, history, &round);
            learn(histories->loops, &round, KNOWN_TO_DIFFER);
            histories->is_void = true;
        }
    }
    return assumptions;
}
