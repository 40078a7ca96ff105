/* The names that the field uses, from Sarkar et al., "Understanding POWER Multiprocessors" (PLDI
 * 2011): a family for the shape, and then what orders each thread, as in MP+dmb.sy+addr. */
#pragma once

#include "litmus/generate/cycle.h"

/* The edge that starts the first thread. Every rotation of a cycle starts at the same one. */
int cycle_start(const Cycle *cycle);

/* Rotates the cycle to begin there. */
void cycle_normalise(Cycle *cycle);

/* Of a normalised cycle. The caller frees it. */
char *cycle_name(const Cycle *cycle);
