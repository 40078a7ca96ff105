/* The same CPUs are not always equally fast: a hypervisor may move two of them apart, or give one's
 * SMT sibling to another guest. This picks the repeats of two runs that met the same conditions. */
#pragma once

#include "reports/lock/lock_summary.h"

typedef struct {
    GArray *before; /* throughputs, as doubles */
    GArray *after;
    /* Where the runs never met the same conditions, all repeats are kept, and this is how many
     * times slower the machine was in the second. Otherwise NAN. */
    double machine_slowdown;
} LikeRates;

/* On different machines or CPUs the conditions are part of what is compared: all repeats are kept.
 */
LikeRates like_rates(const LockSummary *before, const LockSummary *after, bool same_machine);
void like_rates_clear(LikeRates *rates);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LikeRates, like_rates_clear)
