#include "cli/litmus/test_variants.h"

#include "base/text.h"
#include "litmus/load/parse.h"

static bool add_listed(GArray *indices, const char *typed, const char *const *names)
{
    for (int index = 0; names[index] != NULL; index++) {
        if (g_ascii_strcasecmp(names[index], typed) != 0)
            continue;
        for (guint i = 0; i < indices->len; i++)
            if (g_array_index(indices, int, i) == index)
                return true;
        g_array_append_val(indices, index);
        return true;
    }
    return false;
}

GArray *listed_names(const Args *args, const char *flag, const char *const *names, GError **error)
{
    const char *text = args_given(args, flag) ? args_text(args, flag) : "";
    g_auto(GStrv) items = g_strsplit_set(text, ", ", -1);
    g_autoptr(GArray) indices = g_array_new(FALSE, FALSE, sizeof(int));
    for (char **item = items; *item; item++) {
        if (**item != '\0' && !add_listed(indices, *item, names)) {
            g_autofree char *suggestion = text_suggestion(*item, names);
            fail(error, "--%s: '%s' does not apply to litmus tests%s", flag, *item, suggestion);
            return NULL;
        }
    }
    if (*text != '\0' && indices->len == 0) {
        fail(error, "--%s: the list is empty", flag);
        return NULL;
    }
    return g_steal_pointer(&indices);
}

static void free_test(void *test)
{
    test_free(test);
}

TestVariants test_variants_load(const TestSource *source, const GArray *fences)
{
    return test_variants_load_with(source, fences, NULL);
}

TestVariants test_variants_load_with(const TestSource *source, const GArray *fences,
                                     const KernelMacros *macros)
{
    TestVariants variants = {.tests = g_ptr_array_new_with_free_func(free_test)};
    g_autofree char *text = test_source_read(source, &variants.error);
    for (guint i = 0; text != NULL && !variants.error && i < MAX(fences->len, 1); i++) {
        Fence fence = fences->len > 0 ? (Fence)g_array_index(fences, int, i) : FENCE_AS_WRITTEN;
        LoadOptions options = {fence, .macros = macros};
        g_autoptr(Test) test = test_load(source->path, text, &options, &variants.error);
        if (test &&
            fence_applies(fence,
                          macros != NULL ? FENCED_ASSEMBLY_TEST : DIALECTS[test->dialect].fenced_as,
                          variants.warning ? NULL : &variants.warning))
            g_ptr_array_add(variants.tests, g_steal_pointer(&test));
    }
    if (variants.tests->len == 0 && variants.error == NULL) {
        variants.error = g_steal_pointer(&variants.warning);
        g_prefix_error(&variants.error, "%s: ", source->builtin ? source->builtin : source->path);
    }
    return variants;
}

void test_variants_report(TestVariants *variants, Session *session)
{
    if (variants->warning != NULL)
        session_warn(session, "%s, so other tests go without it", variants->warning->message);
    if (variants->error != NULL)
        session_bad_input(session, g_steal_pointer(&variants->error));
}

void test_variants_clear(TestVariants *variants)
{
    g_clear_pointer(&variants->tests, g_ptr_array_unref);
    g_clear_error(&variants->error);
    g_clear_error(&variants->warning);
}
