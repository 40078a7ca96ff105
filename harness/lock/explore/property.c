#include "lock/explore/property.h"

#include <stddef.h>

const char *const PROPERTY_NAMES[] = {
    "exclusion",       "protects-data", "crash-free",
    "deadlock-free",   "livelock-free", "lone-entry",
    "starvation-free", "fifo",          NULL,
};

const char *const PROPERTY_FIELDS[] = {
    "exclusion",       "protects_data", "crash_free",
    "deadlock_free",   "livelock_free", "lone_entry",
    "starvation_free", "fifo",          NULL,
};
