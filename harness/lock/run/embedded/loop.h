/* The measured loop. It is compiled with each lock, so that the lock is inlined into it. */
#pragma once

#include "section.h"

static inline void fenceline_repeat(const FencelineWork *work, unsigned long until)
{
    unsigned long entry = work->tally->entries;
    unsigned long stamp = work->tally->last_stamp;
    unsigned long chain = 1;
    do {
        lock(work->id);
        stamp = fenceline_section(work, ++entry, stamp, &chain);
        unlock(work->id);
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
    fenceline_repeat(&work, until);
}

__attribute__((flatten)) static void fenceline_loop(const FencelineWork *given, unsigned long until)
{
    FencelineWork work = *given;
    if (work.extra_lines || work.inside_rounds || work.outside_rounds)
        fenceline_repeat(&work, until);
    else
        fenceline_loop_bare(given, until);
}

__attribute__((visibility("default")))
const FencelineLock fenceline_lock = {lock_init, lock, unlock, fenceline_loop};
