#include "graphs/threads/loops.h"

#include "base/hash.h"
#include "graphs/threads/running.h"

#include <string.h>

enum {
    ROUND_LIMIT = 256,      /* events in one round */
    SHORT_LOOP_ROUNDS = 32, /* a loop with no more left than this is explored in full */
    FIRST_RUN_STEPS = 1 << 18,
    REPEATED_RUN_STEPS = 1 << 8,
    LONG_RUN_STEPS = 1 << 25,
    FORECAST_LIMIT = 1 << 12,
    COMPARISON_LIMIT = 1 << 20,
};

/* What is known of a loop, by the places that a round visits. */
enum { KNOWN_TO_DIFFER = 1, KNOWN_TO_COUNT = 2, KNOWN_TO_END = 4 };

struct Loops {
    GHashTable *known;
    GHashTable *forecasts; /* Forecast, by state and answers */
};

typedef struct {
    const History *steps[ROUND_LIMIT]; /* each follows the one before, and the first the last */
    int count;
    uint64_t places, answers; /* hashes */
} Round;

typedef enum { RUN_ENDS, RUN_CYCLES, RUN_GOES_ON } RunEnd;

typedef struct {
    RunEnd end;
    int rounds;
    GByteArray *last; /* of a long run that ends: one step before its last round */
} Forecast;

static void forecast_free(void *forecast)
{
    g_clear_pointer(&((Forecast *)forecast)->last, g_byte_array_unref);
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

static void trace_round(const History *from, const History *to, Round *round)
{
    round->count = to->depth - from->depth;
    round->places = round->answers = 0;
    for (int i = round->count; i-- > 0; to = to->parent) {
        round->steps[i] = to;
        round->places = hash_mix(round->places, (uintptr_t)to->event.pc);
        round->answers = hash_mix(round->answers, history_path(to->answer) + to->spurious);
    }
}

/* The nearest ancestor in the same state; or else the nearest with the same event. */
static const History *find_earlier_visit(const History *history)
{
    static const bool PROGRESSES[EVENT_KIND_COUNT] = {
        [EVENT_SPAWN] = true, [EVENT_JOIN] = true, [EVENT_ALLOCATE] = true, [EVENT_FREE] = true};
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

/* False when the round's own reads show that it leaves the cell with another value. */
static bool may_restore(const Round *round, const MemoryCell *cell)
{
    const History *first = NULL;
    WideValue last = 0, added = 0;
    bool only_updates = true;

    for (int i = 0; i < round->count; i++) {
        const History *step = round->steps[i];
        if (step->parent->cell != cell)
            continue;
        first = first != NULL ? first : step;
        if (history_follows_write(step)) {
            only_updates &= step->updated;
            added += step->written - step->answer;
            last = step->written;
        }
    }
    return first == NULL || first->parent->kind == EVENT_STORE || last == first->answer ||
           (only_updates && added == 0);
}

static Repeat repeat_of(const Round *round)
{
    Repeat repeat = REPEAT_IDLE;

    for (int i = 0; i < round->count; i++) {
        const History *step = round->steps[i];
        if (!history_follows_write(step) || (step->updated && step->written == step->answer))
            continue;
        if (!may_restore(round, step->parent->cell))
            return REPEAT_NONE;
        repeat = REPEAT_WRITING;
    }
    return repeat;
}

/* Repeats the round's answers, finding a cycle by Brent's method. It stops before the last step of
 * round number `pause`, and keeps that state. */
static Forecast run_ahead(const GraphTask *task, const Round *round, int steps, int pause)
{
    const History *start = round->steps[round->count - 1];
    uint64_t landmark = start->state_hash;
    Suspended stop = {.bytes = start->saved};
    Reply replies[ROUND_LIMIT];

    for (int i = 0; i < round->count; i++)
        replies[i] = running_reply(round->steps[i]);
    for (int rounds = 1; rounds <= steps / round->count + 1; rounds++) {
        for (int i = 0; i < round->count; i++) {
            if (rounds == pause && i == round->count - 1)
                return (Forecast){RUN_ENDS, rounds,
                                  g_byte_array_append(g_byte_array_new(),
                                                      (guint8 *)stop.bytes.start,
                                                      (guint)stop.bytes.size)};
            stop = running_resume(task, start->thread, stop.bytes, replies[i]);
            if (!running_matches(&stop, round->steps[i]))
                return (Forecast){RUN_ENDS, rounds - 1, NULL};
        }
        uint64_t hash = rounds < FIRST_RUN_STEPS ? probe_state_hash(&stop) : 0;
        if (hash == landmark)
            return (Forecast){RUN_CYCLES, rounds, NULL};
        if ((rounds & (rounds - 1)) == 0 && hash != 0)
            landmark = hash;
    }
    return (Forecast){.end = RUN_GOES_ON};
}

static Forecast *forecast_of(Histories *histories, const Round *round)
{
    Loops *loops = histories->loops;
    uint64_t key = hash_mix(round->answers, round->steps[round->count - 1]->state_hash);
    Forecast *forecast = g_hash_table_lookup(loops->forecasts, (void *)key);

    if (forecast != NULL)
        return forecast;
    unsigned known = known_of(loops, round);
    int steps = known & KNOWN_TO_END     ? LONG_RUN_STEPS
                : known & KNOWN_TO_COUNT ? REPEATED_RUN_STEPS
                                         : FIRST_RUN_STEPS;
    Forecast made = run_ahead(histories->task, round, steps, 0);
    if (made.end == RUN_GOES_ON)
        learn(loops, round, KNOWN_TO_COUNT);
    if (g_hash_table_size(loops->forecasts) == FORECAST_LIMIT)
        loops_forget(loops);
    forecast = g_memdup2(&made, sizeof made);
    g_hash_table_insert(loops->forecasts, (void *)key, forecast);
    return forecast;
}

static void mark(History *history, const History *earlier, Repeat repeat, LoopEvidence evidence)
{
    history->repeated = earlier;
    history->repeat = (uint8_t)repeat;
    history->evidence = (uint8_t)evidence;
    /* A test-and-set that finds the lock taken is as good as a load. */
    history->updated &= repeat != REPEAT_IDLE;
}

Block loops_examine(Histories *histories, History *history)
{
    const History *earlier = event_is_last(&history->event) ? NULL : find_earlier_visit(history);
    Round round;

    if (earlier == NULL)
        return (Block){0};
    trace_round(earlier, history, &round);
    Repeat repeat = repeat_of(&round);
    if (repeat == REPEAT_NONE)
        return (Block){0};
    history->round_hash = hash_mix(round.places, round.answers);
    history->equal_rounds =
        earlier->round_hash == history->round_hash ? earlier->equal_rounds + 1 : 1;
    if (earlier->state_hash == history->state_hash) {
        mark(history, earlier, repeat, LOOP_SAME_STATE);
        return (Block){0};
    }
    Forecast *forecast = forecast_of(histories, &round);
    if (forecast->end == RUN_CYCLES && !(known_of(histories->loops, &round) & KNOWN_TO_DIFFER)) {
        mark(history, earlier, repeat, LOOP_ASSUMED);
    } else if (history->equal_rounds >= LOOP_ROUNDS_FOLLOWED && forecast->end == RUN_GOES_ON) {
        mark(history, earlier, repeat, LOOP_COUNTING);
    } else if (history->equal_rounds >= LOOP_ROUNDS_FOLLOWED && forecast->end == RUN_ENDS &&
               forecast->rounds > SHORT_LOOP_ROUNDS) {
        if (forecast->last == NULL)
            *forecast = run_ahead(histories->task, &round, LONG_RUN_STEPS, forecast->rounds);
        histories_note(histories, LIMIT_LOOP_ROUNDS);
        return (Block){(char *)forecast->last->data, forecast->last->len};
    }
    return (Block){0};
}

bool loops_never_ends(Histories *histories, const History *repeat)
{
    if (repeat->evidence != LOOP_COUNTING)
        return true;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&histories->mutex);
    Round round;
    trace_round(repeat->repeated, repeat, &round);
    if (run_ahead(histories->task, &round, LONG_RUN_STEPS, 0).end != RUN_ENDS)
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
        if (child->repeated != NULL && hash != child->state_hash)
            assume(comparison, stop.bytes, hash, child->repeated);
    }
    return true;
}

/* A bisimulation, over the answers that the trees hold. */
static bool is_alike(Comparison *comparison, const History *repeat)
{
    GArray *open = comparison->open;
    bool alike = true;

    assume(comparison, repeat->saved, repeat->state_hash, repeat->repeated);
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
            trace_round(history->repeated, history, &round);
            learn(histories->loops, &round, KNOWN_TO_DIFFER);
            histories->is_void = true;
        }
    }
    return assumptions;
}
