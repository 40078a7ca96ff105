#include "cli/study/study_plan.h"

#include "base/assets.h"
#include "lock/load/source.h"
#include "lock/load/variant.h"
#include "memory/fence.h"

#include <string.h>

/* Below this budget, compiling every variant would leave no time to run it. */
static const double FULL_STUDY_FROM_SECONDS = 30;
static const double REPORT_SECONDS = 3;
static const double SHORTEST_MEASUREMENT = 0.005;

typedef struct {
    /* $LOCKS is the textbook locks but Peterson's, $FENCES every value that applies to a lock,
     * $TIME the length of a measurement; $SOME and $MODELS shrink with the budget. */
    const char *command;
    double measurements[2]; /* in the short study and in the full one */
    double overhead[2];     /* seconds of compiling and stalling, on two cores with a cold cache */
    double share;           /* of the time that is left to measure in */
} Recipe;

static const Recipe RECIPES[] = {
    {"litmus --time $TIME", {34, 34}, {1, 1}, 0.12},
    {"lock peterson --hunt --fence $FENCES --time $TIME", {6, 6}, {0.4, 0.4}, 0.12},
    {"lock peterson --fence $FENCES --threads 1,2 --repeat $REPEATS --time $TIME",
     {36, 84},
     {0.5, 1},
     0.14},
    {"lock $LOCKS --hunt --fence $SOME --time $TIME", {42, 126}, {2.5, 8}, 0.25},
    {"lock $LOCKS --fence $SOME --time $TIME", {42, 126}, {1.3, 4.5}, 0.22},
    {"machine --measure", {0, 0}, {0.3, 0.3}, 0},
    {"check peterson $LOCKS filter --model $MODELS --fence none,as-written", {0, 0}, {3, 8}, 0},
    {"fences peterson --model tso --measure", {0, 0}, {1.5, 1.5}, 0},
    {"scenario --time $TIME", {48, 48}, {1, 1}, 0.15},
};

static char *other_textbook_locks(void)
{
    g_auto(GStrv) names = asset_names("locks", ".c");
    GString *listed = g_string_new(NULL);
    for (char **name = names; *name; name++) {
        g_autoptr(LockSource) source = lock_source_load(*name, NULL);
        if (lock_source_lists(source, "Group", "textbook") && strcmp(*name, "peterson") != 0)
            g_string_append_printf(listed, "%s%s", listed->len ? " " : "", *name);
    }
    return g_string_free(listed, FALSE);
}

static char *lock_fences(void)
{
    GString *listed = g_string_new(NULL);
    for (Fence fence = 0; fence < FENCE_COUNT; fence++)
        if (fence_applies_to_locks(fence, NULL))
            g_string_append_printf(listed, "%s%s", listed->len ? "," : "", FENCE_NAMES[fence]);
    return g_string_free(listed, FALSE);
}

static void step_clear(void *step)
{
    g_strfreev(((StudyStep *)step)->words);
}

GArray *study_plan(double budget_seconds)
{
    bool full = budget_seconds >= FULL_STUDY_FROM_SECONDS;
    g_autofree char *locks = other_textbook_locks();
    g_autofree char *fences = lock_fences();
    double left = budget_seconds - REPORT_SECONDS;
    for (size_t i = 0; i < G_N_ELEMENTS(RECIPES); i++)
        left -= RECIPES[i].overhead[full];

    GArray *steps = g_array_new(FALSE, FALSE, sizeof(StudyStep));
    g_array_set_clear_func(steps, step_clear);
    for (const Recipe *recipe = RECIPES; recipe < RECIPES + G_N_ELEMENTS(RECIPES); recipe++) {
        double count = recipe->measurements[full];
        double each = MAX(left * recipe->share / MAX(count, 1), SHORTEST_MEASUREMENT);
        g_autofree char *time = g_strdup_printf("%.0fms", each * 1e3);
        g_autoptr(GString) command = g_string_new(recipe->command);
        g_string_replace(command, "$LOCKS", locks, 0);
        g_string_replace(command, "$FENCES", fences, 0);
        g_string_replace(command, "$SOME", full ? fences : "none,as-written", 0);
        g_string_replace(command, "$MODELS", full ? "sc,tso,pso,rc11" : "sc,tso", 0);
        g_string_replace(command, "$REPEATS", full ? "7" : "3", 0);
        g_string_replace(command, "$TIME", time, 0);
        StudyStep step = {g_strsplit(command->str, " ", -1), recipe->overhead[full] + count * each};
        g_array_append_val(steps, step);
    }
    return steps;
}
