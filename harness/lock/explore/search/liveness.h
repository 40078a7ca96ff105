/* The properties that need the graph of states. docs/checker.md defines them. */
#pragma once

#include "lock/explore/search/search.h"

/* Whether some fair execution goes on for ever with a thread in lock or unlock and nobody entering.
 * If not, every property of GROUP_PROGRESS holds. This one may be asked under a symmetry. */
bool may_hang(const Search *search);

/* Sets the witness against each property of GROUP_PROGRESS that is false. `against` is indexed by
 * Property. The search must have kept its edges; it need not be complete. */
void find_hangs(const Search *search, Witness *against);

/* The way to the first state from which nobody enters within the bounds. That alone proves nothing.
 */
Witness way_to_no_entry(const Search *search);

static const uint32_t OVERTAKING_UNBOUNDED = UINT32_MAX;

typedef struct {
    uint32_t most;
    bool ends_at_bound; /* some wait was cut short while others were still passing it */
} Overtaking;

/* The same for starvation and FIFO order, in a complete search. */
Overtaking find_unfair_service(const Search *search, Witness *against);
