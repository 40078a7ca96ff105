#include "lock/run/hunt.h"

#include "base/random.h"
#include "lock/run/evidence.h"
#include "lock/run/lockstep.h"
#include "lock/run/worker.h"

enum { PATIENT_SPINS = 1 << 16 };

/* A thread that leaves a meeting this late was off its CPU, and raced nobody. */
static const double LATE_NANOSECONDS = 5000;
static const double LATE_SHARE = 0.1; /* of a round, where that is more */
static const double SLOW_ROUND_NANOSECONDS = 5e4;
static const double LONGEST_HOLD_NANOSECONDS = 2e7;
static const double SECONDS_PER_TACTIC = 30e-6;
/* The first comes late, so that a lock which fails unaided is seen to. */
static const double SECONDS_BEFORE_LOCKSTEP = 0.1;
static const double SECONDS_BETWEEN_LOCKSTEPS = 0.2;

/* How one round is timed. */
typedef struct {
    uint32_t lead_ns; /* from the last arrival to the common start */
    uint32_t entries;
    uint32_t spread;  /* the most idle rounds before an entry */
    uint32_t clogged; /* slow stores queued ahead of the lock's own */
    uint32_t evicted; /* the same, each waiting for memory */
    uint32_t hold;    /* rounds spent inside, so that an overlap is seen */
} Tactic;

/* A level start behind a clogged store buffer shows reordering. The rarer draws find the races that
 * need one thread to be ahead, or to come straight back. */
static Tactic decode_tactic(uint64_t bits)
{
    static const uint32_t LEADS[] = {0, 200, 200, 250, 250, 300, 400, 800};
    static const uint32_t ENTRIES[] = {1, 1, 1, 1, 1, 1, 1, 3};
    static const uint32_t SPREADS[] = {1, 1, 1, 16, 16, 64, 256, 1024};
    static const uint32_t CLOGGED[] = {0, 0, 2, 2, 8, 16, CLOG_LINES, CLOG_LINES};
    static const uint32_t EVICTED[] = {0, 0, 0, 0, 0, 1, 2, 4};
    static const uint32_t HOLDS[] = {0, 50, 100, 200, 300, 300, 600, 1200};
    return (Tactic){LEADS[bits & 7],        ENTRIES[bits >> 3 & 7],  SPREADS[bits >> 6 & 7],
                    CLOGGED[bits >> 9 & 7], EVICTED[bits >> 12 & 7], HOLDS[bits >> 15 & 7]};
}

/* The first thread's search among tactics, which are random bits until they are decoded. */
typedef struct {
    uint64_t random;
    uint64_t best;
    uint64_t best_yield;
    uint64_t violations_before;
    uint64_t next_change; /* in ticks */
    uint64_t next_lockstep;
    bool replaying;
} Search;

/* Alternates a fresh tactic with the best so far, whose yield is measured anew each time: what
 * works changes when a hypervisor moves the CPUs. */
static uint64_t next_tactic(Search *search, uint64_t ending, uint64_t violations)
{
    uint64_t yield = violations - search->violations_before;
    search->violations_before = violations;
    if (search->replaying || yield > search->best_yield) {
        search->best = ending;
        search->best_yield = yield;
    }
    search->replaying = !search->replaying && search->best_yield > 0;
    return search->replaying ? search->best : random_next(&search->random);
}

/* A thread that never arrives is stuck in lock() with nobody inside, which the watchdog reports.
 * Once the lock has failed anyway, the hunt goes on without it, and that may free it. */
static void await(const LockTrial *trial, const LockWorker *other, uint64_t round)
{
    for (uint32_t spins = 1; other->round < round && trial->phase == PHASE_MEASURE; spins++)
        if (spins % PATIENT_SPINS == 0 && lock_trial_has_failed(trial))
            return;
}

/* Plain stores, so that the meeting brings no fence with it. The last to arrive would have a head
 * start of one cache miss, so all leave at the same tick of the clock. */
static Tactic meet(LockWorker *worker, uint64_t round)
{
    const LockTrial *trial = worker->trial;
    uint64_t latest = 0;
    uint64_t last_arrival = worker->arrived_at;
    worker->arrived_at = arch_ticks();
    worker->round = round;
    /* Threads that share a CPU would meet once a time slice. */
    for (int i = 0; i < trial->config.threads && trial->threads_per_cpu == 1; i++) {
        await(trial, &trial->workers[i], round);
        latest = MAX(latest, trial->workers[i].arrived_at);
    }
    Tactic tactic = decode_tactic(trial->workers[0].tactic);
    /* Bounded, in case the CPUs' clocks disagree. */
    uint64_t now = arch_ticks();
    uint64_t start = MIN(latest, now) + (uint64_t)(tactic.lead_ns * trial->ticks_per_ns);
    double slack = MAX(LATE_NANOSECONDS * trial->ticks_per_ns,
                       LATE_SHARE * (double)(worker->arrived_at - last_arrival));
    if ((double)now > (double)start + slack)
        worker->late_rounds++;
    while (arch_ticks() < start)
        continue;
    return tactic;
}

static uint64_t ticks_after(const LockTrial *trial, double seconds)
{
    return arch_ticks() + (uint64_t)(seconds * 1e9 * trial->ticks_per_ns);
}

static void lead(LockWorker *first, Search *search, uint64_t round)
{
    LockTrial *trial = first->trial;
    first->tactic = next_tactic(search, first->tactic, first->tallies[PHASE_MEASURE].violations);
    search->next_change = ticks_after(trial, SECONDS_PER_TACTIC);
    if (first->arrived_at < search->next_lockstep)
        return;
    search->next_lockstep = ticks_after(trial, SECONDS_BETWEEN_LOCKSTEPS);
    if (trial->config.threads > 1 && trial->threads_per_cpu == 1 && !lock_trial_has_failed(trial))
        lockstep_announce(trial, round);
}

/* A lock that sleeps or dawdles spreads the entries further apart than any tactic's hold. So after
 * a slow round, a thread sometimes stays inside for twice as long as it took. */
static uint32_t longer_hold(const LockWorker *worker, uint64_t *random)
{
    double nanoseconds = (double)(arch_ticks() - worker->arrived_at) / worker->trial->ticks_per_ns;
    if (nanoseconds < SLOW_ROUND_NANOSECONDS || random_below(random, 4) != 0)
        return 0;
    /* A round of work takes about a nanosecond. */
    return (uint32_t)MIN(2 * nanoseconds, LONGEST_HOLD_NANOSECONDS);
}

void hunt(LockWorker *worker, const FencelineWork *work)
{
    LockTrial *trial = worker->trial;
    const FencelineLock *lock = trial->lock;
    Search search = {.random = trial->seed};
    search.next_lockstep =
        ticks_after(trial, MIN(SECONDS_BEFORE_LOCKSTEP, trial->config.seconds / 2));
    uint64_t own = ~trial->seed + (uint64_t)worker->id;
    FencelineWork held = *work;
    uint32_t extra_hold = 0;
    worker->arrived_at = arch_ticks();
    for (uint64_t round = 1; trial->phase == PHASE_MEASURE; round++) {
        if (worker->id == 0 && worker->arrived_at >= search.next_change)
            lead(worker, &search, round);
        extra_hold = extra_hold ? 0 : longer_hold(worker, &own);
        Tactic tactic = meet(worker, round);
        bool in_step = trial->workers[0].lockstep_round == round;
        held.inside_rounds = work->inside_rounds + tactic.hold + extra_hold;
        for (uint32_t entry = 0; entry < tactic.entries; entry++) {
            arch_idle(random_below(&own, tactic.spread));
            for (uint32_t line = 0; line < tactic.clogged; line++)
                trial->clog[line].word = round;
            for (uint32_t store = 0; store < tactic.evicted; store++)
                arch_slow_store(&worker->evicted_word, SLOW_STORE_EVICTING);
            int reads = false;
            if (in_step && entry == 0)
                lockstep_lock(worker);
            else
                reads = fenceline_enter(lock, work, lock->trylock && random_below(&own, 2));
            fenceline_visit_and_leave(lock, &held, reads);
            fenceline_burn(work->outside_rounds, 1);
        }
        lock_worker_note_violation(worker);
    }
}
