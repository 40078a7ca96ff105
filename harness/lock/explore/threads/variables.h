/* The pieces of memory that the threads touch, and the values found in each so far. */
#pragma once

#include "lock/explore/threads/origin.h"

enum {
    SHARED_VARIABLE_LIMIT = 4096,
    VALUE_LIMIT = 250,
    /* These two are not indices of values. */
    VALUE_KEPT = 254,
    VALUE_UNKNOWN = 255,
};

typedef struct {
    char *address;
    uint64_t size;        /* at most eight bytes, or 16 that are accessed atomically */
    bool indivisible;     /* some atomic or volatile access takes all of it */
    bool affects_threads; /* some branch, address or stored value is known to depend on it */
    bool tried_large;     /* some values are there only to see whether anything depends on them */
    int value_count;
    WideValue values[VALUE_LIMIT]; /* the first is the initial one */
} SharedVariable;

typedef enum {
    PLACED,
    PLACED_ANEW, /* memory is now divided differently, so earlier events are void */
    PLACE_REFUSED,
} Placing;

/* Finds or makes the variable for an access by `thread`, and cuts event->size down to fit it.
 * Variables are never freed, since older tables refer to them. A refusal turns the event into an
 * EVENT_REFUSED. */
Placing variables_place(GPtrArray *variables, const Origin *origin, int thread, Event *event,
                        guint *index);

/* The index of `value`, or VALUE_UNKNOWN. */
int variable_find(const SharedVariable *variable, WideValue value);

/* Adds a value, unless some byte of the variable would then have more than `bound` different ones.
 * Counting by bytes treats counters packed into one word like separate ones. Pointers are free. */
bool variable_admit(SharedVariable *variable, WideValue value, int bound);

/* Adds a very large value, and those at and before each of the source's `literals`, once. Returns
 * whether it added any. */
bool variable_try_large(SharedVariable *variable, const GArray *literals);

/* An access may be narrower than its variable. These give the bits that it covers, what it reads
 * from `whole`, and `whole` after it has written `part`. */
WideValue variable_mask(const SharedVariable *variable, const Event *event);
WideValue variable_part(const SharedVariable *variable, const Event *event, WideValue whole);
WideValue variable_merge(const SharedVariable *variable, const Event *event, WideValue whole,
                         WideValue part);

/* Whether a read-modify-write of `whole` writes anything, and the whole that it leaves. */
bool variable_update(const SharedVariable *variable, const Event *event, WideValue whole,
                     WideValue *after);
