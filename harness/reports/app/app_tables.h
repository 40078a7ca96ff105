/* What `app` found, in the same tables and words for the terminal and the page. `locks` holds the
 * LockSummary of each lock under which one command ran. The caller frees every result. */
#pragma once

#include "reports/format/table.h"
#include "reports/lock/lock_summary.h"

/* An array of the `app` records of each command. Profiled runs are kept apart from the others. */
json_t *apps_by_command(const json_t *records);

/* The lock, and how it waits unless that is the default. */
char *app_lock_name(const LockSummary *lock);

Table *app_times_table(const GPtrArray *locks);

/* Without rows when nothing was counted. */
Table *app_counters_table(const GPtrArray *locks);

/* Why runs were not timed, and what was not swapped: a sentence each. */
GPtrArray *app_notes(const GPtrArray *locks);

/* Of the lock's profiled runs, the one of median time; or NULL. The summary owns it. */
const json_t *app_typical_profile(const LockSummary *lock);

/* The first `limit` mutexes of that run, and a phrase that says which they are. */
Table *app_profile_table(const json_t *run, size_t limit);
char *app_profile_scope(const json_t *run, size_t limit);
