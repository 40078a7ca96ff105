#include "compile/compiler.h"

#include "base/tool.h"
#include "compile/cache.h"
#include "machine/arch.h"

#include <string.h>

const char *const SUBJECT_FLAGS[] = {"-std=gnu11",          "-O2",      "-fPIC",
                                     "-fvisibility=hidden", "-pthread", NULL};

const char *compiler_name(void)
{
    static const char *const CANDIDATES[] = {"gcc", "cc", "clang"};
    const char *chosen = g_getenv("FENCELINE_CC");
    if (chosen && *chosen)
        return chosen;
    for (size_t i = 0; i < G_N_ELEMENTS(CANDIDATES); i++) {
        g_autofree char *path = g_find_program_in_path(CANDIDATES[i]);
        if (path)
            return CANDIDATES[i];
    }
    return CANDIDATES[0];
}

char *compiler_real_path(void)
{
    g_autofree char *found = g_find_program_in_path(compiler_name());
    char real[PATH_MAX];
    return found && realpath(found, real) ? g_strdup(real) : NULL;
}

bool compiler_is_clang(void)
{
    g_autofree char *path = compiler_real_path();
    return strstr(compiler_name(), "clang") || (path && strstr(strrchr(path, '/'), "clang"));
}

static char *first_line_of_answer(const char *flag)
{
    const char *words[] = {compiler_name(), flag, NULL};
    char *output = NULL;
    if (!tool_run(words, NULL, COMPILE_SECONDS, &output, NULL))
        return NULL;
    output[strcspn(output, "\n")] = '\0';
    return output;
}

char *compiler_version(void)
{
    return first_line_of_answer("--version");
}

bool compiler_targets_x86(void)
{
    const char *chosen = g_getenv("FENCELINE_CC");
    g_autofree char *target = chosen && *chosen ? first_line_of_answer("-dumpmachine") : NULL;
    return g_str_has_prefix(target ? target : ARCH_NAME, "x86_64");
}

bool compiler_ready(GError **error)
{
    g_autofree char *compiler = compiler_real_path();
    if (!compiler) {
        fail(error, "the C compiler '%s' is not on PATH; install gcc or set FENCELINE_CC",
             compiler_name());
        return blame_machine(error);
    }
    g_autofree char *cache = cache_folder(error);
    g_autofree char *assets = cache ? cache_assets(cache, error) : NULL;
    return assets || blame_machine(error);
}
