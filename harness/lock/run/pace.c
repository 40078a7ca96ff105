#include "lock/run/pace.h"

#include "machine/arch.h"

#include <math.h>

enum { ROUNDS = 400, INTERRUPTED_FROM = 4 };

void pace_sample(Pace *pace)
{
    uint64_t sums[6] = {0};
    uint64_t start = arch_ticks();
    for (uint64_t round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 6
        for (int i = 0; i < 6; i++) {
            sums[i] += round;
            __asm__ volatile("" : "+r"(sums[i]));
        }
    }
    uint64_t ticks = arch_ticks() - start;
    if (pace->samples == 0 || ticks * INTERRUPTED_FROM < pace->fastest)
        *pace = (Pace){.fastest = ticks};
    if (ticks > pace->fastest * INTERRUPTED_FROM)
        return;
    pace->fastest = ticks < pace->fastest ? ticks : pace->fastest;
    pace->total += ticks;
    pace->samples++;
}

double pace_nanoseconds(const Pace *pace, double ticks_per_ns)
{
    return pace->total > 0 ? (double)pace->total / (double)pace->samples / ticks_per_ns : NAN;
}
