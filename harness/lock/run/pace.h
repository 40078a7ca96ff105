/* How fast the core runs while a lone thread is measured. The probe fills the core's units, so it
 * slows down with a busy SMT sibling as well as with a lower frequency. */
#pragma once

#include <stdint.h>

typedef struct {
    uint64_t fastest;
    uint64_t total;
    uint64_t samples;
} Pace;

/* Takes under a microsecond. */
void pace_sample(Pace *pace);

/* The mean time of the probe; NAN without samples. */
double pace_nanoseconds(const Pace *pace, double ticks_per_ns);
