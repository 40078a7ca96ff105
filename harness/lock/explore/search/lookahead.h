/* What each thread may still do from each instruction on. The rc11 model forgets whatever cannot
 * matter by these, which is what keeps its states few. Sets have a bit for each shared slot. */
#pragma once

#include "lock/explore/threads/tables.h"

typedef struct {
    uint64_t unfenced;      /* it may access these weakly before its next seq_cst fence */
    uint64_t relaxed_next;  /* it may write these without release before its next release of them */
    uint64_t accessed;      /* it may access these at all */
    uint64_t written_early; /* it may write these without release before its next fence */
    bool publishes;         /* it may release before its next seq_cst fence */
    bool acquires_weakly;   /* it may come to an acquire fence that is not seq_cst */
    bool acquires;          /* it may come to any acquire fence */
} Lookahead;

/* One for each instruction. The caller frees the array. */
Lookahead *lookahead_of(const ThreadTables *tables);

/* Whether ordering seq_cst operations as they execute loses none of RC11's executions: when there
 * are none, when every access is one, or when two threads have only fences. */
bool seq_cst_order_is_exact(const ThreadTables *tables);

/* Whether a thread reads without acquire and then writes another variable without release. Arm and
 * RISC-V may let others see that store before the load is done, which RC11 rules out. */
bool could_buffer_loads(const ThreadTables *tables);
