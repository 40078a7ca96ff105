#include "scenario/trial.h"

#include "machine/pinning.h"

#include <errno.h>
#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

/* The kernel kills the child if a real-time thread computes for this long without sleeping. */
enum { REAL_TIME_LIMIT_US = 500000 };

static const double POLL_SECONDS = 0.002;

long trial_completed(const Trial *trial)
{
    long total = 0;
    for (int i = 0; i < trial->threads; i++)
        total += trial->workers[i].completed;
    return total;
}

static void *work(void *context)
{
    Worker *worker = context;
    Trial *trial = worker->trial;
    probes_attach(worker);
    worker->strayed = !pin_to_cpu(worker->cpu);
    pthread_barrier_wait(&trial->start);
    trial->variant->threads[worker->id]();
    sem_post(&trial->returned);
    /* A thread's CPU clock can be read only while it lives. */
    for (;;)
        pause();
    return NULL;
}

static bool grant_priority(pthread_t thread, int priority)
{
    struct rlimit limit;
    getrlimit(RLIMIT_RTPRIO, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_RTPRIO, &limit);

    getrlimit(RLIMIT_RTTIME, &limit);
    limit.rlim_cur = limit.rlim_max = MIN(limit.rlim_max, REAL_TIME_LIMIT_US);
    setrlimit(RLIMIT_RTTIME, &limit);

    struct sched_param parameters = {.sched_priority = priority};
    return pthread_setschedparam(thread, SCHED_FIFO, &parameters) == 0;
}

/* Leaves the threads waiting at the start, or else says why not. */
static const char *create_threads(Trial *trial)
{
    pthread_barrier_init(&trial->start, NULL, (unsigned)trial->threads + 1);
    for (int i = 0; i < trial->threads; i++) {
        Worker *worker = &trial->workers[i];
        int priority = trial->scenario->priorities[i];
        if (pthread_create(&worker->handle, NULL, work, worker) != 0)
            return "needs more threads than the system allows (see `ulimit -u`)";
        if (priority && !grant_priority(worker->handle, priority))
            return "needs real-time priorities: run as root, with CAP_SYS_NICE, or with "
                   "`ulimit -r` at 3 or more, in a cgroup that allows them";
    }
    return NULL;
}

/* Called with -1 at the start and +1 at the end, which leaves the difference. */
static void add_usage(Trial *trial, int sign)
{
    struct rusage all;
    struct rusage mine;
    getrusage(RUSAGE_SELF, &all);
    getrusage(RUSAGE_THREAD, &mine);
    trial->voluntary_switches += sign * (all.ru_nvcsw - mine.ru_nvcsw);
    trial->involuntary_switches += sign * (all.ru_nivcsw - mine.ru_nivcsw);

    for (Worker *worker = trial->workers; worker < trial->workers + trial->threads; worker++) {
        clockid_t clock;
        struct timespec used;
        if (pthread_getcpuclockid(worker->handle, &clock) == 0 && clock_gettime(clock, &used) == 0)
            worker->cpu_seconds += sign * ((double)used.tv_sec + (double)used.tv_nsec / 1e9);
        else
            worker->cpu_seconds = NAN;
    }
}

static bool deadlocks_before(Trial *trial, double deadline)
{
    double whole = floor(deadline);
    struct timespec until = {(time_t)whole, (long)((deadline - whole) * 1e9)};
    while (sem_clockwait(&trial->deadlock, CLOCK_MONOTONIC, &until) != 0)
        if (errno != EINTR)
            return false;
    return true;
}

/* Threads that have stopped working must not pass for sound because the time ran out. The run
 * lasts until they complete something more, so that the parent's watchdog meets any stall. */
static void let_run(Trial *trial)
{
    if (deadlocks_before(trial, trial->started + trial->seconds))
        return;
    long at_deadline = trial_completed(trial);
    while (trial_completed(trial) == at_deadline)
        if (deadlocks_before(trial, clock_seconds() + POLL_SECONDS))
            return;
    trial->stopping = true;
    if (!trial->scenario->audit)
        return;
    for (int returned = 0; returned < trial->threads;)
        returned += sem_wait(&trial->returned) == 0;
    trial->scenario->audit(trial_completed(trial));
}

void trial_conduct(Trial *trial)
{
    Worker conductor = {.trial = trial};
    probes_attach(&conductor);
    sem_init(&trial->deadlock, 0, 0);
    sem_init(&trial->returned, 0, 0);
    pthread_mutex_init(&trial->ledger.guard, NULL);
    /* Writing all of it now spares the first steps a page fault. */
    trial->timeline = (Timeline){.closes_early = trial->variant->repaired};

    if (trial->variant->setup)
        trial->variant->setup();
    if (!trial->skipped)
        trial->skipped = create_threads(trial);
    if (trial->skipped)
        return;

    add_usage(trial, -1);
    trial->started = clock_seconds();
    pthread_barrier_wait(&trial->start);
    let_run(trial);
    add_usage(trial, +1);
    trial->ended = clock_seconds();
    ledger_close(&trial->ledger);
}
