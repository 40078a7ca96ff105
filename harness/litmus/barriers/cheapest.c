/* Each barrier at each place is one candidate of a weighted hitting-set search (advice/fence_sets).
 * Invariant: a set is reported only after the model has judged the test with just that set added.
 */
#include "litmus/barriers/cheapest.h"

#include "advice/fence_sets.h"
#include "base/clock.h"
#include "litmus/barriers/places.h"
#include "litmus/explore/test_record.h"

typedef struct {
    const Test *test; /* as the model judges it, with nothing added */
    Model model;
    GArray *choices;
    double deadline;
    bool ends_race; /* a racy test has no defined outcome, so a set must end the race too */
    char *undecided;
} BarrierSearch;

static const AddedBarrier *choice(const BarrierSearch *search, unsigned index)
{
    return &g_array_index(search->choices, AddedBarrier, index);
}

static bool is_covered(const BarrierSearch *search, const PlaceSet *set, unsigned index)
{
    const AddedBarrier *own = choice(search, index);
    for (unsigned i = index + 1; i < search->choices->len; i++) {
        const AddedBarrier *dearer = choice(search, i);
        if (dearer->thread != own->thread || dearer->statement != own->statement)
            break;
        if (place_set_has(set, i) && (own->barrier->keeps & ~dearer->barrier->keeps) == 0)
            return true;
    }
    return false;
}

static Test *load_with(const BarrierSearch *search, const PlaceSet *set)
{
    g_autoptr(GArray) added = g_array_new(FALSE, FALSE, sizeof(AddedBarrier));
    FOR_EACH_PLACE (index, set)
        if (!is_covered(search, set, index))
            g_array_append_vals(added, choice(search, index), 1);
    LoadOptions options = model_load_options(search->model, search->test);
    options.added = (const AddedBarrier *)(void *)added->data;
    options.added_count = (int)added->len;
    Test *test = test_load(search->test->label, search->test->text, &options, NULL);
    g_assert(test != NULL);
    return test;
}

static Verdict decide_with(const BarrierSearch *search, const PlaceSet *set)
{
    g_autoptr(Test) test = load_with(search, set);
    return test_decide(test, search->model);
}

static AdviceVerdict ask(void *context, const PlaceSet *set, G_GNUC_UNUSED PlaceSet *blamed)
{
    BarrierSearch *search = context;
    if (clock_seconds() > search->deadline) {
        search->undecided = g_strdup("the search passed --timeout");
        return ADVICE_UNDECIDED;
    }
    g_autoptr(Test) test = load_with(search, set);
    Truth allowed = test_allows_sought(test, search->model, &search->undecided);
    if (allowed != TRUTH_NO)
        return allowed == TRUTH_YES ? ADVICE_FAILS : ADVICE_UNDECIDED;
    if (!search->ends_race)
        return ADVICE_HOLDS;
    g_auto(Verdict) verdict = test_decide(test, search->model);
    if (verdict.racy)
        return ADVICE_FAILS;
    search->undecided = g_steal_pointer(&verdict.undecided);
    return search->undecided != NULL ? ADVICE_UNDECIDED : ADVICE_HOLDS;
}

static bool has_races(Model model)
{
    return cat_race_flags(model_rules(model, NULL)->cat) != 0;
}

static bool barriers_end_a_race(const BarrierSearch *search, const PlaceSet *all)
{
    if (!has_races(search->model))
        return false;
    g_auto(Verdict) bare = test_decide(search->test, search->model);
    if (!bare.racy)
        return false;
    g_auto(Verdict) fenced = decide_with(search, all);
    return !fenced.racy && fenced.undecided == NULL;
}

static GArray *find_sets(BarrierSearch *search)
{
    PlaceSet all = {{0}};
    unsigned costs[PLACE_SET_LIMIT];

    if (search->choices->len > PLACE_SET_LIMIT) {
        search->undecided = g_strdup_printf(
            "it has more ways to place a barrier than the limit of %d", PLACE_SET_LIMIT);
        return NULL;
    }
    for (unsigned i = 0; i < search->choices->len; i++) {
        place_set_add(&all, i);
        costs[i] = (unsigned)choice(search, i)->barrier->cost;
    }
    search->ends_race = barriers_end_a_race(search, &all);
    return fence_sets_find(&all, costs, ask, search);
}

static unsigned size_of(const PlaceSet *set)
{
    unsigned size = 0;
    FOR_EACH_PLACE (index, set)
        size++;
    return size;
}

static char *barriers_between_accesses(const BarrierSearch *search, const PlaceSet *set)
{
    GString *text = g_string_new(NULL);
    FOR_EACH_PLACE (index, set) {
        const AddedBarrier *added = choice(search, index);
        g_string_append_printf(
            text, "%d %d %s\n", added->thread,
            accesses_before(&search->test->threads[added->thread], added->statement),
            added->barrier->text);
    }
    return g_string_free(text, FALSE);
}

/* Keeps the sets with the fewest barriers, and one of those that differ only by a branch or label
 * that a barrier has passed. */
static void drop_repeats(const BarrierSearch *search, GArray *sets)
{
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    unsigned fewest = PLACE_SET_LIMIT;
    guint kept = 0;

    for (guint i = 0; i < sets->len; i++)
        fewest = MIN(fewest, size_of(&g_array_index(sets, PlaceSet, i)));
    for (guint i = 0; i < sets->len; i++) {
        PlaceSet set = g_array_index(sets, PlaceSet, i);
        if (size_of(&set) == fewest &&
            g_hash_table_add(seen, barriers_between_accesses(search, &set)))
            g_array_index(sets, PlaceSet, kept++) = set;
    }
    g_array_set_size(sets, kept);
}

static void describe_set(const BarrierSearch *search, const PlaceSet *set, json_t *record)
{
    json_t *lines = json_array();
    json_t *places = json_array();
    FOR_EACH_PLACE (index, set) {
        const AddedBarrier *added = choice(search, index);
        const Statement *after =
            &search->test->threads[added->thread].statements[added->statement - 1];
        json_array_append_new(lines, json_integer(after->line));
        json_array_append_new(places,
                              json_pack("{sisisisoss}", "thread", added->thread, "index",
                                        added->statement - 1, "line", after->line, "source",
                                        json_text(after->text), "barrier", added->barrier->text));
    }
    json_array_append_new(json_object_get(record, "sets"), lines);
    json_array_append_new(json_object_get(record, "places"), places);
}

static const char *why_no_set(const Test *test)
{
    g_autofree char *undecided = NULL;
    if (test_allows_sought(test, MODEL_SC, &undecided) == TRUTH_YES)
        return "sc allows it too, so it needs no reordering";
    return "the model allows it with a full barrier between every two statements";
}

static bool has_loops(const Test *test)
{
    bool loops = false;
    for (int i = 0; i < test->thread_count; i++)
        loops |= test->threads[i].loops;
    return loops;
}

/* The record shows the test with the first set added. */
static json_t *record_of(const BarrierSearch *search, const char *file, const GArray *sets)
{
    static const PlaceSet NO_BARRIERS = {{0}};
    bool found = sets != NULL && sets->len > 0;
    g_autoptr(Test) test =
        load_with(search, found ? &g_array_index(sets, PlaceSet, 0) : &NO_BARRIERS);
    g_auto(Verdict) verdict = {.undecided = g_strdup(search->undecided)};

    if (sets != NULL && (has_loops(test) || has_races(search->model)))
        verdict = test_decide(test, search->model);
    json_t *record = test_record_new("fences", test, file, search->model, &verdict);
    record_set_text(record, "undecided", search->undecided);
    record_set_text(record, "reason", sets && !found ? why_no_set(test) : search->undecided);
    record_set_flag(record, "ends_race", found && search->ends_race);
    json_object_set_new(record, "sets", sets != NULL ? json_array() : json_null());
    json_object_set_new(record, "places", sets != NULL ? json_array() : json_null());
    for (guint i = 0; found && i < sets->len; i++)
        describe_set(search, &g_array_index(sets, PlaceSet, i), record);
    return record;
}

json_t *test_fences_record(const Test *test, const char *file, Model model, double seconds,
                           GError **error)
{
    g_autoptr(Test) reloaded = NULL;
    test = test_for_model(test, model, &reloaded, error);
    if (test == NULL)
        return NULL;
    g_autoptr(GArray) choices = barrier_choices(test);
    BarrierSearch search = {test, model, choices, .deadline = clock_seconds() + seconds};
    g_autoptr(GArray) sets = find_sets(&search);
    bool has_more = sets != NULL && sets->len == FENCE_SETS_LIMIT;

    if (sets != NULL)
        drop_repeats(&search, sets);
    json_t *record = record_of(&search, file, sets);
    record_set_flag(record, "has_more_sets", has_more);
    g_free(search.undecided);
    return record;
}
