/* Whether a lock holds with other fences or orders, hangs included. For use inside an Answer. */
#pragma once

#include "lock/explore/answers/findings.h"

typedef enum { VARIANT_HOLDS, VARIANT_FAILS, VARIANT_UNDECIDED } VariantOutcome;

typedef struct {
    VariantOutcome outcome;
    const char *reason; /* why it is undecided */
    Property broken;    /* what fails */
    Witness witness;    /* the execution that breaks it */
    Search *search;     /* whose tables list every access, fence and kept fence point */
    Findings findings;  /* owns those two */
} VariantVerdict;

/* Under the task's model. False when the lock cannot be modelled. The variant's context must
 * outlive the verdict. */
bool variant_verdict(const LoadedLock *lock, Variant variant, VariantVerdict *verdict,
                     GError **error);
void variant_verdict_clear(VariantVerdict *verdict);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(VariantVerdict, variant_verdict_clear)

typedef struct {
    int thread;
    const Site *site;
    Event event;      /* with the variant's orders */
    bool could_order; /* false where the model shows that a fence would have changed nothing */
} FailingStep;

/* The FailingSteps of a verdict that fails, in order. The caller frees the array. */
GArray *variant_failing_steps(const VariantVerdict *verdict);
