/* Clients share a slow device through a semaphore, and ask again as soon as they are done. Every
 * kind of semaphore keeps them apart. They differ in who goes next, and in what waiting costs. */
#include "scenario/scenario.h"
#include "sync/semaphore.h"

#include <semaphore.h>

static Semaphore blocking_lifo = SEMAPHORE(1, .binary = true, .lifo = true);
static Semaphore spinning_lifo = SEMAPHORE(1, .binary = true, .lifo = true, .spinning = true);
static Semaphore spinning_fifo = SEMAPHORE(1, .binary = true, .spinning = true);
static Semaphore blocking_fifo = SEMAPHORE(1, .binary = true);
static Semaphore counting_fifo = SEMAPHORE(2);
static sem_t posix;

static atomic_int users;

static void use_device(int devices)
{
    if (++users > devices)
        count_faults("too many inside", 1);
    doze(200e-6);
    users--;
    completed();
}

static void client(Semaphore *semaphore, int devices)
{
    while (running()) {
        wait_begins();
        Passage passage = semaphore_wait(semaphore);
        wait_ends();
        count_faults("waiter overtaken", passage.overtook);
        count_faults("busy wait", passage.was_busy);
        use_device(devices);
        semaphore_signal(semaphore);
    }
}

static void lifo(void)
{
    client(&blocking_lifo, 1);
}

static void spin_lifo(void)
{
    client(&spinning_lifo, 1);
}

static void spin_fifo(void)
{
    client(&spinning_fifo, 1);
}

static void fifo(void)
{
    client(&blocking_fifo, 1);
}

static void counting(void)
{
    client(&counting_fifo, 2);
}

static void posix_client(void)
{
    static atomic_int waiters;
    while (running()) {
        wait_begins();
        int earlier = waiters;
        if (sem_trywait(&posix) == 0) {
            count_faults("waiter overtaken", earlier);
        } else {
            waiters++;
            sem_wait(&posix);
            waiters--;
        }
        wait_ends();
        use_device(1);
        sem_post(&posix);
    }
}

static void open_posix(void)
{
    sem_init(&posix, 0, 1);
}

static const Variant VARIANTS[] = {
    {"blocking-lifo", "The newest waiter goes next, so two clients take turns and one starves.",
     .threads = {lifo, lifo, lifo}},
    {"spinning-lifo", "The same, and the waiters keep their CPUs.",
     .threads = {spin_lifo, spin_lifo, spin_lifo}},
    {"spinning-fifo", "Fair, but the waiters burn CPU time while the holder sleeps.",
     .threads = {spin_fifo, spin_fifo, spin_fifo}},
    {"sem_t", "POSIX promises no order: a thread that posts can take it straight back.",
     .threads = {posix_client, posix_client, posix_client}, .setup = open_posix},
    {"blocking-fifo", "Binary. Waiters sleep, and the oldest goes next.",
     .threads = {fifo, fifo, fifo}, .repaired = true},
    {"counting-fifo", "The same, counting from 2 for two devices.",
     .threads = {counting, counting, counting}, .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 7,
    .name = "semaphores",
    .lesson = "A LIFO queue starves a waiter, and spinning burns the CPU time that blocking saves.",
    .unit = "uses",
    .thread_names = {"client A", "client B", "client C"},
    .rounds = {1, 1, 1},
    .proves_semaphore = true,
    .variants = VARIANTS,
};
