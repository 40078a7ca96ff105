/* Which events a reader can do without. */
#pragma once

#include "graphs/account/wording.h"

/* Whether the event is bookkeeping that no other thread can disturb: a private thread-local
 * variable, or the workings of the C++ library. */
bool is_incidental(const Wording *wording, const GraphEvent *event);
