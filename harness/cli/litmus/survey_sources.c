#include "cli/litmus/survey_sources.h"

#include "litmus/load/sources.h"

const Target *args_target(const Args *args, const char *fallback, GError **error)
{
    const char *name = args_text(args, "arch");
    const Target *target = target_named(name ? name : fallback, error);
    if (target == NULL && name != NULL)
        args_blame("arch", error);
    return target;
}

GArray *survey_sources(const GArray *tests)
{
    GArray *sources = g_array_new(FALSE, FALSE, sizeof(TestSource));
    for (guint i = 0; i < tests->len; i++) {
        const SurveyTest *test = &g_array_index(tests, SurveyTest, i);
        TestSource source = {.path = test->name, .text = test->text};
        g_array_append_val(sources, source);
    }
    return sources;
}
