/* Coverage-guided simulation. The search follows a counter through only a few values, so it cannot
 * get to a wrap-around or to every 64th entry. Here the lock runs under sc on fixed schedules, for
 * up to a 16-bit counter's worth of entries, and the state is saved shortly before each novelty: a
 * new pair of consecutive events, or a write that moves its variable in a new way.
 * Invariant: every saved state was reached by really running the threads from the start, so a
 * failure that a search finds from it is a failure of the lock. */
#include "lock/explore/threads/long_runs.h"

#include "base/clock.h"
#include "base/hash.h"
#include "lock/explore/threads/run_memory.h"

enum {
    ORIGIN_LIMIT = 12,
    CHECKPOINTS = 3,          /* an origin is the oldest of these */
    CHECKPOINT_EVENTS = 24,   /* at most, between two of them */
    SEARCHED_CHECKPOINTS = 4, /* the search from the start gets this far by itself */
    TURN_EVENTS = 256,
    READS_REMEMBERED = 32,
    SHORT_RUN_EVENTS = 12000,
    SHORT_RUN_ENTRIES = (1 << 8) + 16, /* by each thread */
    LONG_RUN_EVENTS = 6000000,
    SUSPECTED_STALL_EVENTS = 10000,
    STALL_EVENTS = LONG_RUN_EVENTS / 2,
    LONG_RUN_ENTRIES = (1 << 16) + 16,
    CHEAP_ENTRY_EVENTS = 8,
    NARROWED_ENTRY_EVENTS = 80, /* worth it where 16 bits may matter */
    RECENT_NOVELTIES = 256,
};

/* Of CPU time. A run with waiters ends early if their delay loops make it slower than this. */
static const double SECONDS_A_RUN = 0.2;
static const double SECONDS_AN_EVENT = 2e-5;

typedef enum {
    SCHEDULE_ALONE,       /* each entry is over before the next begins */
    SCHEDULE_HANDED_OVER, /* a holder leaves once the others wait, and lets them try first */
    SCHEDULE_BARGING,     /* the same, but it comes straight back */
    SCHEDULE_STALLED,     /* the first holder never leaves */
    SCHEDULE_COUNT,
} Schedule;

typedef struct {
    int threads;
    double deadline;
    RunGoals goals;
    bool failed;
    LongRuns found;
    uint64_t wrapped; /* a bit for each 16-bit counter that has, by its address */
    KeySet novelties;
    uint64_t recent[RECENT_NOVELTIES]; /* a cache in front of them */
    Origin *checkpoints[CHECKPOINTS];

    /* Of one run. */
    Schedule schedule;
    Origin *now;
    RunMemory memory;
    const void *last_pc[MODEL_THREAD_LIMIT];
    uint64_t events;
    uint64_t entry_event; /* the value of `events` at the last entry */
    uint64_t checkpoint_count;
    uint64_t checkpoint_event;
    uint64_t next_origin_from; /* a checkpoint count: earlier novelties are in reach already */
    uint64_t unwrapped;        /* 16-bit counters past 255 that have yet to wrap, as in `wrapped` */
    uint64_t entries_to_wrap;
    bool ended;
} Simulation;

static void add_origin(Simulation *simulation, const Origin *state)
{
    Origin *origin = origin_new();
    origin_copy(origin, state, simulation->threads);
    g_ptr_array_add(simulation->found.origins, origin);
}

/* Returns whether it is new. */
static bool note(Simulation *simulation, uint64_t novelty)
{
    uint64_t *recent = &simulation->recent[novelty % RECENT_NOVELTIES];
    uint32_t known = simulation->novelties.count;

    if (*recent == novelty)
        return false;
    *recent = novelty;
    if (key_set_add(&simulation->novelties, &novelty) < known)
        return false;
    if (simulation->checkpoint_count >= simulation->next_origin_from &&
        simulation->found.origins->len < ORIGIN_LIMIT) {
        add_origin(simulation, simulation->checkpoints[simulation->checkpoint_count % CHECKPOINTS]);
        simulation->next_origin_from = simulation->checkpoint_count + CHECKPOINTS;
    }
    return true;
}

/* Every run goes on for long enough to wrap eight bits. */
static bool is_short(const Simulation *simulation)
{
    return simulation->events < SHORT_RUN_EVENTS ||
           (simulation->schedule != SCHEDULE_STALLED && simulation->events < LONG_RUN_EVENTS &&
            simulation->now->entries < (uint64_t)SHORT_RUN_ENTRIES * (uint64_t)simulation->threads);
}

static void note_behaviour(Simulation *simulation, uint64_t novelty)
{
    if (note(simulation, novelty) && !is_short(simulation))
        simulation->found.changes_late = true;
}

static void note_write(Simulation *simulation, const Event *event, uint64_t old, uint64_t written)
{
    uint64_t site = hash_mix(1, (uintptr_t)event->pc);
    uint64_t top_bits = (old ^ written) & 0x8080808080808080U;

    note_behaviour(simulation, hash_mix(site, (uint64_t)((written > old) - (written < old))));
    if (top_bits != 0)
        note(simulation, hash_mix(hash_mix(site, top_bits), written & top_bits));
}

static void follow_16_bits(Simulation *simulation, const char *address, uint64_t old,
                           uint64_t written)
{
    uint64_t bit = UINT64_C(1) << hash_mix(1, (uintptr_t)address) % 64;

    simulation->wrapped |= old > UINT16_MAX - 16 && written < old ? bit : 0;
    simulation->unwrapped |= written > UINT8_MAX ? bit : 0;
    simulation->unwrapped &= ~simulation->wrapped;
    /* A bakery's number goes back to 0 at each exit, and so seems to wrap a little early. */
    if (simulation->unwrapped != 0)
        simulation->entries_to_wrap = simulation->now->entries + SHORT_RUN_ENTRIES;
}

static Reply access_memory(Simulation *simulation, const Event *event)
{
    WideValue written = 0;
    Reply reply = run_memory_access(&simulation->memory, *event, &written);

    if (reply.wrote)
        note_write(simulation, event, reply.value, (uint64_t)written);
    if (reply.wrote && reply.size == sizeof(uint16_t))
        follow_16_bits(simulation, event->address, reply.value, (uint64_t)written);
    return reply;
}

static bool is_contended(Schedule schedule)
{
    return schedule == SCHEDULE_HANDED_OVER || schedule == SCHEDULE_BARGING;
}

static Reply reply_to(Simulation *simulation, const Event *event)
{
    uint64_t draw = is_contended(simulation->schedule) ? hash_mix(1, simulation->events) : 0;

    if (event_accesses(event))
        return access_memory(simulation, event);
    if (event->kind == EVENT_REQUEST)
        return (Reply){.value = request_way(event, (int)(draw % 64) % request_way_count(event))};
    return (Reply){.value = event_choices(event) ? draw % (uint64_t)event_choices(event) : 0};
}

static void checkpoint(Simulation *simulation, SavedThread *saved, const Suspended *running)
{
    if (running->event != &saved->event)
        saved_thread_set(saved, running);
    origin_copy(simulation->checkpoints[simulation->checkpoint_count++ % CHECKPOINTS],
                simulation->now, simulation->threads);
    simulation->checkpoint_event = simulation->events;
}

static bool has_rival(const Simulation *simulation, int thread)
{
    const SavedThread *threads = simulation->now->threads;

    for (int other = 0; other < simulation->threads; other++)
        if (threads[other].progress.phase == PHASE_INSIDE &&
            (threads[other].progress.way != WAY_READ_LOCK ||
             threads[thread].progress.way != WAY_READ_LOCK))
            return true;
    return false;
}

static void end_in_failure(Simulation *simulation, SavedThread *saved, const Suspended *running)
{
    add_origin(simulation,
               simulation->checkpoints[(simulation->checkpoint_count - 1) % CHECKPOINTS]);
    checkpoint(simulation, saved, running);
    add_origin(simulation, simulation->now);
    simulation->ended = simulation->failed = true;
}

static void step(Simulation *simulation, int thread, Suspended *running)
{
    SavedThread *saved = &simulation->now->threads[thread];
    const Event *event = running->event;

    if (event->kind == EVENT_REQUEST ||
        simulation->events - simulation->checkpoint_event >= CHECKPOINT_EVENTS)
        checkpoint(simulation, saved, running);
    note_behaviour(simulation,
                   hash_mix(hash_mix(event->kind, (uintptr_t)simulation->last_pc[thread] << 8),
                            (uintptr_t)event->pc));
    simulation->last_pc[thread] = event->pc;
    simulation->ended |= event_is_last(event) || event->kind == EVENT_LONG_RUN ||
                         (event_accesses(event) && !run_memory_takes(event));
    /* The way to a failure may take more values than any search has, as a deep recursion does. */
    if (event->kind == EVENT_CRASH ||
        (event->kind == EVENT_ENTER && has_rival(simulation, thread))) {
        end_in_failure(simulation, saved, running);
    }
    if (simulation->ended)
        return;
    simulation->events++;
    if (event->kind == EVENT_ENTER) {
        simulation->now->entries++;
        simulation->entry_event = simulation->events;
    }
    Reply reply = reply_to(simulation, event);
    *running = probe_resume(thread, running->bytes, reply);
    saved->progress = progress_at(running->event, saved->progress, reply);
}

/* Whether a read repeats one of those in `reads`, as it does in a loop that waits. */
static bool is_repeated(const Event *event, uint64_t *reads, size_t *count)
{
    uint64_t read = hash_mix((uintptr_t)event->pc << 16, (uintptr_t)event->address);

    for (size_t i = 0; i < *count; i++)
        if (reads[i] == read)
            return true;
    if (*count < READS_REMEMBERED)
        reads[(*count)++] = read;
    return false;
}

static void take_turn(Simulation *simulation, int thread)
{
    SavedThread *saved = &simulation->now->threads[thread];
    Schedule schedule = simulation->schedule;
    Phase ends_in = schedule == SCHEDULE_ALONE ? PHASE_OUTSIDE : PHASE_INSIDE;
    Suspended running = saved_thread_get(saved);
    uint64_t reads[READS_REMEMBERED];
    size_t read_count = 0;

    if (schedule == SCHEDULE_STALLED && saved->progress.phase == PHASE_INSIDE)
        return;
    for (int events = 0; events < TURN_EVENTS && !simulation->ended; events++) {
        if (is_contended(schedule) && saved->progress.phase == PHASE_TRYING &&
            event_reads(running.event) && is_repeated(running.event, reads, &read_count))
            break;
        step(simulation, thread, &running);
        if (saved->progress.phase == ends_in ||
            (schedule == SCHEDULE_HANDED_OVER && saved->progress.phase == PHASE_OUTSIDE))
            break;
    }
    if (running.event != &saved->event)
        saved_thread_set(saved, &running);
    running = saved_thread_get(saved);
    if (!simulation->ended && simulation->goals.is_bad != NULL &&
        simulation->goals.is_bad(simulation->now))
        end_in_failure(simulation, saved, &running);
}

static uint64_t events_stalled(const Simulation *simulation)
{
    return simulation->schedule == SCHEDULE_STALLED ? 0
                                                    : simulation->events - simulation->entry_event;
}

static bool lets_waiter_count(const Simulation *simulation)
{
    return simulation->schedule == SCHEDULE_STALLED && simulation->goals.in_loop;
}

/* Only a run that costs little, or that has a 16-bit counter or one with a limit, goes on until 16
 * bits would wrap. */
static bool goes_on(const Simulation *simulation)
{
    const uint64_t entries = simulation->now->entries;
    bool is_cheap = simulation->schedule == SCHEDULE_ALONE &&
                    simulation->events <= (simulation->goals.may_be_narrow ? NARROWED_ENTRY_EVENTS
                                                                           : CHEAP_ENTRY_EVENTS) *
                                              entries;

    if (simulation->ended || simulation->found.stalls || events_stalled(simulation) >= STALL_EVENTS)
        return false;
    if (events_stalled(simulation) >= SUSPECTED_STALL_EVENTS)
        return true;
    if (is_short(simulation))
        return true;
    if (simulation->events >= LONG_RUN_EVENTS || simulation->goals.were_run)
        return false;
    /* A counter that each thread has to itself wraps that much later. */
    if (entries < simulation->entries_to_wrap)
        return entries < (uint64_t)LONG_RUN_ENTRIES * (uint64_t)simulation->threads;
    return lets_waiter_count(simulation) ||
           (entries < LONG_RUN_ENTRIES && (is_cheap || simulation->goals.in_memory));
}

static uint64_t hash_of_run(const Simulation *simulation)
{
    uint64_t hash = simulation->memory.hash;

    for (int thread = 0; thread < simulation->threads; thread++)
        hash = hash_mix(hash, simulation->now->threads[thread].progress.phase);
    return hash;
}

/* Ends once memory and phases come round to what they were (Brent's cycle test). */
static void run_rounds(Simulation *simulation)
{
    uint64_t earlier = 0;
    double start = cpu_seconds();

    for (uint64_t round = 1; goes_on(simulation); round++) {
        for (int thread = 0; thread < simulation->threads; thread++)
            take_turn(simulation, thread);
        if (round > CHECKPOINTS && hash_of_run(simulation) == earlier &&
            !lets_waiter_count(simulation))
            return;
        if ((round & (round - 1)) == 0)
            earlier = hash_of_run(simulation);
        if (round % 256 == 0 && clock_seconds() > simulation->deadline)
            return;
        if (round % 64 == 0 && simulation->schedule != SCHEDULE_ALONE &&
            cpu_seconds() - start > SECONDS_A_RUN + SECONDS_AN_EVENT * (double)simulation->events)
            return;
    }
}

static void run(Simulation *simulation, Schedule schedule)
{
    simulation->schedule = schedule;
    simulation->now = origin_new();
    simulation->events = simulation->entry_event = simulation->checkpoint_count =
        simulation->checkpoint_event = 0;
    simulation->next_origin_from = SEARCHED_CHECKPOINTS + 1;
    simulation->unwrapped = simulation->entries_to_wrap = 0;
    simulation->ended = false;
    run_memory_init(&simulation->memory, simulation->now);
    for (int thread = 0; thread < simulation->threads; thread++) {
        Suspended started = probe_start(thread);
        saved_thread_set(&simulation->now->threads[thread], &started);
    }
    run_rounds(simulation);
    if (events_stalled(simulation) >= STALL_EVENTS) {
        simulation->found.stalls = true;
        simulation->found.entries_before_stall = simulation->now->entries;
    }
    simulation->found.entries = MAX(simulation->found.entries, simulation->now->entries);
    run_memory_clear(&simulation->memory);
    origin_free(simulation->now);
}

LongRuns long_runs(int threads, RunGoals goals, double deadline)
{
    Simulation simulation = {.threads = threads, .deadline = deadline, .goals = goals};

    simulation.found.origins = g_ptr_array_new_with_free_func((GDestroyNotify)origin_free);
    key_set_init(&simulation.novelties, sizeof(uint64_t));
    for (size_t i = 0; i < CHECKPOINTS; i++)
        simulation.checkpoints[i] = origin_new();
    for (Schedule schedule = 0;
         schedule < SCHEDULE_COUNT && !simulation.failed && !simulation.found.stalls; schedule++)
        run(&simulation, schedule);
    for (size_t i = 0; i < CHECKPOINTS; i++)
        origin_free(simulation.checkpoints[i]);
    key_set_clear(&simulation.novelties);
    return simulation.found;
}
