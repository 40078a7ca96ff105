/* A writer sets both halves of a record to the same value, and three readers compare them. Readers
 * may overlap one another, and if they always do, the writer never gets its turn. */
#include "scenario/scenario.h"
#include "sync/monitor.h"

/* The writer is starving once this many reads have begun while it waits. */
enum { PATIENCE = SCALED(10, 0) };

static atomic_long first_half;
static atomic_long second_half;

static void read_record(void)
{
    long first = first_half;
    step("first half is #", first);
    doze(400e-6);
    long second = second_half;
    if (second == first)
        step("second half is #", second);
    else
        fault("torn read", "second half is #", second);
    completed();
}

static void write_record(void)
{
    step("sets first to #", ++first_half);
    doze(100e-6);
    step("sets second to #", ++second_half);
    completed();
}

/* The read-write lock, after Hoare. Only `fair` differs between its two variants. */

static Monitor lock = MONITOR;
static Condition may_read = CONDITION;
static Condition may_write = CONDITION;
static bool fair;
static bool writing;
static int readers;
static int overtakings;

static void start_read(void)
{
    monitor_enter(&lock);
    if (writing || (fair && may_write.waiting))
        monitor_wait(&lock, &may_read);
    readers++;
    if (may_write.waiting && ++overtakings > PATIENCE)
        count_faults("read past a starving writer", 1);
    monitor_signal(&lock, &may_read); /* bring in the other readers that waited */
    monitor_leave(&lock);
}

static void end_read(void)
{
    monitor_enter(&lock);
    if (--readers == 0)
        monitor_signal(&lock, &may_write);
    monitor_leave(&lock);
}

static void start_write(void)
{
    monitor_enter(&lock);
    if (writing || readers > 0)
        monitor_wait(&lock, &may_write);
    writing = true;
    overtakings = 0;
    monitor_leave(&lock);
}

static void end_write(void)
{
    monitor_enter(&lock);
    writing = false;
    monitor_signal(&lock, may_read.waiting ? &may_read : &may_write);
    monitor_leave(&lock);
}

static void reader(void)
{
    while (running()) {
        wait_begins();
        start_read();
        wait_ends();
        read_record();
        end_read();
    }
}

static void writer(void)
{
    for (; running(); doze(400e-6)) {
        wait_begins();
        start_write();
        wait_ends();
        write_record();
        end_write();
    }
}

static void bare_reader(void)
{
    while (running())
        read_record();
}

static void bare_writer(void)
{
    for (; running(); doze(400e-6))
        write_record();
}

static void be_fair(void)
{
    fair = true;
}

static const Variant VARIANTS[] = {
    {"unprotected", "No lock, so a reader can see half of a write.",
     .threads = {bare_writer, bare_reader, bare_reader, bare_reader}},
    {"readers-first", "A reader may join other readers, even while the writer waits.",
     .threads = {writer, reader, reader, reader}},
    {"fair", "New readers queue behind a waiting writer, and go in when it is done.",
     .threads = {writer, reader, reader, reader}, .setup = be_fair, .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 9,
    .name = "readers-writers",
    .lesson =
        "Without a lock reads are torn, and with one that favours readers the writer starves.",
    .unit = "accesses",
    .thread_names = {"writer", "reader A", "reader B", "reader C"},
    .rounds = {1, 1, 1},
    .variants = VARIANTS,
};
