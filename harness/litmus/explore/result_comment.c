#include "litmus/explore/result_comment.h"

static bool has_flag(const json_t *record, const char *name)
{
    const json_t *flags = json_object_get(record, "flags");
    for (size_t i = 0; i < json_array_size(flags); i++)
        if (g_str_equal(json_string_value(json_array_get(flags, i)), name))
            return true;
    return false;
}

/* Any other word, such as Maybe, promises nothing. */
static bool contradicts(const json_t *record, const Test *test)
{
    static const char *const OBSERVATIONS[] = {"Never", "Sometimes", "Always", NULL};
    const json_t *states = json_object_get(record, "states");
    if (test->expects_race && !record_flag(record, "racy"))
        return true;
    if (test->expected_flag != NULL)
        return !has_flag(record, test->expected_flag);
    if (g_str_equal(test->expected, "DEADLOCK"))
        return !json_is_array(states) || json_array_size(states) > 0;
    return g_strv_contains(OBSERVATIONS, test->expected) &&
           !record_is(record, "observation", test->expected);
}

void compare_with_comment(json_t *record, const Test *test)
{
    if (test->expected == NULL)
        return;
    const char *more = test->expects_race ? "DATARACE" : test->expected_flag;
    g_autofree char *expected = g_strjoin(" ", test->expected, more, NULL);
    record_set_text(record, "expected", expected);
    record_set_flag(record, "unexpected", contradicts(record, test));
}
