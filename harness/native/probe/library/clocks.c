/* Clocks and sleeping. Each thread has a time of its own. Between two of its first readings, either
 * a microsecond or an hour passes, by a choice; after those, and after a sleep, an hour. So a
 * deadline is seen both to hold and to pass, and every wait for one ends. */
#include "native/probe/library/library.h"

#include <sys/time.h>

enum { CHOSEN_READINGS = 4, LOCK_READINGS = 8, READING_LIMIT = 40, BILLION = 1000000000 };

static const uint64_t START = UINT64_C(1000000) * BILLION;
static const uint64_t MOMENT = 1000;
static const uint64_t LEAP = UINT64_C(3600) * BILLION + BILLION / 3;
static const uint64_t LATE = UINT64_C(3600000) * BILLION + BILLION / 7;

/* The set-up makes no choices: that would end it, for a program that only notes when it began. */
static bool leaps(Call call)
{
    const ThreadState *state = own_state();
    return !probe.modelled || state->clock_must_leap || state->clock_readings >= CHOSEN_READINGS ||
           choose(call, 2) == 0;
}

/* A lock must have finitely many states, and a bound would hide a wait with no end. So its late
 * readings have one of two values. A loop that waits reads the clock twice running from one place,
 * which gives the later one; whatever reading set its deadline gave the earlier.
 * A choice of one tells the engine of this limit. */
static uint64_t late_reading(Call call)
{
    ThreadState *state = own_state();
    uint32_t place = calls_hash(call.pc);

    probe_announce((Event){.kind = EVENT_CHOICE, .operand = 1, .text = call.name, .pc = call.pc});
    state->nanoseconds = (place == state->clock_place ? 2 : 1) * LATE;
    state->clock_place = place;
    state->clock_must_leap = false;
    return START + state->nanoseconds;
}

static uint64_t read_clock(Call call)
{
    ThreadState *state = own_state();

    if (!probe.is_program && state->clock_readings == LOCK_READINGS)
        return late_reading(call);
    if (state->clock_readings == READING_LIMIT)
        probe_end(EVENT_BOUND, "clock", call.pc);
    if (state->clock_readings > 0 || !probe.modelled)
        state->nanoseconds += leaps(call) ? LEAP : MOMENT;
    if (probe.modelled)
        state->clock_readings++;
    state->clock_must_leap = false;
    return START + state->nanoseconds;
}

void clock_reach(Call call, const struct timespec *deadline)
{
    struct timespec time = {0};
    probe_read(call, deadline, &time, sizeof time, true);
    uint64_t nanoseconds = (uint64_t)time.tv_sec * BILLION + (uint64_t)time.tv_nsec;
    if (nanoseconds > START + own_state()->nanoseconds)
        own_state()->nanoseconds = nanoseconds - START;
}

/* Both a timespec and a timeval are two longs. */
static void write_time(Call call, void *to, uint64_t unit)
{
    uint64_t now = read_clock(call);
    const long time[] = {(long)(now / BILLION), (long)(now % BILLION / unit)};
    probe_write(call, to, time, sizeof time);
}

int HOOK(clock_gettime)(clockid_t clock, struct timespec *time)
{
    (void)clock;
    write_time(THIS_CALL, time, 1);
    return 0;
}

int HOOK(timespec_get)(struct timespec *time, int base)
{
    write_time(THIS_CALL, time, 1);
    return base;
}

int HOOK(gettimeofday)(struct timeval *time)
{
    write_time(THIS_CALL, time, 1000);
    return 0;
}

time_t HOOK(time)(time_t *copy)
{
    time_t now = (time_t)(read_clock(THIS_CALL) / BILLION);
    if (copy != NULL)
        probe_write(THIS_CALL, copy, &now, sizeof now);
    return now;
}

clock_t HOOK(clock)(void)
{
    return (clock_t)(read_clock(THIS_CALL) / (BILLION / CLOCKS_PER_SEC));
}

/* Stands for a CPU's cycle counter. */
uint64_t HOOK(fenceline_clock)(void)
{
    return read_clock((Call){"the clock", CALLER});
}

SAME_HOOK(_ZNSt6chrono3_V212steady_clock3nowEv, fenceline_clock)
SAME_HOOK(_ZNSt6chrono3_V212system_clock3nowEv, fenceline_clock)

/* No thread can count on another's getting anywhere meanwhile, so a sleep is no event. */
int HOOK(nanosleep)(void)
{
    own_state()->clock_must_leap = own_state()->clock_readings > 0;
    return 0;
}

SAME_HOOK(sleep, nanosleep)
SAME_HOOK(usleep, nanosleep)
SAME_HOOK(clock_nanosleep, nanosleep)
SAME_HOOK(thrd_sleep, nanosleep)
