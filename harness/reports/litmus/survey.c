#include "reports/litmus/survey.h"

#include "reports/analysis/tally.h"

#include <math.h>

static json_t *describe_probe(const json_t *runs)
{
    const json_t *first = json_array_get(runs, 0);
    const char *expected = record_text(first, "expected");
    const char *caveat = record_text(first, "reason");
    Tally tally = tally_test(runs);
    caveat = *caveat ? caveat : tally_caveat(tally);
    return json_pack("{s:s, s:o, s:o, s:o, s:s?}", "test", record_text(first, "name"), "allowed",
                     *expected ? json_boolean(!g_str_equal(expected, "Never")) : json_null(),
                     "seen", isnan(tally.hits) ? json_null() : json_integer((json_int_t)tally.hits),
                     "tries",
                     isnan(tally.tries) ? json_null() : json_integer((json_int_t)tally.tries),
                     "caveat", *caveat ? caveat : NULL);
}

/* What the remedy adds to the thread that it slows the most. Each has one gap at most. */
static double cost_ns(const json_t *bare, const json_t *fenced)
{
    const json_t *before = json_object_get(bare, "nanoseconds_alone");
    double cost = NAN;
    FOR_EACH (after, json_object_get(fenced, "nanoseconds_alone"))
        cost = fmax(cost, number_of(after) - number_of(json_array_get(before, after_index)));
    return cost < 0 ? 0 : cost;
}

/* A fence ends a reordering if the model says so and no run says otherwise. */
static bool is_cheaper_cure(const json_t *remedy, const json_t *best)
{
    return json_is_false(json_object_get(remedy, "allowed")) &&
           record_number(remedy, "seen") == 0 &&
           (best == NULL || record_number(remedy, "cost_ns") < record_number(best, "cost_ns"));
}

static json_t *describe_reordering(const json_t *runs)
{
    g_autoptr(json_t) bare = records_where(runs, "remedy", "");
    g_autoptr(json_t) groups = records_grouped(runs, "remedy");
    json_t *reordering = describe_probe(bare);
    json_t *remedies = json_array();
    const json_t *best = NULL;
    FOR_EACH (group, groups) {
        const json_t *first = json_array_get(group, 0);
        if (!*record_text(first, "remedy"))
            continue;
        json_t *remedy = describe_probe(group);
        record_set_text(remedy, "remedy", record_text(first, "remedy"));
        record_set_number(remedy, "cost_ns", cost_ns(json_array_get(bare, 0), first));
        json_array_append_new(remedies, remedy);
        best = is_cheaper_cure(remedy, best) ? remedy : best;
    }
    record_set_text(reordering, "reordering", record_text(json_array_get(runs, 0), "reordering"));
    record_set_text(reordering, "ended_by", best ? record_text(best, "remedy") : NULL);
    json_object_set_new(reordering, "remedies", remedies);
    return reordering;
}

static json_t *describe_model(const json_t *runs, const char *name)
{
    const char *refuted_by = NULL;
    const char *undecided = NULL;
    double states = 0;
    FOR_EACH (run, runs) {
        const json_t *fit = json_object_get(json_object_get(run, "models"), name);
        if (refuted_by == NULL && json_is_false(json_object_get(fit, "fits")))
            refuted_by = record_text(run, "name");
        if (*record_text(fit, "undecided"))
            undecided = record_text(fit, "undecided");
        states += fmax(record_number(fit, "states"), 0);
    }
    return json_pack("{s:s, s:o, s:s?, s:s?, s:o}", "name", name, "fits",
                     undecided && !refuted_by ? json_null() : json_boolean(!refuted_by),
                     "refuted_by", refuted_by, "undecided", undecided, "allowed_states",
                     undecided ? json_null() : json_integer((json_int_t)states));
}

/* Of the models that fit, the strongest is the one that allows the fewest states of these tests. */
static const char *add_models(json_t *finding, const json_t *runs)
{
    g_autoptr(json_t) all = json_object();
    FOR_EACH (run, runs)
        json_object_update(all, json_object_get(run, "models"));
    g_autoptr(json_t) names = keys_of(all);
    json_t *models = json_array();
    const json_t *best = NULL;
    FOR_EACH (name, names) {
        json_t *model = describe_model(runs, text_of(name));
        json_array_append_new(models, model);
        if (record_flag(model, "fits") &&
            !(record_number(model, "allowed_states") >= record_number(best, "allowed_states")))
            best = model;
    }
    json_object_set_new(finding, "models", models);
    return best ? record_text(best, "name") : NULL;
}

json_t *survey_finding(const json_t *records)
{
    g_autoptr(json_t) runs = records_where(records, "kind", "survey-test");
    if (json_array_size(runs) == 0)
        return NULL;
    g_autoptr(json_t) kinds = records_grouped(runs, "reordering");
    json_t *finding = record_new("survey", "survey", NULL);
    json_t *reorderings = json_array();
    FOR_EACH (kind, kinds)
        if (*record_text(json_array_get(kind, 0), "reordering"))
            json_array_append_new(reorderings, describe_reordering(kind));
    /* Threads that take turns on a CPU show nothing, so their tries are no evidence. */
    g_autoptr(json_t) telling = json_array();
    FOR_EACH (run, runs)
        if (record_number(run, "iterations") > 0 && !record_flag(run, "oversubscribed"))
            json_array_append(telling, run);
    const char *strongest = add_models(finding, runs);
    record_set_text(finding, "architecture_model", record_text(json_array_get(runs, 0), "model"));
    record_set_text(finding, "model", json_array_size(telling) > 0 ? strongest : NULL);
    record_set_count(finding, "tests", records_variety(telling, "name"));
    record_set_count(finding, "tries", (uint64_t)fmax(records_sum(telling, "iterations"), 0));
    json_object_set_new(finding, "reorderings", reorderings);
    return finding;
}
