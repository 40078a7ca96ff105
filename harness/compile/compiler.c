#include "compile/compiler.h"

#include "base/assets.h"
#include "base/files.h"
#include "base/tool.h"
#include "compile/cache.h"
#include "machine/arch.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { COMPILE_SECONDS = 120, KEY_LENGTH = 32, MESSAGE_LINES = 40 };

const char *const SUBJECT_FLAGS[] = {"-std=gnu11",          "-O2",      "-fPIC",
                                     "-fvisibility=hidden", "-pthread", NULL};

typedef struct {
    char *word;   /* a flag, or the name of a source */
    char *source; /* NULL for a flag */
} Argument;

struct CompileJob {
    char *output_suffix;
    GArray *arguments;
    bool always_rebuild;
};

static void argument_clear(void *element)
{
    Argument *argument = element;
    g_free(argument->word);
    g_free(argument->source);
}

CompileJob *compile_job_new(const char *output_suffix)
{
    CompileJob *job = g_new0(CompileJob, 1);
    job->output_suffix = g_strdup(output_suffix);
    job->arguments = g_array_new(FALSE, FALSE, sizeof(Argument));
    g_array_set_clear_func(job->arguments, argument_clear);
    return job;
}

void compile_job_free(CompileJob *job)
{
    g_free(job->output_suffix);
    g_array_unref(job->arguments);
    g_free(job);
}

void compile_job_flags(CompileJob *job, ...)
{
    va_list flags;
    va_start(flags, job);
    for (const char *flag; (flag = va_arg(flags, const char *));) {
        Argument argument = {g_strdup(flag), NULL};
        g_array_append_val(job->arguments, argument);
    }
    va_end(flags);
}

void compile_job_source(CompileJob *job, const char *name, const char *text)
{
    Argument argument = {g_strdup(name), g_strdup(text)};
    g_array_append_val(job->arguments, argument);
}

void compile_job_always_rebuild(CompileJob *job)
{
    job->always_rebuild = true;
}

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

static char *compiler_real_path(void)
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
    if (!compiler)
        return fail(error, "the C compiler '%s' is not on PATH; install gcc or set FENCELINE_CC",
                    compiler_name());
    g_autofree char *cache = cache_folder(error);
    g_autofree char *assets = cache ? cache_assets(cache, error) : NULL;
    return assets != NULL;
}

static void digest_text(GChecksum *digest, const char *text)
{
    g_checksum_update(digest, (const guchar *)text, (gssize)strlen(text) + 1);
}

static char *output_path(const CompileJob *job, const char *cache, GError **error)
{
    g_autofree char *compiler = compiler_real_path();
    struct stat status = {0};
    if (!compiler || stat(compiler, &status) != 0) {
        fail(error, "the C compiler '%s' is not on PATH", compiler_name());
        return NULL;
    }
    g_autofree char *identity =
        g_strdup_printf("%s %s %jd %jd %s %s", compiler_name(), compiler, (intmax_t)status.st_size,
                        (intmax_t)status.st_mtime, ARCH_NAME, ASSETS_DIGEST);
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    digest_text(digest, identity);
    for (guint i = 0; i < job->arguments->len; i++) {
        const Argument *argument = &g_array_index(job->arguments, Argument, i);
        digest_text(digest, argument->word);
        digest_text(digest, argument->source ? argument->source : "");
    }
    return g_strdup_printf("%s/%.*s%s", cache, KEY_LENGTH, g_checksum_get_string(digest),
                           job->output_suffix);
}

static bool add_arguments(GPtrArray *words, const CompileJob *job, const char *scratch,
                          GError **error)
{
    for (guint i = 0; i < job->arguments->len; i++) {
        const Argument *argument = &g_array_index(job->arguments, Argument, i);
        if (!argument->source) {
            g_ptr_array_add(words, g_strdup(argument->word));
            continue;
        }
        char *path = g_build_filename(scratch, argument->word, NULL);
        g_ptr_array_add(words, path);
        if (!g_file_set_contents_full(path, argument->source, -1, G_FILE_SET_CONTENTS_NONE,
                                      S_IRUSR | S_IWUSR, error))
            return false;
    }
    return true;
}

/* One mistake can set off hundreds of errors, and the first are the ones that matter. */
static void shorten_message(GError **error)
{
    g_auto(GStrv) lines = error ? g_strsplit((*error)->message, "\n", MESSAGE_LINES + 1) : NULL;
    if (!lines || g_strv_length(lines) <= MESSAGE_LINES)
        return;
    g_clear_pointer(&lines[MESSAGE_LINES], g_free);
    g_autofree char *kept = g_strjoinv("\n", lines);
    g_clear_error(error);
    fail(error, "%s\n(and more)", kept);
}

static bool compile(const CompileJob *job, const char *assets, const char *scratch,
                    const char *output, GError **error)
{
    g_autofree char *built = g_strconcat(scratch, "/output", job->output_suffix, NULL);
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(words, g_strdup(compiler_name()));
    if (!add_arguments(words, job, scratch, error))
        return false;
    static const char *const INCLUDED[] = {"", "/harness", "/locks"};
    for (size_t i = 0; i < G_N_ELEMENTS(INCLUDED); i++)
        g_ptr_array_add(words, g_strconcat("-I", assets, INCLUDED[i], NULL));
    g_ptr_array_add(words, g_strconcat("-o", built, NULL));
    g_ptr_array_add(words, NULL);
    if (!tool_run((const char *const *)words->pdata, NULL, COMPILE_SECONDS, NULL, error)) {
        shorten_message(error);
        return false;
    }
    /* Renaming is atomic, so a second run sees the whole output or none of it. */
    return rename(built, output) == 0 || fail(error, "%s: %s", output, g_strerror(errno));
}

char *compile_job_run(const CompileJob *job, GError **error)
{
    g_autofree char *cache = cache_folder(error);
    g_autofree char *output = cache ? output_path(job, cache, error) : NULL;
    if (!output)
        return NULL;
    if (!job->always_rebuild && g_file_test(output, G_FILE_TEST_EXISTS))
        return g_steal_pointer(&output);
    g_autofree char *assets = cache_assets(cache, error);
    g_autofree char *scratch = assets ? cache_scratch(cache, error) : NULL;
    if (!scratch)
        return NULL;
    bool compiled = compile(job, assets, scratch, output, error);
    remove_tree(scratch);
    return compiled ? g_steal_pointer(&output) : NULL;
}
