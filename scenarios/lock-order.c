/* Two threads each need the same two semaphores, S and Q. */
#include "sync/resource.h"

static Resource s = RESOURCE("S", 1);
static Resource q = RESOURCE("Q", 1);

static void s_then_q(void)
{
    while (running())
        work_with_both(&s, &q);
}

static void q_then_s(void)
{
    while (running())
        work_with_both(&q, &s);
}

static void q_then_try_s(void)
{
    while (running()) {
        take(&q);
        doze(100e-6);
        if (try_take(&s)) {
            doze(100e-6);
            give_back(&s);
            completed();
        }
        give_back(&q);
    }
}

static const Variant VARIANTS[] = {
    {"opposite-orders", "One takes S then Q, and the other Q then S.",
     .threads = {s_then_q, q_then_s}},
    {"one-order", "Both take S then Q.", .threads = {s_then_q, s_then_q}, .repaired = true,
     .removes = CIRCULAR_WAIT},
    {"give-up", "Opposite orders, but one loses Q whenever it cannot have S.",
     .threads = {s_then_q, q_then_try_s}, .repaired = true, .removes = NO_PREEMPTION},
    {0},
};

SCENARIO = {
    .chapter = 11,
    .name = "lock-order",
    .lesson = "Two semaphores taken in opposite orders deadlock.",
    .unit = "jobs",
    .thread_names = {"thread 0", "thread 1"},
    .rounds = {2, 2},
    .variants = VARIANTS,
};
