/* The CPU's own clock, which is cheap enough to read inside a measured loop. */
#pragma once

#include <stdint.h>

/* The rate of arch_ticks(). Takes about 1 ms to measure, so keep the answer. */
double clock_ticks_per_second(void);

/* The smallest step that it takes, in ticks. */
uint64_t clock_tick_step(void);
