#include "litmus/generate/target.h"

#include "base/text.h"

static const Target *const TARGETS[] = {&TARGET_X86_64, &TARGET_AARCH64, &TARGET_RISCV, &TARGET_C};

const char *const TARGET_NAMES[] = {"x86_64", "aarch64", "riscv", "c", NULL};

const Target *target_named(const char *name, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(TARGETS); i++)
        if (g_ascii_strcasecmp(name, TARGETS[i]->name) == 0 ||
            g_strcmp0(name, TARGETS[i]->machine) == 0)
            return TARGETS[i];
    g_autofree char *suggestion = text_suggestion(name, TARGET_NAMES);
    fail(error, "there is no architecture '%s'%s", name, suggestion);
    return NULL;
}
