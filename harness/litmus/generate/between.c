#include "litmus/generate/between.h"

#include "base/clock.h"
#include "base/parallel.h"
#include "litmus/explore/test_record.h"
#include "litmus/generate/test_text.h"
#include "litmus/load/parse.h"

#include <string.h>

enum { BATCH = 256 };

typedef struct {
    Cycle cycle;
    bool allowed[2];
    char *undecided; /* why, or NULL */
} Trial;

typedef struct {
    const Model *models;
    double deadline;
    Difference *difference;
    char *first_undecided;
    size_t count;
    Trial trials[BATCH];
} Search;

static void decide(void *context, size_t index)
{
    Search *search = context;
    Trial *trial = &search->trials[index];
    g_autofree char *text = cycle_test_text(&trial->cycle, "cycle", NULL);
    if (text == NULL) /* no instruction has this mix of marks */
        return;
    g_autoptr(GError) error = NULL;
    g_autoptr(Test) test = test_parse("a generated test", text, FENCE_AS_WRITTEN, &error);
    trial->undecided = test ? NULL : g_strdup(error->message);
    for (int i = 0; i < 2 && !trial->undecided; i++) {
        Model model = search->models[i];
        if (!model_applies(model, test)) {
            trial->undecided =
                g_strdup_printf("%s does not apply to them; try --arch c", model_name(model));
            break;
        }
        g_auto(Verdict) verdict = test_decide(test, model);
        trial->undecided = g_strdup(verdict.undecided);
        trial->allowed[i] = g_strcmp0(verdict_observation(&verdict, test), "Never") != 0;
    }
}

/* Returns whether to go on. */
static bool decide_batch(Search *search)
{
    Difference *difference = search->difference;
    parallel_for(search->count, decide, search);
    for (Trial *trial = search->trials; trial < search->trials + search->count; trial++) {
        g_autofree char *undecided = trial->undecided;
        if (difference->found)
            continue;
        difference->tried++;
        difference->undecided += undecided != NULL;
        difference->found = !undecided && trial->allowed[0] != trial->allowed[1];
        difference->cycle = trial->cycle;
        difference->allowing = search->models[trial->allowed[1]];
        difference->forbidding = search->models[!trial->allowed[1]];
        if (search->first_undecided == NULL)
            search->first_undecided = g_steal_pointer(&undecided);
    }
    search->count = 0;
    return !difference->found &&
           (difference->tried == 0 || difference->undecided < difference->tried);
}

static bool add_trial(void *context, const Cycle *cycle)
{
    Search *search = context;
    search->trials[search->count++] = (Trial){.cycle = *cycle};
    return search->count < BATCH || (decide_batch(search) && clock_seconds() < search->deadline);
}

bool difference_find(const Vocabulary *vocabulary, const Model models[2], int size_limit,
                     double seconds, Difference *difference, GError **error)
{
    g_autofree Search *search = g_new0(Search, 1);
    *difference = (Difference){0};
    search->models = models;
    search->deadline = clock_seconds() + seconds;
    search->difference = difference;
    for (int size = 1; size <= size_limit; size++) {
        if (!cycles_of_size(vocabulary, size, add_trial, search) || !decide_batch(search))
            break;
        difference->exhausted = size;
    }
    g_autofree char *reason = search->first_undecided;
    return difference->tried == 0 || difference->undecided < difference->tried ||
           fail(error, "tests for %s cannot be judged: %s", vocabulary->target->name, reason);
}
