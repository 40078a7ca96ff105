#include "litmus/run/portable/tuner.h"

#include "base/random.h"

#include <string.h>

enum { BATCH_BITS = 12, SKEW_BITS = 11, PACE_BITS = 8, CLOG_BITS = 5, SPACING_LIMIT = 256 };

void tuner_start(Tuner *tuner, const TestShape *test, uint64_t seed)
{
    *tuner = (Tuner){.test = test, .random = seed, .least_spacing = shape_least_spacing(test)};
}

static uint32_t below(Tuner *tuner, int bound)
{
    return random_below(&tuner->random, (uint32_t)bound);
}

static bool chance(Tuner *tuner, uint32_t percent)
{
    return below(tuner, 100) < percent;
}

/* Below 2^bits, with every order of magnitude as likely as any other. */
static uint16_t any_scale(Tuner *tuner, int bits)
{
    int floor = 1 << below(tuner, bits);
    return (uint16_t)((uint32_t)floor + below(tuner, floor));
}

static uint16_t nudged(Tuner *tuner, uint16_t value, int bits)
{
    if (chance(tuner, 30))
        return chance(tuner, 50) ? 0 : any_scale(tuner, bits);
    int step = 1 + (int)below(tuner, 2 + value / 3);
    int moved = chance(tuner, 50) ? value + step : value - step;
    return (uint16_t)MIN(MAX(moved, 0), 1 << bits);
}

/* A load that hits while a store misses is what lets the load overtake, so a thread that only reads
 * a location is its likeliest home. */
static uint8_t any_home(Tuner *tuner, int location)
{
    const TestShape *test = tuner->test;
    uint32_t thread = below(tuner, test->thread_count);
    for (int tries = chance(tuner, 70) ? 2 * test->thread_count : 0;
         tries > 0 && (test->threads[thread].may_write >> location & 1); tries--)
        thread = below(tuner, test->thread_count);
    return (uint8_t)thread;
}

static void vary_batch(Tuner *tuner, Setting *setting)
{
    uint16_t batch = nudged(tuner, setting->batch, BATCH_BITS);
    setting->batch = MAX(batch, 1);
}

static void vary_spacing(Tuner *tuner, Setting *setting)
{
    int spacing = tuner->least_spacing << below(tuner, 5);
    setting->spacing = (uint16_t)MIN(spacing, SPACING_LIMIT);
}

static void vary_jitter(Tuner *tuner, Setting *setting)
{
    setting->jitter = nudged(tuner, setting->jitter, SKEW_BITS);
}

static void vary_skew(Tuner *tuner, Setting *setting)
{
    uint16_t *skew = &setting->skew[below(tuner, tuner->test->thread_count)];
    *skew = nudged(tuner, *skew, SKEW_BITS);
}

static void vary_pace(Tuner *tuner, Setting *setting)
{
    uint16_t *pace = &setting->pace[below(tuner, tuner->test->thread_count)];
    *pace = nudged(tuner, *pace, PACE_BITS);
}

static void vary_clog(Tuner *tuner, Setting *setting)
{
    uint16_t *clog = &setting->clog[below(tuner, tuner->test->thread_count)];
    *clog = nudged(tuner, *clog, CLOG_BITS);
    if (chance(tuner, 20))
        setting->clog_kind = below(tuner, SLOW_STORE_KINDS);
}

static void vary_order(Tuner *tuner, Setting *setting)
{
    uint8_t *first = &setting->order[below(tuner, tuner->test->thread_count)];
    uint8_t *second = &setting->order[below(tuner, tuner->test->thread_count)];
    uint8_t thread = *first;
    *first = *second;
    *second = thread;
}

static void vary_caches(Tuner *tuner, Setting *setting)
{
    int location = (int)below(tuner, tuner->test->location_count + 1);
    if (location == tuner->test->location_count)
        setting->shared = !setting->shared;
    else
        setting->home[location] = (uint8_t)below(tuner, tuner->test->thread_count);
}

static void (*const VARIATIONS[])(Tuner *, Setting *) = {
    vary_batch, vary_batch, vary_spacing, vary_jitter, vary_skew,   vary_skew, vary_pace,
    vary_pace,  vary_pace,  vary_order,   vary_caches, vary_caches, vary_clog, vary_clog,
};

static void invent(Tuner *tuner, Setting *setting)
{
    const TestShape *test = tuner->test;
    setting->batch = any_scale(tuner, BATCH_BITS);
    setting->jitter = chance(tuner, 50) ? 0 : any_scale(tuner, SKEW_BITS);
    setting->clog_kind = below(tuner, SLOW_STORE_KINDS);
    setting->shared = chance(tuner, 25);
    vary_spacing(tuner, setting);
    for (int thread = 0; thread < test->thread_count; thread++) {
        setting->skew[thread] = chance(tuner, 60) ? 0 : any_scale(tuner, SKEW_BITS);
        setting->pace[thread] = chance(tuner, 50) ? 0 : any_scale(tuner, PACE_BITS);
        setting->clog[thread] = chance(tuner, 60) ? 0 : any_scale(tuner, CLOG_BITS);
        uint32_t place = below(tuner, thread + 1);
        setting->order[thread] = setting->order[place];
        setting->order[place] = (uint8_t)thread;
    }
    for (int location = 0; location < test->location_count; location++)
        setting->home[location] = any_home(tuner, location);
}

/* What suits most tests that have a weak state: a batch that fits in one thread's store buffer,
 * held there while the others run. */
static void invent_clogged(Tuner *tuner, Setting *setting)
{
    invent(tuner, setting);
    setting->batch = (uint16_t)(1 + below(tuner, chance(tuner, 70) ? 32 : 128));
    setting->spacing = tuner->least_spacing;
    setting->jitter = 0;
    memset(setting->skew, 0, sizeof setting->skew);
    memset(setting->pace, 0, sizeof setting->pace);
    memset(setting->clog, 0, sizeof setting->clog);
    setting->clog[below(tuner, tuner->test->thread_count)] = any_scale(tuner, CLOG_BITS);
    if (chance(tuner, 30))
        vary_skew(tuner, setting);
}

static Candidate *extreme_of(Candidate *elite, double direction)
{
    Candidate *found = elite;
    for (int i = 1; i < ELITE_SIZE; i++)
        found = (elite[i].rate - found->rate) * direction > 0 ? &elite[i] : found;
    return found;
}

/* Exploring has most of the time at first, and a sixteenth of it in a long run. */
static bool is_time_to_repeat(const Tuner *tuner)
{
    static const double SECONDS_TO_SETTLE = 0.002;
    static const double MOST_REPEATS = 15;
    double ratio = MIN(MAX(tuner->seconds_exploring / SECONDS_TO_SETTLE, 0.25), MOST_REPEATS);
    return tuner->seconds_repeating < ratio * tuner->seconds_exploring;
}

const Setting *tuner_choose(Tuner *tuner)
{
    bool has_goal = extreme_of(tuner->elites[AIM_GOAL], 1)->rate > 0;
    Candidate *elite = tuner->elites[has_goal && chance(tuner, 95) ? AIM_GOAL : AIM_RARITY];
    Candidate *parent = chance(tuner, 80) ? extreme_of(elite, 1) : &elite[below(tuner, ELITE_SIZE)];
    tuner->current = parent->setting;
    tuner->repeated = parent->rate > 0 && is_time_to_repeat(tuner) ? parent : NULL;
    /* Until a wanted state is seen, new settings are a better bet than the best so far. */
    if (tuner->repeated != NULL && (has_goal || chance(tuner, 40)))
        return &tuner->current;
    tuner->repeated = NULL;
    if (parent->rate <= 0 || chance(tuner, has_goal ? 30 : 60)) {
        (chance(tuner, 50) ? invent : invent_clogged)(tuner, &tuner->current);
        return &tuner->current;
    }
    do
        VARIATIONS[below(tuner, sizeof VARIATIONS / sizeof *VARIATIONS)](tuner, &tuner->current);
    while (chance(tuner, 50));
    return &tuner->current;
}

/* The costs are rough guesses in idle turns. They only keep trials short. */
size_t tuner_round_size(const Tuner *tuner)
{
    enum { ROUND = 100000, BARRIER = 400, SLOW_STORE = 800, ITERATION = 10 };
    const Setting *setting = &tuner->current;
    size_t start = 0;
    size_t each = ITERATION;
    for (int thread = 0; thread < tuner->test->thread_count; thread++) {
        start = MAX(start, setting->skew[thread] + (size_t)setting->clog[thread] * SLOW_STORE);
        each = MAX(each, setting->pace[thread] + (size_t)ITERATION);
    }
    size_t batches = ROUND / (BARRIER + setting->jitter + start + each * setting->batch);
    size_t iterations = batches > 0 ? batches * setting->batch : ROUND / each;
    return MIN(iterations, MIN(LANE_SIZE / (size_t)setting->spacing, ROUND_LIMIT));
}

void tuner_learn(Tuner *tuner, const double scores[AIM_COUNT], double seconds)
{
    static const double WEIGHT_OF_LATEST = 0.25;
    /* A round that was preempted must not cost its kind of choice all of its time. */
    static const double LONGEST_CHARGE = 0.0005;
    *(tuner->repeated ? &tuner->seconds_repeating : &tuner->seconds_exploring) +=
        MIN(seconds, LONGEST_CHARGE);
    for (Aim aim = 0; aim < AIM_COUNT; aim++) {
        double rate = scores[aim] / MAX(seconds, 1e-9);
        Candidate *elite = tuner->elites[aim];
        Candidate *worst = extreme_of(elite, -1);
        if (tuner->repeated == NULL && rate > worst->rate)
            *worst = (Candidate){tuner->current, rate};
        for (int i = 0; i < ELITE_SIZE; i++)
            if (tuner->repeated == &elite[i])
                elite[i].rate += WEIGHT_OF_LATEST * (rate - elite[i].rate);
    }
}
