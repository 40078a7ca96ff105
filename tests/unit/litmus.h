/* What the unit tests of the litmus engine have in common. */
#pragma once

#include "core.h"

/* Another of cmocka's macros. */
#undef test_free

#include "litmus/explore/test_record.h"
#include "litmus/load/parse.h"
#include "reports/analysis/select.h"

static inline Test *parsed(const char *text, Fence fence)
{
    g_autoptr(GError) error = NULL;
    Test *test = test_parse("t.litmus", text, fence, &error);
    if (test == NULL)
        print_error("%s\nin:\n%s\n", error->message, text);
    assert_non_null(test);
    return test;
}

static inline json_t *checked(const char *text, Fence fence, Model model)
{
    g_autoptr(Test) test = parsed(text, fence);
    g_auto(TestVerdicts) verdicts = {.test = test};
    return test_check_record(&verdicts, NULL, model, DETAIL_REFUTATION);
}

/* `expected` has the states in order, with " | " between them. */
static inline void assert_states(const char *text, Model model, const char *expected)
{
    g_autoptr(json_t) record = checked(text, FENCE_AS_WRITTEN, model);
    assert_string_equal(record_text(record, "undecided"), "");
    assert_text(texts_joined(json_object_get(record, "states"), " | "), expected);
}
