/* How often something was seen, pooled over runs. */
#pragma once

#include "reports/analysis/select.h"
#include "reports/draw/chart.h"
#include "reports/format/table.h"

typedef struct {
    const char *unit; /* what the tries are */
    size_t runs;
    double hits, tries; /* NAN when no run counted them */
    double lost_updates;
    double first_seconds; /* to the earliest hit, or NAN */
    bool hunted;
    bool failed; /* a hit or a lost update in any run, counted here or not */
    bool stalled, crashed, oversubscribed, unexpected;
    bool inconclusive; /* every counted run was */
    bool one_cpu;      /* likewise */
    bool noisy;        /* most of them lost CPU time to other work */
} Tally;

/* Violations in entries, over the runs of one lock that had threads to exclude. If any was a hunt,
 * only hunts are counted. */
Tally tally_lock(const json_t *runs);

/* Iterations that satisfied the condition, over the runs of one test. */
Tally tally_test(const json_t *runs);

/* One member of a `fences` record's `measured`. */
Tally tally_trial(const json_t *trial);

/* "12.3 k of 4.5 M", or "0 of 4.5 M (one CPU)". */
Formatted tally_count(Tally tally);

/* Hits per million tries; for a zero, "< " and the 95% upper bound. */
Formatted tally_rate(Tally tally);
Formatted tally_bound(Tally tally); /* the bound alone */

/* What weakens a zero: "inconclusive", "one CPU", "shared CPUs", "busy machine", or "". */
const char *tally_caveat(Tally tally);

/* One word for a lock's runs, and its tone. */
Cell tally_outcome(Tally tally);

/* Adds a bar of hits per million tries, and for a zero its tries and a whisker up to its bound. */
void tally_chart(Tally tally, Chart *chart, const char *label, const char *series, int colour);
