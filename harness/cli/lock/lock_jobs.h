/* Builds and runs lock configurations for the commands that measure locks. */
#pragma once

#include "cli/session/session.h"
#include "lock/run/config.h"

/* Builds and runs one configuration (see lock_config_new), and returns its `lock` record without
 * emitting it. Needs the session's topology. */
json_t *lock_job_measure(const Session *session, const LockConfig *config, GError **error);

/* Emits `repeats` records for each LockConfig. Every round runs each of them once, in an order
 * drawn from the seed. A lock that does not build costs only its own records. */
bool lock_jobs_run(Session *session, const GArray *configs, uint64_t repeats, GError **error);

/* Reports a file that cannot be run, and gives it a row. Takes `cause`. */
bool lock_job_refuse(Session *session, const LockConfig *config, GError *cause, GError **error);
