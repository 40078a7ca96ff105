#pragma once

#include "memory/model.h"

/* A lock is correct when it has those before PROPERTY_STARVATION_FREE. */
typedef enum {
    PROPERTY_EXCLUSION,
    PROPERTY_PROTECTS_DATA,
    PROPERTY_CRASH_FREE,
    PROPERTY_DEADLOCK_FREE,
    PROPERTY_LIVELOCK_FREE,
    PROPERTY_LONE_ENTRY,
    PROPERTY_STARVATION_FREE,
    PROPERTY_FIFO,
    PROPERTY_COUNT,
    SAFETY_COUNT = PROPERTY_DEADLOCK_FREE,
} Property;

/* Indexed by Property, and ended by NULL: as users type them, and as records spell them. */
extern const char *const PROPERTY_NAMES[];
extern const char *const PROPERTY_FIELDS[];

static inline int properties_of(Model model)
{
    return model == MODEL_SC || model == MODEL_TSO ? PROPERTY_COUNT : SAFETY_COUNT;
}
