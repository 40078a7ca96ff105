/* What C11's atomics become on a machine. */
#pragma once

#include "isa/isa.h"

/* Gives the ops of a C thread that is not sealed yet the tags and barriers of `target`. */
void code_map_to(ThreadCode *code, const Isa *target);
