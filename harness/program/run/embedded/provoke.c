/* Varies the timing at each shared access. Threads on different CPUs meet and leave at the same
 * tick, behind slow stores, which shows reordering; or one pauses while the rest go on, which shows
 * the races that need a preemption. Only plain loads and stores are used, so no buffer is drained.
 */
#include "program/run/embedded/runtime.h"

enum {
    FADING_STEPS = 256,
    FADING_VISITS = 8,
    SLOW_STORE_FADING_LIMIT = 64,
    DAWDLE_NS = 1000,
    HOLD_STEPS = 256,
    LONGEST_SLICE = 2048,
    PATIENCE_NS = 12000,
    PATIENCE_WITH_IDLE_NS = 1500,
};

#define DRAW(...)                                                                                  \
    ((const uint32_t[]){                                                                           \
        __VA_ARGS__})[draw_below(sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t))]

Tactic tactic_draw(void)
{
    if (runtime.plan.is_undisturbed)
        return (Tactic){.slice = HOLD_STEPS, .alternates_cores = true};
    return (Tactic){
        .host_odds = DRAW(1, 1, 2, 4, 4, 8, 16, 64),
        .guest_odds = DRAW(1, 1, 2, 4, 8),
        .pause_odds = DRAW(0, 0, 0, 0, 2, 4, 8, 16, 64),
        .dawdle_odds = DRAW(0, 0, 4, 8),
        .slow_store_odds = DRAW(0, 1, 1, 1, 2, 4),
        .lead_ns = DRAW(300, 400, 600, 900),
        .spread_ns = DRAW(1, 1, 50, 200, 600, 2000),
        .pause_ns = DRAW(300, 1000, 4000, 12000),
        .clogged = DRAW(0, 0, 2, 8, CLOG_LINES),
        .evicted = DRAW(0, 1, 2, 4, 8, 16),
        .calm = DRAW(1, 24, 24, 24, 24),
        .slice = DRAW(8, 32, 64, 128),
        .skips_loops = DRAW(0, 0, 0, 1),
        .holds_new_threads = DRAW(0, 1, 1, 1),
        .alternates_cores = DRAW(0, 1, 1),
    };
}

static uint64_t ticks_in(uint32_t nanoseconds)
{
    return (uint64_t)(nanoseconds * runtime.plan.ticks_per_ns);
}

static void idle_until(uint64_t tick)
{
    while (arch_ticks() < tick)
        continue;
}

/* The odds lengthen with each visit to a place, so that long loops end and what follows them is
 * still disturbed. */
static uint64_t fading_at(const void *pc)
{
    const void *caller = self->depth > 0 ? self->callers[(self->depth - 1) % CALL_DEPTH] : NULL;
    uint64_t hash = ((uintptr_t)pc + 31 * (uintptr_t)caller) * 0x9e3779b97f4a7c15U;
    uint64_t visits = self->visits[hash >> (64 - VISIT_BITS)]++;
    return self->steps / FADING_STEPS + (runtime.tactic.skips_loops
                                             ? visits * (visits < UINT16_MAX ? visits : 1)
                                             : visits / FADING_VISITS);
}

static bool happens(uint32_t odds, uint64_t fading)
{
    uint64_t faded = odds * (1 + fading);
    return odds > 0 && draw_below(faded < UINT32_MAX ? (uint32_t)faded : UINT32_MAX) == 0;
}

/* When the last of the threads that wait on other CPUs arrived, or 0. */
static uint64_t latest_arrival(void)
{
    uint64_t latest = 0;
    for (int i = 0; i < runtime.plan.cpu_count; i++) {
        uint64_t arrived_at = &runtime.cores[i] == self->core ? 0 : runtime.cores[i].arrived_at;
        latest = arrived_at > latest ? arrived_at : latest;
    }
    return latest;
}

static bool another_core_is_busy(void)
{
    for (int i = 0; i < runtime.plan.cpu_count; i++)
        if (&runtime.cores[i] != self->core && runtime.cores[i].idle_spell % 2 == 0)
            return true;
    return false;
}

/* The last to arrive would have a head start of one cache miss, so all leave by the clock. An
 * arrival long ago is that of a thread which has since lost its CPU. */
static void meet(void)
{
    uint64_t arrived_at = self->core->arrived_at = arch_ticks();
    for (uint64_t now = arrived_at; now < arrived_at + ticks_in(PATIENCE_NS); now = arch_ticks()) {
        uint64_t other = latest_arrival();
        if (other + ticks_in(PATIENCE_NS) > now && other < now + ticks_in(PATIENCE_NS)) {
            self->meetings++;
            self->calm_until = self->steps + 1 + draw_below(runtime.tactic.calm);
            idle_until((other > arrived_at ? other : arrived_at) +
                       ticks_in(runtime.tactic.lead_ns + draw_below(runtime.tactic.spread_ns)));
            break;
        }
        if (now > arrived_at + ticks_in(PATIENCE_WITH_IDLE_NS) && !another_core_is_busy())
            break;
    }
    self->core->arrived_at = 0;
}

static void pause_thread(void)
{
    if (draw_below(4) == 0 || !core_offer())
        idle_until(arch_ticks() + ticks_in(draw_below(runtime.tactic.pause_ns)));
}

/* Slices lengthen in a long run, but not for a thread that only waits for another's turn. */
static void end_slice(void)
{
    uint32_t slice = runtime.tactic.slice;
    uint64_t extra = self->changes == self->changes_before_slice ? 0 : self->steps / 16;
    self->changes_before_slice = self->changes;
    self->slice_end =
        self->steps + slice + draw_below(slice) + (extra < LONGEST_SLICE ? extra : LONGEST_SLICE);
    if (self->steps > HOLD_STEPS)
        self->releases++;
    core_offer();
}

static void disturb(uint64_t fading)
{
    const Tactic *tactic = &runtime.tactic;
    if (self->steps >= self->slice_end)
        end_slice();
    if (happens(tactic->pause_odds, fading))
        pause_thread();
    if (runtime.plan.cpu_count > 1 &&
        (latest_arrival() ? happens(tactic->guest_odds, tactic->skips_loops ? fading : 0)
                          : happens(tactic->host_odds, fading)))
        meet();
}

static void slow_the_next_store(uint64_t fading)
{
    if (self->steps < self->calm_until && !runtime.tactic.skips_loops)
        fading = 0;
    if (!happens(runtime.tactic.slow_store_odds,
                 fading < SLOW_STORE_FADING_LIMIT ? fading : SLOW_STORE_FADING_LIMIT))
        return;
    for (uint32_t line = 0; line < runtime.tactic.clogged; line++)
        runtime.clog[line].word = line;
    /* Uneven, so that one thread's stores may all land while another's first still waits. */
    for (uint32_t left = runtime.tactic.evicted >> draw_below(3); left > 0; left--)
        arch_slow_store(&self->evicted_word, SLOW_STORE_EVICTING);
}

void step(const void *pc, bool stores)
{
    if (!self)
        return;
    if (is_in_program(pc))
        self->pc = pc;
    if (runtime.created > 0) {
        uint64_t fading = fading_at(pc);
        if (++self->steps >= self->calm_until)
            disturb(fading);
        else if (happens(runtime.tactic.dawdle_odds, 0))
            idle_until(arch_ticks() + ticks_in(draw_below(DAWDLE_NS)));
        if (stores)
            slow_the_next_store(fading);
    }
    if (runtime.is_ending)
        thread_leave();
}
