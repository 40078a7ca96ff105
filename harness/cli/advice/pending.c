/* Stand-ins for the loader and checker of programs, which replace them when linked. */
#include "base/text.h"
#include "program/explore/check.h"

#define WEAK __attribute__((weak))
#pragma GCC diagnostic ignored "-Wunused-parameter"

WEAK bool file_is_program(const char *path, bool even_with_lock)
{
    return even_with_lock;
}
WEAK ProgramSource *program_source_load(const char *path, const BuildOptions *options,
                                        GError **error)
{
    ProgramSource source = {g_path_get_basename(path), g_strdup(path), text_read(path, error),
                            build_options_copy(options)};
    return source.text ? g_memdup2(&source, sizeof source) : NULL;
}
WEAK void program_source_free(ProgramSource *source)
{
}
WEAK char *program_build_for_checking(const ProgramSource *source, const char *before,
                                      GError **error)
{
    fail(error, "programs cannot be checked yet");
    return NULL;
}
WEAK json_t *program_check(const ProgramSource *source, GraphTask task, const char *kind,
                           const GError *cause)
{
    return json_object();
}
WEAK bool answer_fences(void)
{
    return false;
}
