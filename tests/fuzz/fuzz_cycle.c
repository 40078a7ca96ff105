#include "fuzz.h"
#include "litmus/generate/naming.h"
#include "litmus/generate/test_text.h"
#include "litmus/load/parse.h"

/* Whatever is generated must be read back. */
static void generate(Cycle *cycle)
{
    GError *error = NULL;
    cycle_normalise(cycle);
    g_autofree char *name = cycle_name(cycle);
    g_autofree char *text = cycle_test_text(cycle, name, &error);
    check_outcome(text != NULL, &error);
    if (text == NULL || cycle->length > TEST_THREAD_LIMIT / 2)
        return;
    g_autoptr(Test) test = test_parse("generated", text, FENCE_AS_WRITTEN, &error);
    g_assert_no_error(error);
    g_assert_nonnull(test);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = decoded(data, size);
    for (const char *const *name = TARGET_NAMES; *name && text; name++) {
        GError *error = NULL;
        Cycle cycle;
        bool is_read = cycle_parse(target_named(*name, NULL), text, &cycle, &error);
        check_outcome(is_read, &error);
        if (is_read)
            generate(&cycle);
    }
    return 0;
}
