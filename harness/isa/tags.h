/* The marks that instructions put on their events, which .cat files know as sets. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    TAG_X,   /* half of an atomic instruction, or an exclusive or reserved access */
    TAG_AMO, /* half of one instruction that reads and writes, so not of a load-store pair */
    TAG_NON_TEMPORAL,

    TAG_MFENCE,
    TAG_SFENCE,
    TAG_LFENCE,

    TAG_A,         /* AArch64's acquire, */
    TAG_Q,         /* its acquire that earlier releases may pass, */
    TAG_L,         /* its release, */
    TAG_NO_RETURN, /* and the read of an atomic whose result goes to the zero register */
    /* Inner- and outer-shareable barriers have the tag of the system-wide one. */
    TAG_DMB_SY,
    TAG_DMB_LD,
    TAG_DMB_ST,
    TAG_DSB_SY,
    TAG_DSB_LD,
    TAG_DSB_ST,
    TAG_ISB,

    TAG_ACQ, /* RISC-V's .aq, .rl and .aq.rl; an access has at most one of them */
    TAG_REL,
    TAG_ACQ_REL,
    TAG_FENCE_R_R,
    TAG_FENCE_R_W,
    TAG_FENCE_R_RW,
    TAG_FENCE_W_R,
    TAG_FENCE_W_W,
    TAG_FENCE_W_RW,
    TAG_FENCE_RW_R,
    TAG_FENCE_RW_W,
    TAG_FENCE_RW_RW,
    TAG_FENCE_TSO,
    TAG_FENCE_I,

    TAG_LOCK_READ, /* the kernel's spin locks */
    TAG_LOCK_WRITE,
    TAG_UNLOCK,
    TAG_LOCK_FAILED,
    TAG_READ_LOCKED,
    TAG_READ_UNLOCKED,
    TAG_SRCU,
    TAG_COUNT
} Tag;

typedef uint64_t Tags;

#define TAG(name) ((Tags)1 << TAG_##name)

/* As .cat files spell them: "DMB.SY", "Fence.rw.w", "LKR". */
extern const char *const TAG_NAMES[TAG_COUNT];

static inline Tags riscv_ordering(bool acquires, bool releases)
{
    if (acquires)
        return releases ? TAG(ACQ_REL) : TAG(ACQ);
    return releases ? TAG(REL) : 0;
}
