/* Four jobs share two disks and two tapes. With several instances of a resource, a cycle in the
 * graph is no proof of deadlock: a job outside the cycle may finish and free an instance. */
#include "sync/monitor.h"
#include "sync/resource.h"

enum { INSTANCES = 2 };

static Resource disks = RESOURCE("disks", INSTANCES);
static Resource tapes = RESOURCE("tapes", INSTANCES);

static void disk_then_tape(void)
{
    while (running())
        work_with_both(&disks, &tapes);
}

static void tape_then_disk(void)
{
    while (running())
        work_with_both(&tapes, &disks);
}

static void one_only(void)
{
    Resource *resource = thread_number() % 2 ? &tapes : &disks;
    for (; running(); completed()) {
        take(resource);
        doze(400e-6);
        give_back(resource);
    }
}

static Monitor desk = MONITOR;
static Condition pair_free = CONDITION;
static int pairs_out;

static void both_at_once(void)
{
    for (; running(); completed()) {
        monitor_enter(&desk);
        if (pairs_out == INSTANCES)
            monitor_wait(&desk, &pair_free); /* holding nothing */
        pairs_out++;
        take(&disks);
        take(&tapes);
        monitor_leave(&desk);

        doze(200e-6);

        monitor_enter(&desk);
        give_back(&tapes);
        give_back(&disks);
        pairs_out--;
        monitor_signal(&desk, &pair_free);
        monitor_leave(&desk);
    }
}

static const Variant VARIANTS[] = {
    {"one-by-one", "Two jobs take a disk and then a tape, and two a tape and then a disk.",
     .threads = {disk_then_tape, tape_then_disk, disk_then_tape, tape_then_disk}},
    {"harmless-cycle", "Jobs C and D need one resource only, so every cycle of A and B dissolves.",
     .threads = {disk_then_tape, tape_then_disk, one_only, one_only}, .repaired = true},
    {"all-at-once", "A job gets its disk and its tape together, or waits with neither.",
     .threads = {both_at_once, both_at_once, both_at_once, both_at_once}, .repaired = true,
     .removes = HOLD_AND_WAIT},
    {0},
};

SCENARIO = {
    .chapter = 12,
    .name = "resource-pool",
    .lesson = "With several instances, a cycle is a deadlock only if the graph cannot be reduced.",
    .unit = "jobs",
    .thread_names = {"job A", "job B", "job C", "job D"},
    .rounds = {1, 1, 1, 1},
    .variants = VARIANTS,
};
