/* Runs a lock on the hardware. */
#pragma once

#include "lock/run/config.h"
#include "records/record.h"

/* One repeat of `config`, whose build is `library`, as a `lock` record. A stall or a crash is a
 * result. NULL when the threads cannot be placed or no child can be started. */
json_t *lock_measure(const LockConfig *config, const char *library, const Topology *topology,
                     uint64_t seed, GError **error);
