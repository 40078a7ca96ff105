/* The measured loop. It is compiled with each lock, as C or C++, so that the lock is inlined into
 * it. FENCELINE_LOCK and its kin are the names of the lock's entries. */
#pragma once

#include "section.h"

#ifndef FENCELINE_LOCK
#define FENCELINE_INIT lock_init
#define FENCELINE_LOCK lock
#define FENCELINE_UNLOCK unlock
#endif

#ifdef FENCELINE_READ_LOCK
#define FENCELINE_READERS_SHARE 1
#else
#define FENCELINE_READERS_SHARE 0
#define FENCELINE_READ_LOCK FENCELINE_LOCK
#define FENCELINE_READ_UNLOCK FENCELINE_UNLOCK
#endif

static inline void fenceline_acquire(int id, unsigned long entry)
{
#ifdef FENCELINE_TRYLOCK
    /* Rarely enough that the figures are those of lock. */
    enum { ENTRIES_PER_TRY = 64 };
    if (entry % ENTRIES_PER_TRY == 0 && FENCELINE_TRYLOCK(id))
        return;
#endif
    (void)entry;
    FENCELINE_LOCK(id);
}

static inline void fenceline_repeat(const FencelineWork *work, unsigned long until)
{
    unsigned long entry = work->tally->entries;
    unsigned long stamp = work->tally->last_stamp;
    unsigned long chain = 1;
    do {
        if (fenceline_reads(work, entry + 1)) {
            FENCELINE_READ_LOCK(work->id);
            fenceline_read_section(work, ++entry, &chain);
            FENCELINE_READ_UNLOCK(work->id);
            chain = fenceline_burn(work->outside_rounds, chain);
            continue;
        }
        fenceline_acquire(work->id, ++entry);
        stamp = fenceline_section(work, entry, stamp, &chain);
        FENCELINE_UNLOCK(work->id);
        chain = fenceline_burn(work->outside_rounds, chain);
    } while (entry < until && *work->current_phase == work->phase);
    work->tally->last_stamp = stamp;
}

/* Copies stay in registers, and constant zeros let the compiler drop the optional work. */
__attribute__((flatten, noinline)) static void fenceline_loop_bare(const FencelineWork *given,
                                                                   unsigned long until)
{
    FencelineWork work = *given;
    work.extra_lines = work.inside_rounds = work.outside_rounds = 0;
    if (!FENCELINE_READERS_SHARE)
        work.reader_percent = 0;
    fenceline_repeat(&work, until);
}

__attribute__((flatten)) static void fenceline_loop(const FencelineWork *given, unsigned long until)
{
    FencelineWork work = *given;
    if (work.extra_lines || work.inside_rounds || work.outside_rounds ||
        (work.reader_percent && !FENCELINE_READERS_SHARE))
        fenceline_repeat(&work, until);
    else
        fenceline_loop_bare(given, until);
}

#ifndef FENCELINE_TRYLOCK
#define FENCELINE_TRYLOCK 0
#endif

#ifdef __cplusplus
extern "C"
#endif
    __attribute__((visibility("default"))) const FencelineLock fenceline_lock = {
        FENCELINE_INIT,    FENCELINE_LOCK,      FENCELINE_UNLOCK,     fenceline_loop,
        FENCELINE_TRYLOCK, FENCELINE_READ_LOCK, FENCELINE_READ_UNLOCK};
