/* The CPU's own clock, which is cheap enough to read inside a measured loop. */
#pragma once

/* The rate of arch_ticks(). Takes about 1 ms to measure, so keep the answer. */
double clock_ticks_per_second(void);
