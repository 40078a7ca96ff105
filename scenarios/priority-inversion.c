/* Real-time threads on one CPU, where the highest priority that can run always does. Low holds a
 * lock that high needs. Whoever keeps low off the CPU then keeps high waiting too. */
#include "scenario/scenario.h"

#include <pthread.h>
#include <semaphore.h>

/* A real inversion lasts as long as the hog likes. Here it gives way after a burst, and the CPU
 * then rests for longer, so that the machine stays usable. */
static const double BURST = 0.002;
static const double REST = 0.003;

/* In the first rounds a page fault may put any of the threads to sleep. */
enum { WARM_UP_ROUNDS = 2 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t wake_high;
static sem_t wake_middle;
static atomic_int bursts;

static void low(void)
{
    for (int round = 0; running(); round++) {
        pthread_mutex_lock(&lock);
        step("takes the lock");
        int bursts_before = bursts;
        sem_post(&wake_high);
        sem_post(&wake_middle);
        if (bursts != bursts_before && round >= WARM_UP_ROUNDS)
            fault("inversion", "unlocks at last");
        else
            step("unlocks");
        pthread_mutex_unlock(&lock);
        clock_sleep(REST);
    }
}

static void spin_for_lock(void)
{
    double give_way_at = clock_seconds() + BURST;
    step("spins for the lock");
    while (pthread_mutex_trylock(&lock) != 0)
        if (clock_seconds() > give_way_at) {
            bursts++;
            step("gives up, and blocks");
            pthread_mutex_lock(&lock);
            return;
        }
}

static void block_for_lock(void)
{
    step("blocks on the lock");
    pthread_mutex_lock(&lock);
}

static void high(void (*acquire)(void))
{
    for (; running(); completed()) {
        sem_wait(&wake_high);
        wait_begins();
        acquire();
        wait_ends();
        step("has the lock");
        pthread_mutex_unlock(&lock);
    }
}

static void spinning_high(void)
{
    high(spin_for_lock);
}

static void blocking_high(void)
{
    high(block_for_lock);
}

static void middle(void)
{
    while (running()) {
        sem_wait(&wake_middle);
        step("starts other work");
        for (double until = clock_seconds() + BURST; clock_seconds() < until;)
            linger();
        bursts++;
        step("finishes it");
    }
}

static void plain_lock(void)
{
    sem_init(&wake_high, 0, 0);
    sem_init(&wake_middle, 0, 0);
}

static void inheriting_lock(void)
{
    plain_lock();
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    if (pthread_mutex_init(&lock, &attributes) != 0)
        skip_variant("needs mutexes with priority inheritance, which this system lacks");
    pthread_mutexattr_destroy(&attributes);
}

static const Variant VARIANTS[] = {
    {"spinning", "High spins for the lock, so low cannot run to release it.",
     .threads = {low, spinning_high}, .setup = plain_lock, .cpus = ONE_CPU},
    {"blocking", "High blocks, and low runs at once.", .threads = {low, blocking_high},
     .setup = plain_lock, .cpus = ONE_CPU, .repaired = true},
    {"middle-thread", "High blocks, but a thread of middle priority runs in place of low.",
     .threads = {low, blocking_high, middle}, .setup = plain_lock, .cpus = ONE_CPU},
    {"inheritance", "Low runs at high's priority for as long as high waits for it.",
     .threads = {low, blocking_high, middle}, .setup = inheriting_lock, .cpus = ONE_CPU,
     .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 13,
    .name = "priority-inversion",
    .lesson = "An urgent thread waits for as long as the lock's holder is kept off the CPU.",
    .unit = "rounds",
    .thread_names = {"low", "high", "middle"},
    .priorities = {1, 3, 2},
    .variants = VARIANTS,
};
