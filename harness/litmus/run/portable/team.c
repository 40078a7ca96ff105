#include "litmus/run/portable/team.h"

#include "base/clock.h"
#include "base/random.h"
#include "litmus/run/portable/lanes.h"
#include "machine/pinning.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

enum { EAGER_SPINS = 10000 };

typedef struct {
    _Alignas(ARCH_PADDING) _Atomic uint64_t barriers; /* that it has reached */
    _Alignas(ARCH_PADDING) double scores[AIM_COUNT];
    bool is_full;
    bool was_kept_waiting; /* in the latest round */
    _Alignas(ARCH_PADDING) Team *team;
    int index;
    uint64_t passed;
    uint64_t random;
    bool pinned, has_napped;
    Histogram *histogram;
    pthread_t thread;
    _Alignas(ARCH_PADDING) volatile uint64_t slow_word;
} Worker;

typedef struct {
    Setting setting;
    size_t iterations; /* 0 ends the run */
} Round;

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): it keeps the cache lines apart */
struct Team {
    TeamPlan plan;
    Lanes lanes;
    double started;
    _Alignas(ARCH_PADDING) Round round;
    /* The first worker's own. */
    _Alignas(ARCH_PADDING) Tuner tuner;
    uint64_t done;
    size_t round_limit;
    double round_started;
    double disturbed_seconds; /* of rounds in which a worker had lost its CPU */
    Worker workers[SHAPE_THREAD_LIMIT];
};

/* A worker that is this late has lost its CPU to another program. Spinning on, the two could take
 * turns for good; a sleeper is soon given its CPU back, and so they come to run together again. */
static void wait_for_latecomer(Worker *worker, const _Atomic uint64_t *reached, uint64_t barrier)
{
    static const double PATIENCE = 400e-6;
    static const double NAP = 50e-6;
    double start = clock_seconds();
    while (atomic_load_explicit(reached, memory_order_acquire) < barrier) {
        if (worker->team->plan.workers_share_cpus) {
            sched_yield();
        } else if (clock_seconds() - start > PATIENCE) {
            clock_sleep(NAP);
            worker->has_napped = true;
        }
    }
}

/* No atomic instruction and no pause, so that workers leave within a cache miss of each other. */
static void meet(Worker *worker)
{
    const Team *team = worker->team;
    uint64_t barrier = ++worker->passed;
    int eager_spins = team->plan.workers_share_cpus ? 0 : EAGER_SPINS;
    atomic_store_explicit(&worker->barriers, barrier, memory_order_release);
    for (int other = 0; other < team->plan.workers; other++) {
        const _Atomic uint64_t *reached = &team->workers[other].barriers;
        for (int spins = 0; atomic_load_explicit(reached, memory_order_acquire) < barrier; spins++)
            if (spins == eager_spins)
                wait_for_latecomer(worker, reached, barrier);
    }
}

static void read_all_locations(const Team *team, const Round *round)
{
    size_t spacing = round->setting.spacing;
    for (int i = 0; i < team->plan.test->location_count; i++) {
        const volatile char *lane = team->lanes.memory + (size_t)i * LANE_STRIDE;
        for (size_t at = 0; at < round->iterations * spacing; at += MAX(spacing, ARCH_LINE_SIZE))
            (void)lane[at];
    }
}

static void prepare_memory(Worker *worker, const Round *round)
{
    const Team *team = worker->team;
    const TestShape *test = team->plan.test;
    for (int place = worker->index; place < test->thread_count; place += team->plan.workers) {
        int thread = round->setting.order[place];
        memset(team->lanes.results[thread], 0,
               8 * round->iterations * team->lanes.result_widths[thread]);
        for (int i = 0; i < test->location_count; i++)
            if (round->setting.home[i] == thread)
                lanes_reset(&team->lanes, i, round->iterations, round->setting.spacing);
    }
    if (round->setting.shared) {
        meet(worker);
        read_all_locations(team, round);
    }
}

static void run_batch(Worker *worker, const Round *round, size_t first)
{
    const Team *team = worker->team;
    const Setting *setting = &round->setting;
    size_t count = MIN(setting->batch, round->iterations - first);
    uint32_t jitter = random_below(&worker->random, setting->jitter + 1U);
    meet(worker);
    for (int place = worker->index; place < team->plan.test->thread_count;
         place += team->plan.workers) {
        int thread = setting->order[place];
        /* As at a context switch: one thread must not read another's buffered stores. */
        if (place != worker->index)
            arch_full_fence();
        arch_idle(setting->skew[thread] + jitter);
        for (int i = 0; i < setting->clog[thread]; i++)
            arch_slow_store(&worker->slow_word, setting->clog_kind);
        team->plan.test->threads[thread].code(team->lanes.memory + first * setting->spacing,
                                              team->lanes.results[thread] +
                                                  first * team->lanes.result_widths[thread],
                                              count, setting->spacing, setting->pace[thread]);
    }
}

static void count_share(Worker *worker, const Round *round)
{
    const Team *team = worker->team;
    RoundValues values;
    lanes_find_values(&team->lanes, round->setting.spacing, &values);
    size_t workers = (size_t)team->plan.workers;
    size_t index = (size_t)worker->index;
    histogram_count(worker->histogram, team->plan.test, &values,
                    round->iterations * index / workers, round->iterations * (index + 1) / workers);
    histogram_score(worker->histogram, clock_seconds() - team->started, worker->scores);
    worker->is_full = worker->histogram->count >= SEEN_STATE_LIMIT;
    worker->was_kept_waiting = worker->has_napped;
    worker->has_napped = false;
}

/* An iteration may hold a long loop, or take a whole time slice when threads wait for each other on
 * one CPU, so rounds start small and grow only while they are quick. */
static void learn_from_round(Team *team, double seconds)
{
    static const double SLOW_ROUND = 0.03;
    double scores[AIM_COUNT] = {0};
    for (int i = 0; i < team->plan.workers; i++)
        for (Aim aim = 0; aim < AIM_COUNT; aim++)
            scores[aim] += team->workers[i].scores[aim];
    tuner_learn(&team->tuner, scores, seconds);
    size_t limit = seconds < SLOW_ROUND ? 2 * team->round_limit : team->round.iterations / 2;
    team->round_limit = MIN(MAX(limit, 1), ROUND_LIMIT);
    team->done += team->round.iterations;
}

/* A worker that loses its CPU can cost a short run nearly all its rounds. Such a run gets overtime.
 */
static bool is_time_up(Team *team, double now)
{
    static const double LONGEST_QUIET_ROUND = 2e-3;
    bool was_disturbed =
        team->workers[0].has_napped ||
        (now - team->round_started > LONGEST_QUIET_ROUND && !team->plan.test->loops);
    team->workers[0].has_napped = false;
    for (int i = 0; i < team->plan.workers; i++)
        was_disturbed |= team->workers[i].was_kept_waiting;
    team->disturbed_seconds += was_disturbed ? now - team->round_started : 0;
    double elapsed = now - team->started;
    bool was_starved = elapsed - team->disturbed_seconds < team->plan.seconds / 2;
    return elapsed >= team->plan.seconds + (was_starved ? team->plan.overtime : 0);
}

static void plan_round(Team *team)
{
    double now = clock_seconds();
    Round *round = &team->round;
    bool is_over = false;
    if (round->iterations == 0) {
        team->started = now;
    } else {
        learn_from_round(team, now - team->round_started);
        is_over =
            is_time_up(team, now) || (team->plan.has_enough && atomic_load(team->plan.has_enough));
    }
    for (int i = 0; i < team->plan.workers; i++)
        is_over |= team->workers[i].is_full;
    team->round_started = now;
    round->setting = *tuner_choose(&team->tuner);
    size_t iterations = MIN(tuner_round_size(&team->tuner), team->round_limit);
    round->iterations = is_over ? 0 : MIN(iterations, team->plan.iterations - team->done);
}

static void *work(void *argument)
{
    Worker *worker = argument;
    Team *team = worker->team;
    int cpu = team->plan.cpus[worker->index];
    pin_to_cpu(cpu);
    worker->histogram =
        histogram_new(team->plan.test->column_count, team->plan.is_goal, team->plan.context);
    for (uint64_t batches = 0;;) {
        meet(worker);
        if (worker->index == 0)
            plan_round(team);
        meet(worker);
        Round round = team->round;
        if (round.iterations == 0)
            break;
        prepare_memory(worker, &round);
        for (size_t first = 0; first < round.iterations; first += round.setting.batch) {
            run_batch(worker, &round, first);
            if (worker->index == 0)
                atomic_store_explicit(&team->plan.progress->batches, ++batches,
                                      memory_order_relaxed);
        }
        meet(worker);
        count_share(worker, &round);
    }
    worker->pinned = is_pinned_to(cpu);
    return NULL;
}

Team *team_start(const TeamPlan *plan)
{
    const TestShape *test = plan->test;
    Team *team = map_on_node(sizeof(Team), plan->node);
    team->plan = *plan;
    team->lanes = lanes_open(test, plan->node);
    tuner_start(&team->tuner, test, plan->seed);
    team->round_limit = 1;
    for (int i = 0; i < plan->workers; i++) {
        Worker *worker = &team->workers[i];
        worker->team = team;
        worker->index = i;
        worker->random = plan->seed + (uint64_t)i + 1;
        if (pthread_create(&worker->thread, NULL, work, worker) != 0)
            abort();
    }
    return team;
}

TeamTimes team_finish(Team *team, Histogram *total)
{
    bool pinned = true;
    for (int i = 0; i < team->plan.workers; i++) {
        pthread_join(team->workers[i].thread, NULL);
        Histogram *counted = team->workers[i].histogram;
        for (uint32_t k = 0; k < counted->count; k++)
            histogram_add(total, histogram_row(counted, k), counted->bins[k]);
        histogram_free(counted);
        pinned &= team->workers[i].pinned;
    }
    return (TeamTimes){team->started, team->round_started, team->disturbed_seconds, pinned};
}
