/* Sleeping promises no order, so a sleep is cut to microseconds and the program's clocks jump. */
#include "program/run/embedded/runtime.h"

#include <sched.h>
#include <sys/time.h>
#include <threads.h>
#include <unistd.h>

enum { LONGEST_NAP_NS = 50000, NS_PER_SECOND = 1000000000 };

/* No machine has been up for so long, so a later time is one since 1970. */
static const double LONGEST_UPTIME = 1e9;

static double seconds_of(const struct timespec *time)
{
    return (double)time->tv_sec + (double)time->tv_nsec / NS_PER_SECOND;
}

static double real_seconds(clockid_t clock)
{
    struct timespec now;
    REAL(clock_gettime)(clock, &now);
    return seconds_of(&now);
}

double clock_real(void)
{
    return real_seconds(CLOCK_MONOTONIC);
}

double clock_now(void)
{
    return clock_real() + runtime.clock_skew;
}

/* A microsecond is added for what a double loses of a date. */
double deadline_at(const struct timespec *time)
{
    double at = seconds_of(time) + 1e-6;
    return at < LONGEST_UPTIME ? at : at - real_seconds(CLOCK_REALTIME) + clock_real();
}

double deadline_after(const struct timespec *span)
{
    return clock_now() + seconds_of(span);
}

void clock_skip_to(double deadline)
{
    double needed = deadline - clock_real();
    double skew = runtime.clock_skew;
    while (skew < needed && !__atomic_compare_exchange(&runtime.clock_skew, &skew, &needed, false,
                                                       __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
        continue;
}

EXPORTED int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    int result = REAL(clock_gettime)(clock_id, tp);
    if (result != 0 || !self || clock_id == CLOCK_PROCESS_CPUTIME_ID ||
        clock_id == CLOCK_THREAD_CPUTIME_ID)
        return result;
    double skew = runtime.clock_skew;
    long nanoseconds = tp->tv_nsec + (long)((skew - (double)(time_t)skew) * NS_PER_SECOND);
    tp->tv_sec += (time_t)skew + nanoseconds / NS_PER_SECOND;
    tp->tv_nsec = nanoseconds % NS_PER_SECOND;
    return 0;
}

EXPORTED int timespec_get(struct timespec *ts, int base)
{
    return clock_gettime(CLOCK_REALTIME, ts) == 0 ? base : 0;
}

EXPORTED int gettimeofday(struct timeval *tv, void *tz)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    *tv = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return (void)tz, 0;
}

EXPORTED time_t time(time_t *timer)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (timer)
        *timer = now.tv_sec;
    return now.tv_sec;
}

static bool never(const void *unused)
{
    return (void)unused, false;
}

static int nap(const void *pc, double deadline)
{
    double cut_short = clock_now() + (double)draw_below(LONGEST_NAP_NS) / NS_PER_SECOND;
    step(pc, false);
    core_wait((Wait){never, NULL, "sleep", deadline < cut_short ? deadline : cut_short});
    clock_skip_to(deadline);
    return 0;
}

EXPORTED int nanosleep(const struct timespec *requested_time, struct timespec *remaining)
{
    return self ? nap(CALLER, deadline_after(requested_time))
                : REAL(nanosleep)(requested_time, remaining);
}

EXPORTED int clock_nanosleep(clockid_t clock_id, int flags, const struct timespec *req,
                             struct timespec *rem)
{
    (void)clock_id, (void)rem;
    return nap(CALLER, flags & TIMER_ABSTIME ? deadline_at(req) : deadline_after(req));
}

EXPORTED int thrd_sleep(const struct timespec *time_point, struct timespec *remaining)
{
    return (void)remaining, nap(CALLER, deadline_after(time_point));
}

EXPORTED int usleep(useconds_t useconds)
{
    return nap(CALLER, clock_now() + useconds / 1e6);
}

EXPORTED unsigned sleep(unsigned seconds)
{
    return (unsigned)nap(CALLER, clock_now() + seconds);
}

EXPORTED int pause(void)
{
    if (!self)
        return REAL(pause)();
    step(CALLER, false);
    return core_wait((Wait){never, NULL, "pause", 0});
}

static int yield_core(const void *pc)
{
    step(pc, false);
    if (self) {
        self->releases++;
        core_offer();
    }
    return 0;
}

EXPORTED int sched_yield(void)
{
    return yield_core(CALLER);
}

EXPORTED void thrd_yield(void)
{
    yield_core(CALLER);
}
