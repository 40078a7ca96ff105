/* The study's argument, from the built-in SB test and Peterson lock: SB reorders, Peterson's entry
 * is SB, so Peterson fails; a fence ends it; this is its price. */
#pragma once

#include "reports/analysis/tally.h"

/* Nanoseconds an entry, or NAN. */
typedef struct {
    double bare, fenced;
    bool apart;            /* the CPUs were at different distances for the two */
    bool overlap;          /* of their 95% intervals */
    double fewest_entries; /* in any repeat */
} Price;

typedef struct {
    Tally test_bare, test_fenced;
    Tally lock_bare, lock_fenced;
    bool brief; /* set it to leave the details out of the passages */
    bool one_cpu;
    const json_t *search; /* the `fences` record, borrowed; or NULL */
    Price alone, contended;
} Story;

/* Whether one machine's records hold any of the story: SB or Peterson, run without fences. */
bool story_applies(const json_t *records);

Story story_read(const json_t *records);

/* The caller frees each passage. All but the headline are NULL when their records are absent. */
char *story_headline(const Story *story);
char *story_reordering(const Story *story);
char *story_failure(const Story *story);
char *story_repair(const Story *story);
char *story_fewest_fences(const Story *story);
char *story_price(const Story *story);
