/* The critical section, which is also the detector. It uses plain loads and stores only, so it adds
 * no ordering of its own. It is compiled into users' files, so it includes no system header and
 * prefixes every name. docs/method.md says what it can and cannot see. */
#pragma once

#include "machine/embedded/burn.h"

/* The shared word is a stamp: a count of entries, the last thread in, and whether it still is. */
enum { FENCELINE_INSIDE = 1, FENCELINE_ID_SHIFT = 1, FENCELINE_COUNT_SHIFT = 16 };

enum { FENCELINE_LINE_WORDS = 8 };

typedef struct {
    volatile unsigned long entries;
    volatile unsigned long violations;
    unsigned long handovers;
    unsigned long longest_overtaking;
    unsigned long last_violating_entry;
    unsigned long last_stamp;
} FencelineTally;

typedef struct {
    int id;
    int phase; /* the loop ends when *current_phase differs */
    const volatile int *current_phase;
    volatile unsigned long *stamp;
    volatile unsigned long *lines;
    unsigned long extra_lines;
    unsigned long inside_rounds;
    unsigned long outside_rounds;
    FencelineTally *tally;
} FencelineWork;

/* What a compiled lock exports, as `fenceline_lock`. */
typedef struct {
    void (*init)(int threads); /* may be null */
    void (*lock)(int id);
    void (*unlock)(int id);
    /* Enters until the tally reaches `until` or the phase ends, and at least once. */
    void (*loop)(const FencelineWork *work, unsigned long until);
} FencelineLock;

static inline void fenceline_count_violation(FencelineTally *tally, unsigned long entry)
{
    if (entry > tally->last_violating_entry) {
        tally->last_violating_entry = entry;
        tally->violations++;
    }
}

static inline void fenceline_follow_another(FencelineTally *tally, unsigned long entry,
                                            unsigned long mine, unsigned long seen)
{
    long others = (long)(seen >> FENCELINE_COUNT_SHIFT) - (long)(mine >> FENCELINE_COUNT_SHIFT);
    tally->handovers++;
    /* My last stamp was overwritten by a thread that had not read it. */
    if (others <= 0)
        fenceline_count_violation(tally, entry - 1);
    else if ((unsigned long)others > tally->longest_overtaking)
        tally->longest_overtaking = (unsigned long)others;
    if (seen & FENCELINE_INSIDE)
        fenceline_count_violation(tally, entry);
}

/* This thread's `entry`-th visit. Takes the stamp it left last time, and returns the new one. */
static inline unsigned long fenceline_section(const FencelineWork *work, unsigned long entry,
                                              unsigned long mine, unsigned long *chain)
{
    const unsigned long one = 1UL << FENCELINE_COUNT_SHIFT;
    __asm__ volatile("" ::: "memory");
    unsigned long seen = *work->stamp;
    if (__builtin_expect(seen != mine, 0)) {
        fenceline_follow_another(work->tally, entry, mine, seen);
        mine = (seen & -one) | (unsigned long)work->id << FENCELINE_ID_SHIFT;
    }
    mine += one;
    *work->stamp = mine | FENCELINE_INSIDE;
    for (unsigned long line = 0; line < work->extra_lines; line++)
        work->lines[line * FENCELINE_LINE_WORDS]++;
    /* Depending on `seen` keeps the CPU from starting the work before the lock is won. */
    if (work->inside_rounds > 0)
        *chain = fenceline_burn(work->inside_rounds, *chain + seen);
    if (__builtin_expect(*work->stamp != (mine | FENCELINE_INSIDE), 0))
        fenceline_count_violation(work->tally, entry);
    *work->stamp = mine;
    work->tally->entries = entry;
    __asm__ volatile("" ::: "memory");
    return mine;
}

/* One visit, for callers that do not keep the tally in registers. */
static inline void fenceline_visit(const FencelineWork *work)
{
    FencelineTally *tally = work->tally;
    unsigned long chain = 1;
    tally->last_stamp = fenceline_section(work, tally->entries + 1, tally->last_stamp, &chain);
}
