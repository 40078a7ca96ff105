#include "graphs/threads/rounds.h"

#include "base/hash.h"
#include "graphs/threads/running.h"

#include <string.h>

enum {
    ROUNDS_HASHED = 1 << 10, /* a cycle of states is looked for among these */
    LARGEST_STRIDE = 1 << 12,
    TREND_ROUNDS = 3,
    ROUNDS_COMPARED = 1 << 10,
    LAST_ROUNDS = 4, /* before an end that is foretold, which are really run */
    FARTHEST_ROUND = INT32_MAX - (1 << 10),
};

static void hash_round(Round *round)
{
    round->places = round->answers = 0;
    for (int i = 0; i < round->count; i++) {
        const History *step = round->steps[i];
        uint64_t place = hash_mix((uintptr_t)step->event.pc, (uintptr_t)step->calls << 20);
        int first = 0;
        while (round->steps[first]->event.pc != step->event.pc)
            first++;
        round->places += first == i ? place : 0;
        round->answers = hash_mix(round->answers, place + step->spurious);
        if (round->drift[i] == 0)
            round->answers = hash_mix(round->answers, history_path(step->answer));
    }
}

void round_trace(const History *from, const History *to, Round *round)
{
    round->count = to->depth - from->depth;
    for (int i = round->count; i-- > 0; to = to->parent) {
        round->steps[i] = to;
        round->drift[i] = 0;
    }
    hash_round(round);
}

/* What the round adds to the cell, as far as its own reads show. */
static WideValue change_of(const Round *round, const MemoryCell *cell)
{
    const History *first = NULL;
    WideValue last = 0, added = 0;
    bool only_updates = true, writes = false;

    for (int i = 0; i < round->count; i++) {
        const History *step = round->steps[i];
        if (step->parent->cell != cell)
            continue;
        first = first != NULL ? first : step;
        if (history_follows_write(step)) {
            writes = true;
            only_updates &= step->updated;
            added += step->written - step->answer;
            last = step->written;
        }
    }
    if (!writes || first->parent->kind == EVENT_STORE || last == first->answer)
        return 0;
    return cell_wrap(cell, only_updates ? added : last - first->answer);
}

Repeat round_kind(const Round *round)
{
    Repeat repeat = REPEAT_IDLE;

    for (int i = 0; i < round->count; i++) {
        const History *step = round->steps[i];
        if (!history_follows_write(step) || (step->updated && step->written == step->answer))
            continue;
        if (change_of(round, step->parent->cell) != 0)
            return REPEAT_COUNTING;
        repeat = REPEAT_WRITING;
    }
    return repeat;
}

void round_find_counters(Round *round)
{
    for (int i = 0; i < round->count; i++)
        round->drift[i] = change_of(round, round->steps[i]->parent->cell);
    hash_round(round);
}

bool round_is_steady(const Round *round)
{
    for (int i = 0; i < round->count; i++)
        for (int k = 0; k < i; k++)
            if (round->steps[i]->parent->cell == round->steps[k]->parent->cell &&
                round->steps[i]->answer != round->steps[k]->answer)
                return false;
    return true;
}

/* A thread that is being run round its loop. */
typedef struct {
    const GraphTask *task;
    const Round *round;
    Reply replies[ROUND_LIMIT];
    Suspended stop;
    uint64_t rounds; /* begun */
} Runner;

static void runner_start(Runner *runner, const GraphTask *task, const Round *round)
{
    const History *start = round->steps[round->count - 1];

    *runner = (Runner){task, round, .stop = {start->saved, .event = &start->event}};
    for (int i = 0; i < round->count; i++)
        runner->replies[i] = running_reply(round->steps[i]);
}

static bool matches_but_for_value(const Suspended *stop, const History *step)
{
    Event event = *stop->event;

    event.operand = step->event.operand;
    event.expected = step->event.expected;
    return running_matches(&(Suspended){.event = &event, .calls = stop->calls}, step);
}

/* Takes a round's first steps. False once the thread does something else. */
static bool go_round(Runner *runner, int steps)
{
    const Round *round = runner->round;

    runner->rounds++;
    for (int i = 0; i < steps; i++) {
        const History *step = round->steps[i];
        Reply reply = runner->replies[i];
        if (round->drift[i] != 0)
            reply.value = (uint64_t)history_part(step->parent,
                                                 step->answer + runner->rounds * round->drift[i]);
        runner->stop = running_resume(runner->task, step->thread, runner->stop.bytes, reply);
        if (!running_matches(&runner->stop, step) && (round->drift[(i + 1) % round->count] == 0 ||
                                                      !matches_but_for_value(&runner->stop, step)))
            return false;
    }
    return true;
}

/* Finds a cycle by Brent's method. */
RunAhead round_run_ahead(const GraphTask *task, const Round *round, int steps)
{
    uint64_t landmark = round->steps[round->count - 1]->state_hash;
    Runner runner;

    runner_start(&runner, task, round);
    for (int rounds = 1; rounds <= steps / round->count + 1; rounds++) {
        if (!go_round(&runner, round->count))
            return (RunAhead){RUN_ENDS, .rounds = rounds - 1};
        if (rounds > ROUNDS_HASHED)
            continue;
        uint64_t hash = probe_state_hash(&runner.stop);
        if (hash == landmark)
            return (RunAhead){RUN_CYCLES, .rounds = rounds};
        if ((rounds & (rounds - 1)) == 0)
            landmark = hash;
    }
    return (RunAhead){.end = RUN_GOES_ON};
}

/* How the words of a thread's state change from round to round. A counter is one that two rounds in
 * a row change by the same small stride. */
typedef struct {
    size_t size, words;
    int32_t *start; /* the state after TREND_ROUNDS, then the strides, then room for a state */
    int32_t *strides;
    int reach;     /* rounds for which no counter overflows or runs out */
    bool runs_out; /* a counter then comes to 0 */
} Trend;

static void trend_clear(Trend *trend)
{
    g_free(trend->start);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Trend, trend_clear)

static void limit_reach(Trend *trend, int64_t value, int64_t stride)
{
    bool runs_out = stride < 0 && value > 0;
    int64_t room = runs_out ? value : INT32_MAX - (stride < 0 ? -value : value);
    int64_t rounds = MAX(room / ABS(stride) - LAST_ROUNDS, 0);

    if (rounds < trend->reach) {
        trend->reach = (int)rounds;
        trend->runs_out = runs_out;
    }
}

/* False if the loop ends at once. */
static bool find_trend(Runner *runner, Trend *trend)
{
    size_t size = runner->stop.bytes.size, words = size / sizeof(int32_t);
    uint32_t *states = g_new(uint32_t, TREND_ROUNDS * words + 1);

    *trend =
        (Trend){size, words, (int32_t *)states, (int32_t *)states + words, .reach = FARTHEST_ROUND};
    for (size_t i = TREND_ROUNDS; i-- > 0;) {
        if (!go_round(runner, runner->round->count) || runner->stop.bytes.size != size)
            return false;
        memcpy(states + i * words, runner->stop.bytes.start, size);
    }
    for (size_t i = 0; i < words; i++) {
        int64_t stride = (int32_t)(states[i] - states[words + i]);
        bool counts = stride == (int32_t)(states[words + i] - states[2 * words + i]) &&
                      stride != 0 && ABS(stride) <= LARGEST_STRIDE;
        trend->strides[i] = counts ? (int32_t)stride : 0;
        if (counts)
            limit_reach(trend, trend->start[i], stride);
    }
    return true;
}

/* Puts the thread where the trend has it after that many further rounds. */
static void leap(Runner *runner, const Trend *trend, int rounds)
{
    int32_t *state = trend->strides + trend->words;

    for (size_t i = 0; i < trend->words; i++)
        state[i] = (int32_t)(trend->start[i] + (int64_t)trend->strides[i] * rounds);
    runner->stop.bytes = (Block){(char *)state, trend->size};
    runner->rounds = TREND_ROUNDS + (uint64_t)rounds;
}

static bool ends_after_leap(Runner *runner, const Trend *trend, int rounds)
{
    leap(runner, trend, rounds);
    return !go_round(runner, runner->round->count);
}

/* Whether the trend foretells every byte of the state, some way ahead. */
static bool is_exact(Runner *runner, const Trend *trend)
{
    leap(runner, trend, 0);
    for (int i = 0; i < ROUNDS_COMPARED; i++)
        if (!go_round(runner, runner->round->count))
            return false;
    uint64_t hash = probe_state_hash(&runner->stop);
    leap(runner, trend, ROUNDS_COMPARED);
    return probe_state_hash(&runner->stop) == hash;
}

RunAhead round_foretell(const GraphTask *task, const Round *round)
{
    g_auto(Trend) trend = {0};
    Runner runner;

    runner_start(&runner, task, round);
    if (!find_trend(&runner, &trend))
        return (RunAhead){.end = RUN_MAY_END};
    int goes_on = 0, ends = trend.reach;
    if (!ends_after_leap(&runner, &trend, ends)) {
        if (!trend.runs_out)
            return (RunAhead){.end = RUN_GOES_ON};
        goes_on = ends;
    }
    while (ends - goes_on > 1) {
        int middle = goes_on + (ends - goes_on) / 2;
        *(ends_after_leap(&runner, &trend, middle) ? &ends : &goes_on) = middle;
    }
    int rounds = TREND_ROUNDS + goes_on;
    leap(&runner, &trend, goes_on);
    for (int i = 0; go_round(&runner, round->count); i++, rounds++)
        if (i == 2 * LAST_ROUNDS)
            return (RunAhead){.end = RUN_GOES_ON};
    bool is_known = goes_on > ROUNDS_COMPARED && is_exact(&runner, &trend);
    return (RunAhead){is_known ? RUN_ENDS : RUN_MAY_END, rounds, .is_foretold = is_known};
}

GBytes *round_state_after(const GraphTask *task, const Round *round, RunAhead run)
{
    g_auto(Trend) trend = {0};
    Runner runner;

    runner_start(&runner, task, round);
    if (run.is_foretold && find_trend(&runner, &trend))
        leap(&runner, &trend, run.rounds - TREND_ROUNDS - LAST_ROUNDS);
    while (runner.rounds < (uint64_t)run.rounds)
        go_round(&runner, round->count - (runner.rounds + 1 == (uint64_t)run.rounds));
    return g_bytes_new(runner.stop.bytes.start, runner.stop.bytes.size);
}
