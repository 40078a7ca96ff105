#include "machine/ticks.h"

#include "base/clock.h"
#include "machine/arch.h"

typedef struct {
    double seconds;
    uint64_t ticks;
} Reading;

/* The tightest of several tries, so that a preemption between the two clocks does no harm. */
static Reading read_both_clocks(void)
{
    Reading best = {0, 0};
    uint64_t narrowest = UINT64_MAX;
    for (int attempt = 0; attempt < 8; attempt++) {
        uint64_t before = arch_ticks();
        double seconds = clock_seconds();
        uint64_t width = arch_ticks() - before;
        if (width < narrowest) {
            narrowest = width;
            best = (Reading){seconds, before + width / 2};
        }
    }
    return best;
}

double clock_ticks_per_second(void)
{
    Reading start = read_both_clocks();
    clock_sleep(0.001);
    Reading end = read_both_clocks();
    return (double)(end.ticks - start.ticks) / (end.seconds - start.seconds);
}

uint64_t clock_tick_step(void)
{
    enum { STEPS_WATCHED = 32 };
    uint64_t smallest = UINT64_MAX;
    for (int i = 0; i < STEPS_WATCHED; i++) {
        uint64_t before = arch_ticks();
        uint64_t after = before;
        while (after == before)
            after = arch_ticks();
        smallest = after - before < smallest ? after - before : smallest;
    }
    return smallest;
}
