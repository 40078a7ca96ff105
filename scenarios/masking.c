/* Each thread stands for a core, and its timer signal for that core's clock interrupt, which
 * preempts the running task to run another. Both tasks use the same critical section. */
#include "scenario/scenario.h"

#include <signal.h>
#include <time.h>
#include <unistd.h>

#ifndef sigev_notify_thread_id
#define sigev_notify_thread_id _sigev_un._tid /* glibc documents this name, but lacks it */
#endif

enum { TICK_NANOSECONDS = 250000 };

static bool masks;
static bool locks;
static atomic_flag taken = ATOMIC_FLAG_INIT;
static atomic_int inside;

static void critical_section(void)
{
    while (locks && atomic_flag_test_and_set(&taken))
        linger();
    count_faults("two tasks inside", inside++ > 0);
    opening("enters", .if_inside = "enters as well");
    linger();
    closing("leaves");
    inside--;
    if (locks)
        atomic_flag_clear(&taken);
}

static void on_tick(int signal)
{
    (void)signal;
    const char *preempted = act_as(thread_number() == 0 ? "core 0 timer" : "core 1 timer");
    critical_section();
    act_as(preempted);
}

static void start_timer(void)
{
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGALRM};
    event.sigev_notify_thread_id = gettid();
    struct itimerspec period = {{0, TICK_NANOSECONDS}, {0, TICK_NANOSECONDS}};
    timer_t timer;
    if (sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_tick}, NULL) != 0 ||
        timer_create(CLOCK_MONOTONIC, &event, &timer) != 0 ||
        timer_settime(timer, 0, &period, NULL) != 0)
        skip_variant("needs a timer signal, and the system refused one (see `ulimit -i`)");
}

static void mask_interrupts(int how)
{
    sigset_t tick;
    sigemptyset(&tick);
    sigaddset(&tick, SIGALRM);
    pthread_sigmask(how, &tick, NULL);
}

static void core(void)
{
    mask_interrupts(SIG_UNBLOCK);
    start_timer();
    for (; running(); completed()) {
        if (masks) {
            mask_interrupts(SIG_BLOCK);
            step("masks");
        }
        critical_section();
        if (masks) {
            step("unmasks");
            mask_interrupts(SIG_UNBLOCK);
        }
    }
}

static void use_masking(void)
{
    masks = true;
}

/* The lock alone would not do: a task that preempted its holder would spin for good. */
static void use_masking_and_lock(void)
{
    masks = locks = true;
}

static const Variant VARIANTS[] = {
    {"unmasked", "One core, and the timer preempts a task anywhere.", .threads = {core}},
    {"masked-one-core", "One core, with the timer masked around the section.", .threads = {core},
     .setup = use_masking, .repaired = true},
    {"masked-two-cores", "The same on two cores: each masks only its own timer.",
     .threads = {core, core}, .setup = use_masking, .cpus = TWO_CPUS},
    {"test-and-set",
     "Two cores. Masking keeps out this core's tasks, and test-and-set the other's.",
     .threads = {core, core}, .setup = use_masking_and_lock, .cpus = TWO_CPUS, .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 5,
    .name = "masking",
    .lesson = "Masking interrupts gives exclusion on one core, and none on two.",
    .unit = "entries",
    .thread_names = {"core 0 task", "core 1 task"},
    .variants = VARIANTS,
};
