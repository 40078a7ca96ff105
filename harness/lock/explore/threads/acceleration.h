/* Runs a loop that counts its rounds to its end, without making each round. */
#pragma once

#include "native/probe/probe.h"

typedef struct {
    const Event *event;
    Reply reply;
} RoundStep;

typedef struct {
    int thread;
    const GArray *steps;    /* the RoundSteps of one round */
    const GArray *literals; /* from limits.h */
    Suspended *suspended;   /* at the start of a round; it is moved on */
    long events_left;
} CountingLoop;

typedef enum {
    LOOP_GOES_ON,    /* the events ran out, or the thread's stack grows */
    LOOP_ENDS,       /* the thread has come to an event that is not the round's */
    LOOP_NEVER_ENDS, /* every counter has passed every likely limit */
    LOOP_TURNS,      /* within acceleration.c: one round is over */
} LoopFate;

bool is_same_event(const Event *one, const Event *other);

/* Moves counters ahead. `loop->suspended` must be the thread's latest. */
LoopFate loop_accelerate(CountingLoop *loop);

/* Makes every round. */
LoopFate loop_run(CountingLoop *loop);
