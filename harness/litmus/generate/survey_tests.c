#include "litmus/generate/survey_tests.h"

#include "litmus/explore/test_record.h"
#include "litmus/generate/enumerate.h"
#include "litmus/generate/naming.h"
#include "litmus/generate/test_text.h"
#include "litmus/load/parse.h"
#include "litmus/run/judge.h"

#include <string.h>

enum { WIDE_SIZE = 6 };

/* In a cycle, each unfenced edge of program order is a gap. */
typedef struct {
    const char *title;
    const char *cycle;
    const char *without_dependencies; /* for a target that has none; NULL to leave it out there */
} Reordering;

#define ANYWHERE(cycle) cycle, cycle

static const Reordering REORDERINGS[] = {
    {"store, then load", ANYWHERE("PodWR Fre PodWR Fre")},
    {"store, then store", ANYWHERE("PodWW Rfe FencedRR Fre")},
    {"load, then load", ANYWHERE("FencedWW Rfe PodRR Fre")},
    {"load, then store", ANYWHERE("PodRW Rfe PodRW Rfe")},
    {"own store read early", "Rfi DpAddrdR Fre Rfi DpAddrdR Fre", "Rfi PodRR Fre Rfi PodRR Fre"},
    {"load, branch, load", "FencedWW Rfe DpCtrldR Fre", NULL},
    {"load, dependent load", "FencedWW Rfe DpAddrdR Fre", NULL},
    {"two loads of one place", ANYWHERE("Rfe PosRR Fre")},
    {"effect before its cause", "Rfe DpDatadW Rfe DpAddrdR Fre", "Rfe PodRW Rfe PodRR Fre"},
    {"readers disagree on order", "Rfe DpAddrdR Fre Rfe DpAddrdR Fre",
     "Rfe PodRR Fre Rfe PodRR Fre"},
};

static void test_clear(void *element)
{
    SurveyTest *test = element;
    g_free(test->name);
    g_free(test->text);
    g_free(test->remedy);
}

/* Returns its text; or NULL, if there is already a test of that name. */
static const char *add_test(GArray *tests, Cycle cycle, const char *reordering, const char *remedy)
{
    cycle_normalise(&cycle);
    g_autofree char *name = cycle_name(&cycle);
    for (guint i = 0; i < tests->len && reordering == NULL; i++)
        if (strcmp(g_array_index(tests, SurveyTest, i).name, name) == 0)
            return NULL;
    SurveyTest test = {g_strdup(name), cycle_test_text(&cycle, name, NULL), reordering,
                       g_strdup(remedy), cycle_threads(&cycle)};
    g_array_append_val(tests, test);
    return test.text;
}

static bool is_gap(const Edge *edge)
{
    return edge->kind == EDGE_PROGRAM_ORDER || edge->kind == EDGE_DEPENDENCY;
}

static Cycle with_barrier(Cycle cycle, int row)
{
    for (Edge *edge = cycle.edges; edge < cycle.edges + cycle.length; edge++) {
        if (is_gap(edge)) {
            edge->kind = EDGE_FENCED;
            edge->row = row;
        }
    }
    return cycle;
}

static Cycle with_marks(Cycle cycle)
{
    const Target *target = cycle.target;
    for (int i = 0; i < cycle.length; i++) {
        Edge *edge = &cycle.edges[i];
        const Edge *before = cycle_edge(&cycle, i - 1);
        bool is_inside = !before->changes_thread && before->kind != EDGE_FENCED;
        if (is_inside || (!edge->changes_thread && edge->kind != EDGE_FENCED))
            edge->mark =
                target_mark(target, edge->from == ACCESS_READ ? target->ordering_marks.read
                                                              : target->ordering_marks.write);
    }
    return cycle;
}

static bool may_be_seen(const Target *target, const char *text)
{
    g_autoptr(Test) test = test_parse("a generated test", text, FENCE_AS_WRITTEN, NULL);
    g_auto(Verdict) verdict = test_decide(test, judge_model(test, target->machine));
    return g_strcmp0(verdict_observation(&verdict, test), "Never") != 0;
}

static void add_reordering(GArray *tests, const Target *target, const Reordering *reordering)
{
    const char *edges =
        target->dependencies->usual ? reordering->cycle : reordering->without_dependencies;
    Cycle cycle;
    if (edges == NULL || !cycle_parse(target, edges, &cycle, NULL) ||
        !may_be_seen(target, add_test(tests, cycle, reordering->title, NULL)))
        return;
    for (int row = 0; target->barriers[row].name; row++) {
        const NamedBarrier *barrier = &target->barriers[row];
        if (barrier->usual || barrier->surveyed)
            add_test(tests, with_barrier(cycle, row), reordering->title,
                     target->has_functions ? barrier->name : barrier->code);
    }
    if (target->ordering_marks.label)
        add_test(tests, with_marks(cycle), reordering->title, target->ordering_marks.label);
}

static bool add_cycle(void *tests, const Cycle *cycle)
{
    add_test(tests, *cycle, NULL, NULL);
    return true;
}

static int by_threads(const void *left, const void *right)
{
    return ((const SurveyTest *)left)->threads - ((const SurveyTest *)right)->threads;
}

GArray *survey_tests(const Target *target, int cores, bool wide)
{
    GArray *tests = g_array_new(FALSE, FALSE, sizeof(SurveyTest));
    g_array_set_clear_func(tests, test_clear);
    for (size_t i = 0; i < G_N_ELEMENTS(REORDERINGS); i++)
        add_reordering(tests, target, &REORDERINGS[i]);
    g_auto(Vocabulary) vocabulary = {0};
    vocabulary_read(target, "Pod* Fenced* Rfe Fre Coe", &vocabulary, NULL);
    vocabulary.thread_limit = MIN(cores, SURVEY_THREAD_LIMIT);
    for (int size = 1; wide && size <= WIDE_SIZE; size++)
        cycles_of_size(&vocabulary, size, add_cycle, tests);
    g_array_sort(tests, by_threads);
    return tests;
}
