#pragma once

#include "litmus/load/test.h"

/* Whether the test may read or write only part of an address. Memory lies where an int can hold its
 * address, but nothing narrower can, so such a value differs between the hardware and a model. */
bool test_cuts_a_pointer_short(const Test *test);
