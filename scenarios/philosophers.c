/* Five philosophers sit round a table with a fork between each two, and need both forks to eat. */
#include "sync/resource.h"

enum { SEATS = SCALED(5, 4) };

static Resource forks[] = {RESOURCE("fork 0", 1), RESOURCE("fork 1", 1), RESOURCE("fork 2", 1),
                           RESOURCE("fork 3", 1), RESOURCE("fork 4", 1)};
static Semaphore seats = SEMAPHORE(SEATS - 1);

static Resource *left(void)
{
    return &forks[thread_number()];
}

static Resource *right(void)
{
    return &forks[(thread_number() + 1) % SEATS];
}

static void left_first(void)
{
    while (running())
        work_with_both(left(), right());
}

static void lower_first(void)
{
    while (running()) {
        if (left() < right())
            work_with_both(left(), right());
        else
            work_with_both(right(), left());
    }
}

static void seated(void)
{
    while (running()) {
        semaphore_wait(&seats);
        work_with_both(left(), right());
        semaphore_signal(&seats);
    }
}

static const Variant VARIANTS[] = {
    {"left-first", "Each takes the left fork and then the right.",
     .threads = {left_first, left_first, left_first, left_first, left_first}},
    {"ordered-forks", "Each takes the lower-numbered fork first.",
     .threads = {lower_first, lower_first, lower_first, lower_first, lower_first}, .repaired = true,
     .removes = CIRCULAR_WAIT},
    {"one-seat-fewer", "Only four may sit at once, so the ring cannot close.",
     .threads = {seated, seated, seated, seated, seated}, .repaired = true,
     .removes = CIRCULAR_WAIT},
    {0},
};

SCENARIO = {
    .chapter = 10,
    .name = "philosophers",
    .lesson = "When all five hold one fork, each waits for good for a neighbour's.",
    .unit = "meals",
    .thread_names = {"phil 0", "phil 1", "phil 2", "phil 3", "phil 4"},
    .rounds = {1, 1, 1, 1},
    .variants = VARIANTS,
};
