#include "memory/fence.h"

const char *const FENCE_NAMES[] = {
    [FENCE_NONE] = "none",     [FENCE_ACQREL] = "acqrel", [FENCE_AS_WRITTEN] = "as-written",
    [FENCE_SEQCST] = "seqcst", [FENCE_MFENCE] = "mfence", [FENCE_PLAIN] = "plain",
    [FENCE_FULL] = "full",     [FENCE_COUNT] = NULL,
};

static const struct {
    unsigned subjects;
    const char *described;
} SCOPES[] = {
    [FENCE_NONE] = {FENCED_LOCK | FENCED_C_TEST | FENCED_ASSEMBLY_TEST, NULL},
    [FENCE_AS_WRITTEN] = {FENCED_LOCK | FENCED_C_TEST | FENCED_ASSEMBLY_TEST, NULL},
    [FENCE_ACQREL] = {FENCED_LOCK | FENCED_C_TEST, "locks and C tests"},
    [FENCE_SEQCST] = {FENCED_LOCK | FENCED_C_TEST, "locks and C tests"},
    [FENCE_MFENCE] = {FENCED_LOCK, "locks"},
    [FENCE_PLAIN] = {FENCED_LOCK, "locks"},
    [FENCE_FULL] = {FENCED_C_TEST | FENCED_ASSEMBLY_TEST, "litmus tests"},
};

bool fence_applies(Fence fence, FencedSubject subject, GError **error)
{
    if (!(SCOPES[fence].subjects & subject))
        return fail(error, "--fence %s applies only to %s", FENCE_NAMES[fence],
                    SCOPES[fence].described);
    return true;
}

bool fence_weakens(Fence fence)
{
    return fence == FENCE_NONE || fence == FENCE_ACQREL;
}

Order fence_changed_order(Fence fence, EventKind kind, Order order)
{
    if (order == ORDER_PLAIN)
        return order;
    if (fence == FENCE_NONE)
        return ORDER_RELAXED;
    if (fence == FENCE_SEQCST && kind != EVENT_FENCE)
        return ORDER_SEQ_CST;
    if (fence != FENCE_ACQREL || order != ORDER_SEQ_CST)
        return order;
    if (kind == EVENT_LOAD)
        return ORDER_ACQUIRE;
    return kind == EVENT_STORE ? ORDER_RELEASE : ORDER_ACQ_REL;
}
