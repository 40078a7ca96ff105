/* In every round one thread computes a result and another uses it. They start the round together,
 * and only a semaphore can make the second wait for the first. */
#include "scenario/scenario.h"
#include "sync/semaphore.h"

static atomic_long result;
static Semaphore ready = SEMAPHORE(0);
static pthread_barrier_t round_start;

static void compute(long round)
{
    linger();
    step("computes result #", round);
    result = round;
}

static void use(long round)
{
    linger();
    if (result == round)
        step("uses result #", round);
    else
        fault("step out of order", "uses # too early", round);
    completed();
}

static void compute_then_signal(long round)
{
    compute(round);
    semaphore_signal(&ready);
}

static void wait_then_use(long round)
{
    step("waits");
    semaphore_wait(&ready);
    use(round);
}

static void each_round(void (*action)(long round))
{
    for (long round = 1; running(); round++) {
        pthread_barrier_wait(&round_start);
        action(round);
    }
}

static void unordered(void)
{
    each_round(thread_number() == 0 ? compute : use);
}

static void with_semaphore(void)
{
    each_round(thread_number() == 0 ? compute_then_signal : wait_then_use);
}

static void start_at_zero(void)
{
    pthread_barrier_init(&round_start, NULL, 2);
}

static void start_at_one(void)
{
    start_at_zero();
    semaphore_signal(&ready);
}

static const Variant VARIANTS[] = {
    {"unordered", "Nothing makes the second step wait.", .threads = {unordered, unordered},
     .setup = start_at_zero},
    {"semaphore-at-1", "A semaphore that starts at 1, as for a lock, lets it through at once.",
     .threads = {with_semaphore, with_semaphore}, .setup = start_at_one},
    {"semaphore-at-0", "A semaphore that starts at 0 holds it until the first step signals.",
     .threads = {with_semaphore, with_semaphore}, .setup = start_at_zero, .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 6,
    .name = "ordering",
    .lesson = "A step runs before the one it must follow, unless a semaphore at 0 holds it back.",
    .unit = "rounds",
    .thread_names = {"first", "second"},
    .rounds = {2, 2},
    .variants = VARIANTS,
};
