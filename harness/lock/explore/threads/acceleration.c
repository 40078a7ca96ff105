/* Loop acceleration. Counters are found as the cells of the saved thread that each round changes by
 * the same amount, and are moved to just before the next likely limit. A run of such rounds that
 * ends in an irregular one, as when an inner counter starts again, is one round of an outer loop.
 * Invariant: a counter is moved only after several rounds in a row have changed every cell by the
 * same amount, and never past a likely limit. */
#include "lock/explore/threads/acceleration.h"

#include "lock/explore/threads/limits.h"

#include <string.h>

enum {
    NESTING = 4,
    ROUNDS_BEFORE_LIMIT = 2, /* where a counter is put, so that a test for equality is met too */
    STEADY_ROUNDS = 2 * ROUNDS_BEFORE_LIMIT + 1, /* between two jumps */
};

static const uint64_t NO_LIMIT = UINT64_MAX;
static const uint64_t HIGHEST_COUNT = UINT64_C(1) << 61;

/* Holds one counter of 64 bits, or two of 32. */
typedef uint64_t Cell;

bool is_same_event(const Event *one, const Event *other)
{
    return one->kind == other->kind && one->pc == other->pc && one->address == other->address &&
           one->expected == other->expected;
}

static LoopFate run_round(CountingLoop *loop)
{
    const RoundStep *steps = (const RoundStep *)loop->steps->data;
    size_t size = loop->suspended->bytes.size;

    for (guint i = 0; i < loop->steps->len; i++) {
        if (!is_same_event(loop->suspended->event, steps[i].event))
            return LOOP_ENDS;
        *loop->suspended = probe_resume(loop->thread, loop->suspended->bytes, steps[i].reply);
    }
    loop->events_left -= loop->steps->len;
    if (!is_same_event(loop->suspended->event, steps->event))
        return LOOP_ENDS;
    return loop->events_left > 0 && loop->suspended->bytes.size == size ? LOOP_TURNS : LOOP_GOES_ON;
}

/* Rounds until a counter that falls gets to zero, or one that rises to a likely limit. */
static uint64_t rounds_to_limit(const CountingLoop *loop, uint64_t count, int32_t stride)
{
    uint64_t step = (uint64_t)ABS((int64_t)stride);

    if (stride == 0 || count >= HIGHEST_COUNT)
        return NO_LIMIT;
    if (stride < 0)
        return count / step;
    return (next_likely_limit(loop->literals, count) - count) / step;
}

/* A cell is one counter once its lower half has carried into the upper. */
static uint64_t rounds_for_cell(const CountingLoop *loop, Cell cell, Cell stride, Cell first)
{
    int32_t lower = (int32_t)stride;
    int32_t upper = (int32_t)((stride - (Cell)(int64_t)lower) >> 32);

    if (upper == 0 && cell >> 32 != first >> 32)
        return rounds_to_limit(loop, cell, lower);
    /* A lower half that takes such strides belongs to a wider number, such as a time. */
    bool is_counter = ABS((int64_t)lower) <= UINT16_MAX || upper == 0;
    return MIN(is_counter ? rounds_to_limit(loop, (uint32_t)cell, lower) : NO_LIMIT,
               rounds_to_limit(loop, cell >> 32, upper));
}

/* False when no counter has a limit left. */
static bool jump(const CountingLoop *loop, const Cell *strides, const Cell *first)
{
    Cell *cells = (Cell *)loop->suspended->bytes.start;
    size_t count = loop->suspended->bytes.size / sizeof(Cell);
    uint64_t rounds = NO_LIMIT;

    for (size_t i = 0; i < count; i++)
        if (strides[i] != 0)
            rounds = MIN(rounds, rounds_for_cell(loop, cells[i], strides[i], first[i]));
    for (size_t i = 0; i < count && rounds != NO_LIMIT && rounds > ROUNDS_BEFORE_LIMIT; i++)
        cells[i] += strides[i] * (rounds - ROUNDS_BEFORE_LIMIT);
    return rounds != NO_LIMIT;
}

/* Sets `strides` to how the thread differs from `before`. Returns whether they were that already.
 */
static bool measure_strides(const CountingLoop *loop, const Cell *before, Cell *strides)
{
    const Cell *cells = (const Cell *)loop->suspended->bytes.start;
    bool same = true;

    for (size_t i = 0; i < loop->suspended->bytes.size / sizeof(Cell); i++) {
        same &= strides[i] == cells[i] - before[i];
        strides[i] = cells[i] - before[i];
    }
    return same;
}

/* One round of a loop that has `depth` loops inside it. */
static LoopFate turn(CountingLoop *loop, int depth)
{
    if (depth == 0)
        return run_round(loop);

    size_t size = loop->suspended->bytes.size;
    g_autofree Cell *first = g_memdup2(loop->suspended->bytes.start, size);
    g_autofree Cell *before = g_malloc(size);
    g_autofree Cell *strides = g_malloc0(size);
    for (int rounds = 1;; rounds++) {
        memcpy(before, loop->suspended->bytes.start, size);
        LoopFate fate = turn(loop, depth - 1);
        if (fate != LOOP_TURNS || (!measure_strides(loop, before, strides) && rounds > 1))
            return fate;
        if (rounds % STEADY_ROUNDS == 0 && !jump(loop, strides, first))
            return LOOP_NEVER_ENDS;
    }
}

static LoopFate turn_to_end(CountingLoop *loop, int depth)
{
    LoopFate fate = LOOP_TURNS;

    while (fate == LOOP_TURNS)
        fate = turn(loop, depth);
    return fate;
}

LoopFate loop_accelerate(CountingLoop *loop)
{
    g_assert((uintptr_t)loop->suspended->bytes.start % sizeof(Cell) == 0);
    return turn_to_end(loop, NESTING);
}

LoopFate loop_run(CountingLoop *loop)
{
    return turn_to_end(loop, 0);
}
