/* Takes the place of the C library's start-up, and calls the program's main over and over. */
#include "program/run/embedded/runtime.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    /* What the program leaks through libraries is reclaimed by a new process. */
    RUNS_PER_PROCESS = 20000,
    GROWTH_LIMIT_KB = 256 << 10,
    FIRST_FREE_DESCRIPTOR = 64,
    SPINNING_FACTOR = 20,
};

static const double LINGER_SECONDS = 300e-6;
static const double OVERDUE_CPU_SECONDS = 0.25;
static const double LATE_CPU_SECONDS = 0.03; /* in its place, once the time is up */
static const double FIRST_OVERDUE_CPU_SECONDS = 0.5;
static const double LONGEST_INTERVAL = 0.03; /* a longer one may be a virtual machine's pause */
static const struct timespec WATCH_INTERVAL = {0, 10000000};

Runtime runtime;

static struct {
    int (*main)(int argc, char **argv, char **environment);
    int argc;
    char **argv;
    double began;
    volatile bool has_grown;
} program;

static void count_run(void)
{
    Tally *tally = runtime.tally;
    uint64_t meetings = 0;
    for (int i = 0; i < runtime.thread_count; i++)
        if (runtime.threads[i])
            meetings += __atomic_exchange_n(&runtime.threads[i]->meetings, 0, __ATOMIC_RELAXED);
    tally->concurrent_runs += meetings > 0;
    tally->meetings += meetings;
    tally->run_seconds += clock_real() - program.began;
    if (runtime.created >= tally->threads)
        tally->threads = runtime.created + 1;
    tally->runs++;
}

void runs_end_process(void)
{
    static bool is_counted;
    if (__atomic_test_and_set(&is_counted, __ATOMIC_SEQ_CST))
        for (;;)
            REAL(pause)();
    count_run();
    REAL(_exit)(EXIT_SUCCESS);
    __builtin_unreachable();
}

static bool others_have_ended(const void *unused)
{
    (void)unused;
    for (int i = 1; i < runtime.thread_count; i++)
        if (runtime.threads[i] && runtime.threads[i]->state == THREAD_RUNNING)
            return false;
    return true;
}

static void end_run(void)
{
    if (!__atomic_exchange_n(&runtime.is_decided, true, __ATOMIC_SEQ_CST))
        __atomic_store_n(&runtime.is_ending, true, __ATOMIC_SEQ_CST);
}

/* A process takes a while to exit, and threads that were not joined run on meanwhile. */
static _Noreturn void exit_program(int status)
{
    if (status != 0)
        fault_raise(FAULT_ASSERTION, "it exited with a status other than 0");
    if (self->number == 0 &&
        core_wait((Wait){others_have_ended, NULL, "exit", clock_now() + LINGER_SECONDS}))
        exits_of_program();
    end_run();
    thread_leave();
}

EXPORTED void exit(int status)
{
    exit_program(status);
}

EXPORTED void _exit(int status)
{
    exit_program(status);
}

EXPORTED void _Exit(int status)
{
    exit_program(status);
}

/* As in a new process. */
static void reset_c_library(void)
{
    optind = 1;
    srandom(1);
    seed48((unsigned short[3]){0});
}

static void *run_main(void *unused)
{
    (void)unused;
    reset_c_library();
    image_construct(program.argc, program.argv);
    exit_program(program.main(program.argc, program.argv, environ));
}

/* Seen twice, because a thread may start another, in a slot already passed, just before it ends. */
static bool all_have_left(const void *unused)
{
    int created = __atomic_load_n(&runtime.created, __ATOMIC_SEQ_CST);
    return others_have_ended(unused) &&
           __atomic_load_n(&runtime.created, __ATOMIC_SEQ_CST) == created;
}

static bool run_is_over(const void *unused)
{
    return all_have_left(unused) && (runtime.is_ending || !runtime.is_decided);
}

static void run_once_more(void)
{
    program.began = clock_real();
    runtime.tactic = tactic_draw();
    runtime.created = 0;
    runtime.is_decided = runtime.is_ending = false;
    self->state = THREAD_RUNNING;
    thread_run(run_main, NULL);
    /* After pthread_exit in main, the program lasts as long as any of its threads. */
    self->state = THREAD_FINISHED;
    core_wait((Wait){run_is_over, NULL, NULL, 0});
    runtime.is_decided = runtime.is_ending = true;
    count_run();
    for (int i = 1; i < runtime.thread_count; i++)
        runtime.threads[i]->state = THREAD_VACANT;
    exits_reset();
    heap_reset();
    image_restore();
    close_range(FIRST_FREE_DESCRIPTOR, ~0U, 0);
}

static void *conduct(void *thread)
{
    thread_prepare(thread);
    while (!__atomic_load_n(&runtime.tally->has_started, __ATOMIC_SEQ_CST))
        continue;
    self->wait = (Wait){0};
    int runs = 0;
    do
        run_once_more();
    while (++runs < RUNS_PER_PROCESS && !program.has_grown && clock_real() < runtime.plan.stop);
    REAL(_exit)(EXIT_SUCCESS);
    return NULL;
}

/* The least CPU time that any core has had, which no load on the machine inflates. */
static double cpu_seconds(void)
{
    double sums[STRESS_CORE_LIMIT] = {0};
    for (int i = 0; i < runtime.thread_count; i++) {
        const Thread *thread = runtime.threads[i];
        clockid_t clock = 0;
        struct timespec used;
        if (thread && pthread_getcpuclockid(thread->handle, &clock) == 0 &&
            clock_gettime(clock, &used) == 0)
            sums[thread->core - runtime.cores] += (double)used.tv_sec + (double)used.tv_nsec / 1e9;
    }
    for (int i = 1; i < runtime.plan.cpu_count; i++)
        sums[0] = sums[i] < sums[0] ? sums[i] : sums[0];
    return sums[0];
}

static uint64_t changes_so_far(void)
{
    uint64_t changes = 0;
    for (int i = 0; i < runtime.thread_count; i++)
        changes += runtime.threads[i] ? runtime.threads[i]->changes : 0;
    return changes;
}

/* Ends the process at a run that is overdue, or when the time is up. The run has had `used` seconds
 * of each CPU, and has changed nothing in the last `idle` of them. */
static void judge_run(double used, double idle)
{
    const volatile Tally *tally = runtime.tally;
    uint64_t runs = tally->runs;
    double now = clock_real();
    bool is_late = now > runtime.plan.give_up;
    double usual = runs > 0 ? tally->run_seconds / (double)runs : 0;
    double least = runs == 0 ? FIRST_OVERDUE_CPU_SECONDS
                   : is_late ? LATE_CPU_SECONDS
                             : OVERDUE_CPU_SECONDS;
    if (idle > least && idle > SPINNING_FACTOR * usual)
        fault_note(FAULT_SPINNING, "a run neither ended nor changed any shared variable");
    if (runs > 0 && is_late && (idle > least || (used > least && used > SPINNING_FACTOR * usual)))
        fault_note(FAULT_OVERDUE, "a run took far longer than the others, and did not end");
    if (runs > 0 && is_late)
        REAL(_exit)(EXIT_SUCCESS);
    if (now > runtime.plan.give_up_first)
        fault_note(FAULT_OVERDUE, "its first run did not end");
}

static _Noreturn void watch(void)
{
    uint64_t runs = runtime.tally->runs;
    uint64_t changes = 0;
    for (double before = 0, used = 0, idle = 0;;) {
        struct rusage usage;
        nanosleep(&WATCH_INTERVAL, NULL);
        program.has_grown =
            getrusage(RUSAGE_SELF, &usage) == 0 && usage.ru_maxrss > GROWTH_LIMIT_KB;
        double total = cpu_seconds();
        double interval = total - before < LONGEST_INTERVAL ? total - before : LONGEST_INTERVAL;
        uint64_t runs_now = __atomic_load_n(&runtime.tally->runs, __ATOMIC_RELAXED);
        uint64_t changes_now = changes_so_far();
        used = runs_now != runs ? 0 : used + interval;
        idle = runs_now != runs || changes_now != changes ? 0 : idle + interval;
        before = total;
        runs = runs_now;
        changes = changes_now;
        judge_run(used, idle);
    }
}

EXPORTED int __libc_start_main(int (*main)(int, char **, char **), int argc, char **argv)
{
    const char *descriptor = getenv(TALLY_VARIABLE);
    runtime.tally = mmap(NULL, sizeof(Tally), PROT_READ | PROT_WRITE, MAP_SHARED,
                         descriptor ? atoi(descriptor) : -1, 0);
    if (runtime.tally == MAP_FAILED)
        REAL(_exit)(EXIT_FAILURE);
    runtime.plan = runtime.tally->plan;
    runtime.tally->has_started = false;
    runtime.is_ending = true; /* so that idle cores are not taken for a deadlock */
    program.main = main;
    program.argc = argc;
    program.argv = argv;
    program.began = clock_real();
    heap_open();
    image_save();
    faults_catch_signals();
    for (int i = 0; i < runtime.plan.cpu_count; i++) {
        runtime.cores[i].cpu = runtime.plan.cpus[i];
        thread_spawn(&runtime.cores[i], i == 0 ? conduct : thread_serve)->state =
            i == 0 ? THREAD_CLAIMED : THREAD_VACANT;
    }
    __atomic_store_n(&runtime.tally->has_started, true, __ATOMIC_SEQ_CST);
    watch();
}
