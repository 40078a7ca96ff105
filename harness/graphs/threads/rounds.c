#include "graphs/threads/rounds.h"

#include "base/hash.h"
#include "graphs/threads/running.h"

#include <string.h>

enum {
    ROUNDS_HASHED = 1 << 10, /* a cycle of states is looked for among these */
    LARGEST_STRIDE = 1 << 12,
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
    runner->task = task;
    runner->round = round;
    runner->stop = (Suspended){.bytes = round->steps[round->count - 1]->saved};
    runner->rounds = 0;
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
            return (RunAhead){RUN_ENDS, rounds - 1};
        if (rounds > ROUNDS_HASHED)
            continue;
        uint64_t hash = probe_state_hash(&runner.stop);
        if (hash == landmark)
            return (RunAhead){RUN_CYCLES, rounds};
        if ((rounds & (rounds - 1)) == 0)
            landmark = hash;
    }
    return (RunAhead){.end = RUN_GOES_ON};
}

GBytes *round_state_after(const GraphTask *task, const Round *round, int rounds)
{
    Runner runner;

    runner_start(&runner, task, round);
    for (int i = 1; i <= rounds; i++)
        go_round(&runner, round->count - (i == rounds));
    return g_bytes_new(runner.stop.bytes.start, runner.stop.bytes.size);
}

/* A counter is a word of the state that two rounds in a row change by the same small stride. */
bool round_may_end_within(const GraphTask *task, const Round *round, int rounds)
{
    size_t size = round->steps[round->count - 1]->saved.size, words = size / sizeof(uint32_t);
    g_autofree uint32_t *states = g_new(uint32_t, 3 * words + 1);
    uint32_t *latest = states + 2 * words;
    Runner runner;

    runner_start(&runner, task, round);
    for (size_t i = 0; i < 3; i++) {
        if (!go_round(&runner, round->count) || runner.stop.bytes.size != size)
            return true;
        memcpy(states + i * words, runner.stop.bytes.start, size);
    }
    for (size_t i = 0; i < words; i++) {
        int64_t stride = (int32_t)(latest[i] - states[words + i]);
        if (stride != (int32_t)(states[words + i] - states[i]) || ABS(stride) > LARGEST_STRIDE)
            continue;
        int64_t later = (int32_t)latest[i] + stride * rounds;
        if ((int32_t)latest[i] > 0 && later <= 0)
            return true;
        latest[i] = stride == 0 ? latest[i] : (uint32_t)CLAMP(later, INT32_MIN / 2, INT32_MAX / 2);
    }
    runner.stop.bytes = (Block){(char *)latest, size};
    runner.rounds += (uint64_t)rounds;
    return !go_round(&runner, round->count);
}
