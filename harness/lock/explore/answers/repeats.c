#include "lock/explore/answers/repeats.h"

#include "base/units.h"

enum { LONGEST_ROUND = 8, FEWEST_REPEATS = 4 };

/* How many times the `length` steps from `start` come again straight away, before `end`. */
static size_t repeats_of(const json_t *steps, size_t start, size_t length, size_t end)
{
    size_t at = start + length;

    while (at < end && json_equal(json_array_get(steps, at), json_array_get(steps, at - length)))
        at++;
    return (at - start) / length - 1;
}

static json_t *step_for_repeats(const json_t *last, size_t length, size_t repeats,
                                bool skips_rounds)
{
    json_t *step = json_deep_copy(last);
    g_autofree char *what =
        length == 1 ? g_strdup("that step") : g_strdup_printf("those %zu steps", length);
    g_autofree char *action =
        skips_rounds ? g_strdup_printf("repeats %s until its loop runs out", what)
                     : g_strdup_printf("repeats %s %s times", what, format_count(repeats).text);

    record_set_text(step, "kind", "local");
    record_set_text(step, "action", action);
    record_set_text(step, "variable", NULL);
    record_set_text(step, "value", NULL);
    return step;
}

size_t shorten_repeats(json_t *steps, size_t count, bool skips_rounds)
{
    for (size_t start = 0; start < count; start++) {
        for (size_t length = 1; length <= LONGEST_ROUND && start + length < count; length++) {
            size_t repeats = repeats_of(steps, start, length, count);
            if (repeats < FEWEST_REPEATS)
                continue;
            size_t after = start + length;
            for (size_t i = 0; i < repeats * length; i++)
                json_array_remove(steps, after);
            json_array_insert_new(
                steps, after,
                step_for_repeats(json_array_get(steps, after - 1), length, repeats, skips_rounds));
            count -= repeats * length - 1;
            start = after;
            break;
        }
    }
    return count;
}
