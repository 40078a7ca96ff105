#include "cli/study/study_plan.h"

#include "base/assets.h"
#include "lock/load/source.h"
#include "lock/load/variant.h"
#include "memory/fence.h"
#include "scenario/registry.h"

#include <string.h>

/* Below this budget, compiling every variant would leave no time to run it. */
static const double FULL_STUDY_FROM_SECONDS = 30;
static const double REPORT_SECONDS = 1.5;
static const double SHORTEST_MEASUREMENT = 0.005;
static const double LEAST_MEASURING_SHARE = 0.25; /* of what is left of the budget */
static const char *const READER_PERCENTS[] = {"0", "50", "75", "90", "99", NULL};

/* What a step's number of measurements is the product of. */
enum {
    EACH_TEST = 1 << 0,
    EACH_LOCK = 1 << 1,
    EACH_FENCE = 1 << 2,
    EACH_CHOSEN_FENCE = 1 << 3,
    EACH_REPEAT = 1 << 4,
    EACH_SCENARIO = 1 << 5,
    EACH_READER_LOCK = 1 << 6,
    EACH_MIX = 1 << 7,
    TWICE = 1 << 8,
    FACTOR_COUNT = 9
};

typedef struct {
    /* $LOCKS is the textbook locks but Peterson's, $SHARING those that let readers share, $FENCES
     * every value that applies to a lock, $TIME the length of a measurement; $CHOSEN, $MODELS and
     * $REPEATS shrink with the budget. */
    const char *command;
    unsigned factors;
    double overhead[2]; /* seconds beside measuring, in the short study and in the full one */
    double share;       /* of the time that is left to measure in */
} Recipe;

/* The overheads are those of two cores with a cold cache. Steps of a fixed size come early, and
 * the survey, which keeps to its own budget, comes last, so that the study ends on time. */
static const Recipe RECIPES[] = {
    {"litmus --time $TIME", EACH_TEST | TWICE, {0.6, 0.6}, 10},
    {"lock peterson --hunt --fence $FENCES --time $TIME", EACH_FENCE, {0.4, 0.4}, 11},
    {"lock peterson --fence $FENCES --threads 1,2 --repeat $REPEATS --time $TIME",
     EACH_FENCE | EACH_REPEAT | TWICE,
     {0.5, 1},
     13},
    {"fences peterson --model tso --measure", 0, {1, 1}, 0},
    {"machine --measure", 0, {0.5, 0.5}, 0},
    {"check SB MP LB IRIW peterson-entry --model sc,tso,pso,rc11,aarch64,riscv --fence none,full",
     0,
     {0.1, 0.1},
     0},
    {"check peterson $LOCKS filter --model $MODELS --fence none,as-written", 0, {2, 4}, 0},
    {"lock $LOCKS --hunt --fence $CHOSEN --time $TIME", EACH_LOCK | EACH_CHOSEN_FENCE, {3, 10}, 24},
    {"scenario --time $TIME", EACH_SCENARIO, {0.6, 0.6}, 14},
    {"lock $LOCKS --fence $CHOSEN --time $TIME", EACH_LOCK | EACH_CHOSEN_FENCE, {1.3, 4.5}, 18},
    {"lock $SHARING --readers $MIXES --fence as-written --time $TIME",
     EACH_READER_LOCK | EACH_MIX,
     {1, 1},
     5},
    {"survey --budget $TIME", 0, {0, 0}, 7},
};

struct StudyPlan {
    double budget;
    bool is_full;
    bool has_every_fence; /* in the next step; a machine that is too slow for that has only two */
    double overhead_so_far, measuring_so_far; /* as the recipes have them */
    char *locks, *sharing_locks, *fences;
    int factors[FACTOR_COUNT];
    const Recipe *next;
    char **words;
};

static char *locks_that_list(const char *key, const char *word, int *count)
{
    g_auto(GStrv) names = asset_names("locks", ".c");
    GString *listed = g_string_new(NULL);
    for (char **name = names; *name; name++) {
        g_autoptr(LockSource) source = lock_source_load(*name, NULL);
        if (lock_source_lists(source, key, word) && strcmp(*name, "peterson") != 0)
            g_string_append_printf(listed, "%s%s", (*count)++ ? " " : "", *name);
    }
    return g_string_free(listed, FALSE);
}

static char *lock_fences(int *count)
{
    GString *listed = g_string_new(NULL);
    for (Fence fence = 0; fence < FENCE_COUNT; fence++)
        if (fence_applies_to_locks(fence, NULL))
            g_string_append_printf(listed, "%s%s", (*count)++ ? "," : "", FENCE_NAMES[fence]);
    return g_string_free(listed, FALSE);
}

static int count_scenario_variants(void)
{
    g_autoptr(GPtrArray) scenarios = scenarios_all();
    int count = 0;
    for (guint i = 0; i < scenarios->len; i++)
        for (const Variant *at = ((const Scenario *)scenarios->pdata[i])->variants; at->name; at++)
            count++;
    return count;
}

static int *factor(StudyPlan *plan, unsigned which)
{
    return &plan->factors[__builtin_ctz(which)];
}

StudyPlan *study_plan_new(double budget_seconds)
{
    StudyPlan *plan = g_new0(StudyPlan, 1);
    g_auto(GStrv) tests = asset_names("litmus", ".litmus");
    plan->budget = budget_seconds;
    plan->is_full = budget_seconds >= FULL_STUDY_FROM_SECONDS;
    plan->next = RECIPES;
    plan->locks = locks_that_list("Group", "textbook", factor(plan, EACH_LOCK));
    plan->sharing_locks = locks_that_list("Holds", "readers-share", factor(plan, EACH_READER_LOCK));
    plan->fences = lock_fences(factor(plan, EACH_FENCE));
    *factor(plan, EACH_TEST) = (int)g_strv_length(tests);
    *factor(plan, EACH_REPEAT) = plan->is_full ? 7 : 3;
    *factor(plan, EACH_SCENARIO) = count_scenario_variants();
    *factor(plan, EACH_MIX) = G_N_ELEMENTS(READER_PERCENTS) - 1;
    *factor(plan, TWICE) = 2;
    return plan;
}

void study_plan_free(StudyPlan *plan)
{
    g_free(plan->locks);
    g_free(plan->sharing_locks);
    g_free(plan->fences);
    g_strfreev(plan->words);
    g_free(plan);
}

static int measurements_of(const StudyPlan *plan, const Recipe *recipe)
{
    int count = recipe->share > 0;
    for (int i = 0; i < FACTOR_COUNT; i++)
        count *= recipe->factors >> i & 1 ? plan->factors[i] : 1;
    return count;
}

static char **words_of(StudyPlan *plan, const Recipe *recipe, double seconds_each)
{
    g_autofree char *time = g_strdup_printf("%.0fms", seconds_each * 1e3);
    g_autofree char *repeats = g_strdup_printf("%d", *factor(plan, EACH_REPEAT));
    g_autofree char *mixes = g_strjoinv(",", (char **)READER_PERCENTS);
    g_autoptr(GString) command = g_string_new(recipe->command);
    g_string_replace(command, "$LOCKS", plan->locks, 0);
    g_string_replace(command, "$SHARING", plan->sharing_locks, 0);
    g_string_replace(command, "$MIXES", mixes, 0);
    g_string_replace(command, "$FENCES", plan->fences, 0);
    g_string_replace(command, "$CHOSEN", plan->has_every_fence ? plan->fences : "none,as-written",
                     0);
    g_string_replace(command, "$MODELS", plan->is_full ? "sc,tso,pso,rc11" : "sc,tso", 0);
    g_string_replace(command, "$REPEATS", repeats, 0);
    g_string_replace(command, "$TIME", time, 0);
    return g_strsplit(command->str, " ", -1);
}

/* How much longer than the recipes say compiling and the like have taken on this machine. */
static double slowness(const StudyPlan *plan, double elapsed)
{
    static const double WEIGHT_OF_RECIPES = 2; /* seconds */
    return (MAX(elapsed - plan->measuring_so_far, 0) + WEIGHT_OF_RECIPES) /
           (plan->overhead_so_far + WEIGHT_OF_RECIPES);
}

static double overhead_of(const StudyPlan *plan, const Recipe *recipe)
{
    return recipe
        ->overhead[recipe->factors & EACH_CHOSEN_FENCE ? plan->has_every_fence : plan->is_full];
}

static double seconds_to_measure_in(const StudyPlan *plan, double elapsed)
{
    double overhead = REPORT_SECONDS;
    for (const Recipe *recipe = plan->next; recipe < RECIPES + G_N_ELEMENTS(RECIPES); recipe++)
        overhead += overhead_of(plan, recipe);
    return plan->budget - elapsed - overhead * slowness(plan, elapsed);
}

static void choose_fences(StudyPlan *plan, bool every_fence)
{
    plan->has_every_fence = every_fence;
    *factor(plan, EACH_CHOSEN_FENCE) = every_fence ? *factor(plan, EACH_FENCE) : 2;
}

bool study_plan_next(StudyPlan *plan, double elapsed, StudyStep *step)
{
    const Recipe *recipe = plan->next;
    const Recipe *end = RECIPES + G_N_ELEMENTS(RECIPES);
    if (recipe == end)
        return false;
    choose_fences(plan, plan->is_full);
    if (seconds_to_measure_in(plan, elapsed) < 0)
        choose_fences(plan, false);
    double shares = 0;
    for (const Recipe *later = recipe; later < end; later++)
        shares += later->share;
    double left =
        MAX(seconds_to_measure_in(plan, elapsed), LEAST_MEASURING_SHARE * (plan->budget - elapsed));
    int count = measurements_of(plan, recipe);
    double each = MAX(left * recipe->share / shares / MAX(count, 1), SHORTEST_MEASUREMENT);
    g_strfreev(plan->words);
    plan->words = words_of(plan, recipe, each);
    plan->overhead_so_far += overhead_of(plan, recipe);
    plan->measuring_so_far += count * each;
    plan->next++;
    *step = (StudyStep){plan->words, overhead_of(plan, recipe) + count * each};
    return true;
}
