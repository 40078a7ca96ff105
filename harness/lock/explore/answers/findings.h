/* Decides every property of a lock, by as many searches as that takes. */
#pragma once

#include "lock/explore/answers/bounds.h"
#include "lock/explore/search/liveness.h"

typedef enum { TRUTH_UNKNOWN, TRUTH_HOLDS, TRUTH_FAILS } Truth;

typedef struct {
    Truth truth;
    Search *search; /* in which it failed */
    Witness witness;
} Finding;

typedef struct {
    Finding of[PROPERTY_COUNT];
    Search *widest;      /* the search from the start that covers most */
    GPtrArray *searches; /* owns them all */
    const char *doubt;   /* why properties that were looked for are unknown, or NULL */
    bool has_overtaking;
    Overtaking overtaking;
    uint64_t entries_run; /* in the longest simulation; 0 if none was needed */
} Findings;

/* With `verdict_only`, stops at the first failure and leaves GROUP_SERVICE unknown. False when the
 * lock cannot be modelled. */
bool findings_of(const LoadedLock *lock, Variant variant, bool verdict_only, Findings *findings,
                 GError **error);
void findings_clear(Findings *findings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Findings, findings_clear)

/* The first property that makes the lock fail, or PROPERTY_COUNT. */
Property findings_first_failure(const Findings *findings);
