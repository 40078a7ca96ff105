/* An output is named by a digest of its job, the compiler, the environment and the state of every
 * input. Which inputs a job has is known only from building it, and is kept beside the output. */
#include "base/assets.h"
#include "base/files.h"
#include "base/strings.h"
#include "base/tool.h"
#include "compile/cache.h"
#include "compile/compiler.h"
#include "compile/inputs.h"
#include "compile/options.h"
#include "machine/arch.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { KEY_LENGTH = 32, MESSAGE_LINES = 40 };

typedef struct {
    char *word;   /* a flag, or the name of a source */
    char *source; /* NULL for a flag */
} Argument;

struct CompileJob {
    char *output_suffix;
    GArray *arguments;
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

typedef struct {
    const CompileJob *job;
    const char *cache;
    const char *key;
    GPtrArray *inputs; /* paths */
} Build;

static char *job_key(const CompileJob *job, GError **error)
{
    g_autofree char *compiler = compiler_real_path();
    if (!compiler) {
        fail(error, "the C compiler '%s' is not on PATH", compiler_name());
        return NULL;
    }
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    g_autoptr(GPtrArray) program = g_ptr_array_new();
    g_ptr_array_add(program, compiler);
    inputs_digest(program, 0, digest);
    inputs_digest_environment(digest);
    const char *const names[] = {compiler_name(), ARCH_NAME, ASSETS_DIGEST, job->output_suffix};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        digest_text(digest, names[i]);
    for (guint i = 0; i < job->arguments->len; i++) {
        const Argument *argument = &g_array_index(job->arguments, Argument, i);
        digest_text(digest, argument->word);
        digest_text(digest, argument->source ? argument->source : "");
    }
    return g_strndup(g_checksum_get_string(digest), KEY_LENGTH);
}

/* The compiler does not list the libraries that it found in a folder of the user's. */
static bool links_own_libraries(const CompileJob *job)
{
    for (guint i = 0; i < job->arguments->len; i++)
        if (g_str_has_prefix(g_array_index(job->arguments, Argument, i).word, "-L"))
            return true;
    return false;
}

/* An output whose inputs may have changed since `started` gets a name that no later run finds. */
static char *output_path(const Build *build, gint64 started)
{
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    digest_text(digest, build->key);
    if (!inputs_digest(build->inputs, started, digest) || links_own_libraries(build->job)) {
        g_autofree char *unique = g_uuid_string_random();
        digest_text(digest, unique);
    }
    return g_strdup_printf("%s/%.*s%s", build->cache, KEY_LENGTH, g_checksum_get_string(digest),
                           build->job->output_suffix);
}

static char *list_path(const Build *build)
{
    return g_strdup_printf("%s/%s.inputs", build->cache, build->key);
}

static char *find_cached(Build *build)
{
    g_autofree char *list = list_path(build);
    g_autofree char *paths = NULL;
    size_t size = 0;
    if (!g_file_get_contents(list, &paths, &size, NULL))
        return NULL;
    for (const char *path = paths; path < paths + size; path += strlen(path) + 1)
        g_ptr_array_add(build->inputs, g_strdup(path));
    g_autofree char *output = output_path(build, G_MAXINT64);
    return cache_touch(output) && cache_touch(list) ? g_steal_pointer(&output) : NULL;
}

static bool store_inputs(const Build *build, GError **error)
{
    g_autofree char *list = list_path(build);
    g_autoptr(GString) paths = g_string_new(NULL);
    for (guint i = 0; i < build->inputs->len; i++)
        g_string_append_c(g_string_append(paths, build->inputs->pdata[i]), '\0');
    return cache_write(list, paths->str, paths->len, error);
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

/* With `only`, the job's other sources are left out. */
static bool run_compiler(const CompileJob *job, const char *assets, const char *scratch,
                         const Argument *only, const char *const *last_words, GError **error)
{
    static const char *const INCLUDED[] = {"", "/harness", "/locks"};
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(words, g_strdup(compiler_name()));
    for (guint i = 0; i < job->arguments->len; i++) {
        const Argument *argument = &g_array_index(job->arguments, Argument, i);
        if (!argument->source)
            g_ptr_array_add(words, g_strdup(argument->word));
        else if (!only || argument == only)
            g_ptr_array_add(words, g_strdup_printf("%s/%u/%s", scratch, i, argument->word));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(INCLUDED); i++)
        g_ptr_array_add(words, g_strconcat("-I", assets, INCLUDED[i], NULL));
    for (; *last_words; last_words++)
        g_ptr_array_add(words, g_strdup(*last_words));
    g_ptr_array_add(words, NULL);
    if (tool_run((const char *const *)words->pdata, NULL, COMPILE_SECONDS, NULL, error))
        return true;
    blame_machine_if_named(error);
    if (error && !is_machine_fault(*error))
        shorten_message(error);
    return false;
}

/* Each source has a folder of its own, so that two may have one name. */
static bool write_sources(const CompileJob *job, const char *scratch, GError **error)
{
    for (guint i = 0; i < job->arguments->len; i++) {
        const Argument *argument = &g_array_index(job->arguments, Argument, i);
        if (!argument->source)
            continue;
        g_autofree char *path = g_strdup_printf("%s/%u/%s", scratch, i, argument->word);
        if (!cache_write(path, argument->source, strlen(argument->source), error))
            return blame_machine(error);
    }
    return true;
}

static void read_rule(Build *build, const char *path)
{
    g_autofree char *rule = NULL;
    if (g_file_get_contents(path, &rule, NULL, NULL))
        inputs_add_rule(build->inputs, rule, build->cache);
}

/* One run of the compiler lists the headers of its last source only, so the others get a run each.
 */
static bool compile(Build *build, const char *assets, const char *scratch, const char *built,
                    GError **error)
{
    const CompileJob *job = build->job;
    g_autofree char *rule = g_strconcat(scratch, "/rule", NULL);
    g_autoptr(GPtrArray) flags = g_ptr_array_new();
    const Argument *last = NULL;
    for (guint i = 0; i < job->arguments->len; i++) {
        const Argument *argument = &g_array_index(job->arguments, Argument, i);
        if (!argument->source)
            g_ptr_array_add(flags, argument->word);
        if (!argument->source || !is_source_file(argument->word))
            continue;
        if (last && !run_compiler(job, assets, scratch, last,
                                  (const char *const[]){"-w", "-M", "-MF", rule, NULL}, error))
            return false;
        read_rule(build, rule);
        last = argument;
    }
    const char *const words[] = {"-o", built, last ? "-MD" : NULL, "-MF", rule, NULL};
    if (!run_compiler(job, assets, scratch, NULL, words, error))
        return false;
    read_rule(build, rule);
    inputs_add_searched(build->inputs, flags, build->cache);
    return true;
}

static char *build_in(Build *build, const char *assets, const char *scratch, GError **error)
{
    gint64 started = g_get_real_time();
    g_autofree char *built = g_strconcat(scratch, "/output", build->job->output_suffix, NULL);
    g_ptr_array_set_size(build->inputs, 0);
    if (!write_sources(build->job, scratch, error) ||
        !compile(build, assets, scratch, built, error))
        return NULL;
    g_autofree char *output = output_path(build, started);
    /* Renaming is atomic, so a second run sees the whole output or none of it. */
    if (rename(built, output) != 0)
        fail(error, "%s: %s", output, g_strerror(errno));
    else if (store_inputs(build, error))
        return g_steal_pointer(&output);
    blame_machine(error);
    return NULL;
}

static char *build_anew(Build *build, GError **error)
{
    g_autofree char *assets = cache_assets(build->cache, error);
    g_autofree char *scratch = assets ? cache_scratch(build->cache, error) : NULL;
    if (!scratch) {
        blame_machine(error);
        return NULL;
    }
    char *output = build_in(build, assets, scratch, error);
    remove_tree(scratch);
    cache_prune_if_due(build->cache);
    return output;
}

char *compile_job_run_listing(const CompileJob *job, GPtrArray *user_files, GError **error)
{
    g_autofree char *cache = cache_folder(error);
    g_autofree char *key = cache ? job_key(job, error) : NULL;
    if (!key) {
        blame_machine(error);
        return NULL;
    }
    g_autoptr(GPtrArray) inputs = g_ptr_array_new_with_free_func(g_free);
    Build build = {job, cache, key, inputs};
    char *output = find_cached(&build);
    if (!output)
        output = build_anew(&build, error);
    for (guint i = 0; output && user_files && i < inputs->len; i++) {
        const char *path = inputs->pdata[i];
        if (!is_system_file(path) && g_file_test(path, G_FILE_TEST_IS_REGULAR))
            strings_add_once(user_files, path);
    }
    return output;
}

char *compile_job_run(const CompileJob *job, GError **error)
{
    return compile_job_run_listing(job, NULL, error);
}

char *compile_job_text(const CompileJob *job, GError **error)
{
    g_autofree char *path = compile_job_run(job, error);
    char *text = NULL;
    if (path && !g_file_get_contents(path, &text, NULL, error))
        blame_machine(error);
    return text;
}
