#include "fuzz.h"
#include "lock/load/likely.h"
#include "lock/load/macros.h"

/* The input serves both as a preprocessed unit and as the text of --functions. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = decoded(data, size);
    GError *error = NULL;
    if (text == NULL)
        return 0;
    g_autoptr(FunctionNames) names = function_names_parse(text, &error);
    check_outcome(names != NULL, &error);
    g_autoptr(Outline) outline = outline_new(g_strdup(text));
    g_free(likely_locks(outline));
    likely_definitions(outline);
    likely_initialiser(outline, "spin_lock", "spin_t");
    macro_target(outline, "spin_lock");
    return 0;
}
