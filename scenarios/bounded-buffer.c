/* Producers number their items and pass them through a small ring to a consumer, which checks that
 * each producer's items arrive once and in order. */
#include "scenario/scenario.h"
#include "sync/mailbox.h"
#include "sync/monitor.h"

enum { SIZE = MAILBOX_CAPACITY, CONSUMER = 0, THREADS = 3 };

static volatile Message ring[SIZE];
static atomic_ulong in;
static atomic_ulong out;

static void put(Message item)
{
    unsigned long slot = in;
    step("picks slot #", (long)(slot % SIZE));
    linger();
    ring[slot % SIZE] = item;
    if (in != slot)
        culprit("also fills slot #", (long)(slot % SIZE));
    else
        step("fills slot #", (long)(slot % SIZE));
    in = slot + 1;
}

static Message get(void)
{
    Message item = ring[out % SIZE];
    out++;
    return item;
}

static long items(void)
{
    unsigned long taken = out;
    return (long)(in - taken);
}

static void produce(void (*send)(Message item))
{
    int me = thread_number();
    for (long number = 1; running(); number++) {
        linger();
        send((Message){me, number});
    }
}

static void consume(Message (*receive)(void))
{
    for (long last[THREADS] = {0}; running(); completed()) {
        Message item = receive();
        long expected = last[item.sender] + 1;
        if (item.body < expected) {
            fault("item repeated", "gets item # again", item.body);
            continue;
        }
        count_faults("item lost", item.body - expected);
        last[item.sender] = item.body;
    }
}

static void play(void (*send)(Message item), Message (*receive)(void))
{
    if (thread_number() == CONSUMER)
        consume(receive);
    else
        produce(send);
}

/* Unprotected: both sides poll, and nothing keeps two producers from one slot. */

static void poll_and_put(Message item)
{
    while (items() >= SIZE)
        doze(20e-6);
    put(item);
}

static Message poll_and_get(void)
{
    while (items() <= 0)
        doze(20e-6);
    return get();
}

static void unprotected(void)
{
    play(poll_and_put, poll_and_get);
}

/* Sleep and wake-up: one that comes between a thread's check and its sleep wakes nobody. */

static Monitor bedroom = MONITOR;
static Condition asleep = CONDITION;

static void wake_up(void)
{
    monitor_enter(&bedroom);
    step(asleep.waiting ? "wakes the other" : "wakes nobody");
    monitor_signal(&bedroom, &asleep);
    monitor_leave(&bedroom);
}

static void go_to_sleep(void)
{
    doze(20e-6);
    monitor_enter(&bedroom);
    if (asleep.waiting) {
        /* Nobody is left to wake either. Count it, and step in so that the run goes on. */
        fault("wake-up lost", "sleeps too, for good");
        monitor_signal(&bedroom, &asleep);
    } else {
        step("goes to sleep");
        monitor_wait(&bedroom, &asleep);
    }
    monitor_leave(&bedroom);
}

static void sleep_or_put(Message item)
{
    while (items() == SIZE) {
        step("sees it full");
        go_to_sleep();
    }
    ring[in % SIZE] = item;
    in++;
    if (items() <= 1)
        wake_up();
}

static Message sleep_or_get(void)
{
    while (items() == 0) {
        step("sees it empty");
        go_to_sleep();
    }
    Message item = get();
    if (items() >= SIZE - 1)
        wake_up();
    return item;
}

static void sleepy(void)
{
    play(sleep_or_put, sleep_or_get);
}

/* Semaphores remember a signal, so none is lost. */

static Semaphore spaces = SEMAPHORE(SIZE);
static Semaphore filled = SEMAPHORE(0);
static Semaphore one_producer = SEMAPHORE(1, .binary = true);

static void semaphore_put(Message item)
{
    semaphore_wait(&spaces);
    semaphore_wait(&one_producer);
    put(item);
    semaphore_signal(&one_producer);
    semaphore_signal(&filled);
}

static Message semaphore_get(void)
{
    semaphore_wait(&filled);
    Message item = get();
    semaphore_signal(&spaces);
    return item;
}

static void semaphores(void)
{
    play(semaphore_put, semaphore_get);
}

/* In a monitor the check and the sleep are one step. */

static Monitor buffer = MONITOR;
static Condition not_full = CONDITION;
static Condition not_empty = CONDITION;

static void monitor_put(Message item)
{
    monitor_enter(&buffer);
    if (items() == SIZE)
        monitor_wait(&buffer, &not_full);
    put(item);
    monitor_signal(&buffer, &not_empty);
    monitor_leave(&buffer);
}

static Message monitor_get(void)
{
    monitor_enter(&buffer);
    if (items() == 0)
        monitor_wait(&buffer, &not_empty);
    Message item = get();
    monitor_signal(&buffer, &not_full);
    monitor_leave(&buffer);
    return item;
}

static void monitor(void)
{
    play(monitor_put, monitor_get);
}

/* With messages the threads share nothing of their own. */

static Mailbox mailbox = MAILBOX;

static void send_message(Message item)
{
    mailbox_send(&mailbox, item);
}

static Message receive_message(void)
{
    return mailbox_receive(&mailbox);
}

static void messages(void)
{
    play(send_message, receive_message);
}

static const Variant VARIANTS[] = {
    {"unprotected", "Two producers can pick the same slot.",
     .threads = {unprotected, unprotected, unprotected}},
    {"sleep-wakeup", "One producer. A wake-up sent between the check and the sleep is lost.",
     .threads = {sleepy, sleepy}, .rounds = {3, 3}},
    {"semaphores", "One semaphore counts spaces, one items, and one keeps producers apart.",
     .threads = {semaphores, semaphores, semaphores}, .repaired = true},
    {"monitor", "A monitor with the conditions 'not full' and 'not empty'.",
     .threads = {monitor, monitor, monitor}, .repaired = true},
    {"messages", "A message queue in place of the shared ring.",
     .threads = {messages, messages, messages}, .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 8,
    .name = "bounded-buffer",
    .lesson =
        "Producers and consumers that share a buffer lose items, repeat them, or sleep for good.",
    .unit = "items",
    .thread_names = {"consumer", "producer A", "producer B"},
    .rounds = {3, 2, 1},
    .variants = VARIANTS,
};
