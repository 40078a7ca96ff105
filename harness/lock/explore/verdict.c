#include "lock/explore/verdict.h"

#include "lock/explore/answers/counterexample.h"
#include "lock/explore/search/buffers.h"

bool variant_verdict(const LoadedLock *lock, Variant variant, VariantVerdict *verdict,
                     GError **error)
{
    SearchPlan plan = first_plan(lock);
    plan.variant = variant;
    plan.stop_at = BREAKS_ANYTHING;
    Search *search = search_widening(lock, plan, BREAKS_ANYTHING, error);

    *verdict = (VariantVerdict){.search = search};
    if (search == NULL)
        return false;
    if (search->broken) {
        verdict->outcome = VARIANT_FAILS;
        verdict->broken = (Property)__builtin_ctz(search->broken / MOVE_BREAKS);
        verdict->witness = witness_of_break(search, verdict->broken);
    } else if ((verdict->reason = reason_undecided(search)) != NULL) {
        verdict->outcome = VARIANT_UNDECIDED;
    }
    return true;
}

void variant_verdict_clear(VariantVerdict *verdict)
{
    witness_clear(&verdict->witness);
    search_free(g_steal_pointer(&verdict->search));
}

GArray *variant_failing_steps(const VariantVerdict *verdict)
{
    const Machine *machine = &verdict->search->machine;
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(Step));
    GArray *failing = g_array_new(FALSE, FALSE, sizeof(FailingStep));

    g_assert(verdict->outcome == VARIANT_FAILS);
    for (guint i = 0; i < verdict->witness.edges->len; i++)
        search_replay(verdict->search, g_array_index(verdict->witness.edges, Edge, i), steps);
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

json_t *variant_counterexample(const LoadedLock *lock, const VariantVerdict *verdict)
{
    return counterexample_of(lock, verdict->search, &verdict->witness, verdict->broken);
}
