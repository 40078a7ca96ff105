/* A bridge has two parts that must never be up together. Each controller checks that the other
 * part is down, waits for the traffic to clear, and raises its own. By then the check is stale. */
#include "scenario/scenario.h"

enum { BOTH_DOWN = 0, BOTH_UP = 3 };

static atomic_int raised; /* a bit for each part */

static bool check_then_raise(int mine)
{
    if (raised != BOTH_DOWN)
        return false;
    step("sees the other down");
    linger();
    raised |= mine;
    return true;
}

static bool raise_if_down(int mine)
{
    int expected = BOTH_DOWN;
    return atomic_compare_exchange_strong(&raised, &expected, mine);
}

static void control(bool (*try_to_raise)(int mine))
{
    int mine = 1 << thread_number();
    for (; running(); linger()) {
        if (!try_to_raise(mine))
            continue;
        count_faults("both parts up", raised == BOTH_UP);
        opening("raises its part", .if_inside = "raises: both are up");
        linger();
        closing("lowers its part");
        raised &= ~mine;
        completed();
    }
}

static void two_steps(void)
{
    control(check_then_raise);
}

static void one_step(void)
{
    control(raise_if_down);
}

static const Variant VARIANTS[] = {
    {"check-then-act", "Check, wait, raise.", .threads = {two_steps, two_steps}},
    {"one-step", "Check and raise in one compare-and-swap.", .threads = {one_step, one_step},
     .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 4,
    .name = "bridge",
    .lesson = "A check is stale by the time of the act, unless the two are one step.",
    .unit = "raisings",
    .thread_names = {"north", "south"},
    .rounds = {2, 2},
    .variants = VARIANTS,
};
