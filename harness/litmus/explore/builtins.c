#include "litmus/explore/builtins.h"

#include "litmus/explore/test_record.h"
#include "litmus/load/parse.h"
#include "litmus/load/sources.h"

static json_t *describe(const Test *test)
{
    json_t *record = record_new("test", test->name, NULL);
    json_t *expected = json_object();
    for (Model model = 0; model < MODEL_COUNT; model++) {
        if (!model_applies(model, test))
            continue;
        g_auto(Verdict) verdict = test_decide(test, model);
        record_set_text(expected, MODEL_NAMES[model], verdict_observation(&verdict, test));
    }
    record_set_text(record, "summary", test->summary);
    record_set_count(record, "threads", (uint64_t)test->thread_count);
    record_set_text(record, "condition", test->condition);
    json_object_set_new(record, "expected", expected);
    return record;
}

json_t *builtin_tests_describe(GError **error)
{
    g_autoptr(GArray) sources = test_sources_find(NULL, false);
    g_autoptr(json_t) records = json_array();
    for (guint i = 0; i < sources->len; i++) {
        const TestSource *source = &g_array_index(sources, TestSource, i);
        g_autofree char *text = test_source_read(source, error);
        g_autoptr(Test) test = text ? test_parse(source->path, text, FENCE_NONE, error) : NULL;
        if (test == NULL)
            return NULL;
        json_array_append_new(records, describe(test));
    }
    return g_steal_pointer(&records);
}
