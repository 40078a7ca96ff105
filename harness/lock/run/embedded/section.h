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
    volatile unsigned long reads; /* those of the entries that were a reader's */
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
    unsigned long reader_percent;
} FencelineWork;

/* What a compiled lock exports, as `fenceline_lock`. */
typedef struct {
    void (*init)(int threads); /* may be null */
    void (*lock)(int id);
    void (*unlock)(int id);
    /* Enters until the tally reaches `until` or the phase ends, and at least once. */
    void (*loop)(const FencelineWork *work, unsigned long until);
    int (*trylock)(int id);    /* may be null */
    void (*read_lock)(int id); /* lock, if readers cannot share */
    void (*read_unlock)(int id);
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
    if (others <= 0 && mine >> FENCELINE_COUNT_SHIFT > 0)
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

/* Whether this thread's `entry`-th visit is a reader's. A hash, since a regular pattern could fall
 * in step with another thread's. */
static inline int fenceline_reads(const FencelineWork *work, unsigned long entry)
{
    unsigned long bits = (entry + ((unsigned long)work->id << 40)) * 0x9e3779b97f4a7c15UL;
    bits = (bits ^ bits >> 32) * 0xd6e8feb86659fd93UL;
    return work->reader_percent && ((bits >> 32) * 100 >> 32) < work->reader_percent;
}

/* A reader's visit, which writes only its own tally. A writer was inside with it if the stamp says
 * so, or changes. */
static inline void fenceline_read_section(const FencelineWork *work, unsigned long entry,
                                          unsigned long *chain)
{
    __asm__ volatile("" ::: "memory");
    unsigned long seen = *work->stamp;
    for (unsigned long line = 0; line < work->extra_lines; line++)
        *chain += work->lines[line * FENCELINE_LINE_WORDS];
    if (work->inside_rounds > 0)
        *chain = fenceline_burn(work->inside_rounds, *chain + seen);
    if (__builtin_expect(*work->stamp != seen || (seen & FENCELINE_INSIDE), 0))
        fenceline_count_violation(work->tally, entry);
    work->tally->reads++;
    work->tally->entries = entry;
    __asm__ volatile("" ::: "memory");
}

/* One visit, for callers that do not keep the tally in registers. */
static inline void fenceline_visit(const FencelineWork *work)
{
    FencelineTally *tally = work->tally;
    unsigned long chain = 1;
    tally->last_stamp = fenceline_section(work, tally->entries + 1, tally->last_stamp, &chain);
}

/* The next entry in two steps, as a reader or a writer, for callers that time or disturb them.
 * With `tries`, a writer first calls trylock if there is one. */
static inline int fenceline_enter(const FencelineLock *entries, const FencelineWork *work,
                                  int tries)
{
    int reads = fenceline_reads(work, work->tally->entries + 1);
    if (reads)
        entries->read_lock(work->id);
    else if (!tries || !entries->trylock || !entries->trylock(work->id))
        entries->lock(work->id);
    return reads;
}

static inline void fenceline_visit_and_leave(const FencelineLock *entries,
                                             const FencelineWork *work, int reads)
{
    unsigned long chain = 1;
    if (reads)
        fenceline_read_section(work, work->tally->entries + 1, &chain);
    else
        fenceline_visit(work);
    (reads ? entries->read_unlock : entries->unlock)(work->id);
}
