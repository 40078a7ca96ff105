/* What a verdict says of a lock. docs/checker.md defines each property. */
#pragma once

#include "memory/model.h"

/* A counterexample is given for the first of these that is false. */
typedef enum {
    /* One move breaks these, and MOVE_BREAKS has a bit for each. */
    PROPERTY_EXCLUSION,
    PROPERTY_PROTECTS_DATA,
    PROPERTY_CRASH_FREE,

    PROPERTY_INVARIANT,
    PROPERTY_DEADLOCK_FREE,
    PROPERTY_LIVELOCK_FREE,
    PROPERTY_LONE_ENTRY,
    PROPERTY_STARVATION_FREE,
    PROPERTY_READER_STARVATION_FREE,
    PROPERTY_WRITER_STARVATION_FREE,
    PROPERTY_READERS_SHARE,
    PROPERTY_FIFO,
    PROPERTY_COUNT,
    SAFETY_COUNT = PROPERTY_INVARIANT,
} Property;

typedef enum {
    GROUP_SAFETY,
    GROUP_INVARIANT,
    GROUP_PROGRESS,
    GROUP_SERVICE, /* who gets in when: reported, but no reason to fail */
} PropertyGroup;

typedef struct {
    const char *field; /* as records spell it */
    PropertyGroup group;
    bool of_readers;     /* only a reader-writer lock has it */
    const char *label;   /* on a bad state in a diagram */
    const char *summary; /* of a counterexample; %d is the thread that suffers */
} PropertyRow;

extern const PropertyRow PROPERTIES[PROPERTY_COUNT];

/* As users type them: indexed by Property, and ended by NULL. */
extern const char *const PROPERTY_NAMES[];

static inline bool property_fails_lock(Property property)
{
    return PROPERTIES[property].group != GROUP_SERVICE;
}

/* Whether the property means anything under the model. */
bool property_applies(Property property, Model model);

/* Whether the model is x86's or a stronger one. */
bool keeps_stores_in_order(Model model);
