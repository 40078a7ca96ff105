#include "lock/explore/verdict.h"

#include "lock/explore/search/buffers.h"

bool variant_verdict(const LoadedLock *lock, Variant variant, VariantVerdict *verdict,
                     GError **error)
{
    const Findings *findings = &verdict->findings;

    *verdict = (VariantVerdict){0};
    if (!findings_of(lock, variant, true, &verdict->findings, error))
        return false;
    verdict->search = findings->widest;
    verdict->reason = findings->doubt;
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const Finding *finding = &findings->of[property];
        if (finding->witness.edges != NULL) {
            *verdict = (VariantVerdict){VARIANT_FAILS,   NULL,     property, finding->witness,
                                        finding->search, *findings};
            return true;
        }
    }
    if (findings_first_failure(findings) != PROPERTY_COUNT)
        verdict->reason = "it fails, but the limits came before an execution was found";
    verdict->outcome = verdict->reason != NULL ? VARIANT_UNDECIDED : VARIANT_HOLDS;
    return true;
}

void variant_verdict_clear(VariantVerdict *verdict)
{
    findings_clear(&verdict->findings);
}

GArray *variant_failing_steps(const VariantVerdict *verdict)
{
    const Machine *machine = &verdict->search->machine;
    GArray *failing = g_array_new(FALSE, FALSE, sizeof(FailingStep));

    g_assert(verdict->outcome == VARIANT_FAILS);
    g_autoptr(GArray) steps = witness_steps(verdict->search, &verdict->witness, NULL);
    for (guint i = 0; i < steps->len; i++) {
        const Step *step = &g_array_index(steps, Step, i);
        if (step->instruction == NULL)
            continue;
        FailingStep taken = {step->thread, step->instruction->site, step->instruction->event,
                             machine->views != NULL ||
                                 !buffer_is_empty(machine, &step->after, step->thread)};
        g_array_append_val(failing, taken);
    }
    return failing;
}
