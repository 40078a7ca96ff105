#include "lock/load/source.h"

#include "base/assets.h"
#include "base/files.h"
#include "base/text.h"
#include "lock/load/adapter.h"
#include "lock/load/form.h"
#include "lock/load/outline.h"

#include <string.h>

static char *built_in_path(const char *typed)
{
    g_autofree char *name = g_ascii_strdown(typed, -1);
    return g_strdup_printf("locks/%s.c", name);
}

static bool names_a_file(const char *typed)
{
    return is_source_file(typed) || is_header_file(typed);
}

bool names_a_lock(const char *typed)
{
    g_autofree char *path = built_in_path(typed);
    return names_a_file(typed) || asset_text(path);
}

static bool refuse_name(const char *typed, GError **error)
{
    static const char *const ENDINGS[] = {".c", ".cpp", ".cc", ".h", ".hpp"};
    g_auto(GStrv) names = asset_names("locks", ".c");
    g_autofree char *suggestion = text_suggestion(typed, (const char *const *)names);
    for (size_t i = G_N_ELEMENTS(ENDINGS); i-- > 0;) {
        g_autofree char *path = g_strconcat(typed, ENDINGS[i], NULL);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
            g_free(suggestion);
            suggestion = g_strdup_printf(" (did you mean '%s'?)", path);
        }
    }
    return fail(error, "'%s' is neither a built-in lock nor a .c file%s", typed, suggestion);
}

char *lock_name_of(const char *path)
{
    char *name = g_path_get_basename(path);
    char *dot = strrchr(name, '.');
    if (dot)
        *dot = '\0';
    return name;
}

static LockSource *read_unit(const char *typed, const BuildOptions *options, GError **error)
{
    g_autoptr(LockSource) source = g_new0(LockSource, 1);
    source->file = names_a_file(typed) ? g_strdup(typed) : NULL;
    source->label = source->file ? g_strdup(typed) : built_in_path(typed);
    source->text = source->file ? text_read(typed, error) : g_strdup(asset_text(source->label));
    if (!source->text && (source->file || !refuse_name(typed, error)))
        return NULL;
    source->name = lock_name_of(source->label);
    source->language = language_of(source->label);
    source->options = build_options_copy(options);
    source->with = g_ptr_array_new_with_free_func((GDestroyNotify)lock_source_free);
    source->files = g_ptr_array_new_with_free_func(g_free);
    return g_steal_pointer(&source);
}

static bool defines_in_id_form(const LockSource *source, LockRole role)
{
    g_autofree char *pattern = g_strdup_printf(
        "(?m-i)^void\\s+%s\\s*\\(\\s*int(\\s+\\w+)?\\s*\\)\\s*\\{", ROLES[role].plain);
    return name_matches(pattern, source->text);
}

/* Spares the commonest files a run of the compiler. */
static bool needs_adapter(const LockSource *source)
{
    return source->language != LANGUAGE_C || source->with->len > 0 ||
           !defines_in_id_form(source, ROLE_LOCK) || !defines_in_id_form(source, ROLE_UNLOCK) ||
           name_matches("(?m)^inline\\s|\\b(try_?lock|read_lock|lock_shared)\\s*\\(", source->text);
}

/* A file that does not compile is reported when it is built. */
static void list_headers(const LockSource *unit, GPtrArray *files)
{
    g_autoptr(CompileJob) job = compile_job_new(".i");
    compile_job_flags(job, "-E", "-w", "-pthread", NULL);
    lock_source_add_to(unit, job, "", "");
    if (strstr(unit->text, "include") || unit->options->flags->len > 0)
        g_free(compile_job_run_listing(job, files, NULL));
}

static bool read_other_files(LockSource *source, GError **error)
{
    /* A .h file is C++ if it says so, or if the flags do. */
    if (is_header_file(source->file) &&
        name_matches("(?m-i)^(?:namespace\\s+\\w+\\s*\\{|class\\s+\\w+[^;]*\\{|template\\s*<)|#\\s*"
                     "include\\s*<(?:atomic|mutex|thread)>",
                     source->text) &&
        !strstr(source->text, "__cplusplus"))
        source->language = LANGUAGE_CXX;
    for (guint i = 0; i < source->options->flags->len; i++)
        if (is_header_file(source->file) &&
            name_matches("^-std=(c|gnu)\\+\\+", source->options->flags->pdata[i]))
            source->language = LANGUAGE_CXX;
    for (guint i = 0; i < source->options->with->len; i++) {
        LockSource *unit = read_unit(source->options->with->pdata[i], source->options, error);
        if (!unit)
            return false;
        if (is_header_file(source->file) && unit->language == LANGUAGE_CXX)
            source->language = LANGUAGE_CXX;
        g_ptr_array_add(source->with, unit);
        g_ptr_array_add(source->files, g_strdup(unit->file));
        list_headers(unit, source->files);
    }
    list_headers(source, source->files);
    return true;
}

LockSource *lock_source_open(const char *typed, const BuildOptions *options, const char *functions,
                             GError **error)
{
    g_autoptr(LockSource) source = read_unit(typed, options, error);
    if (!source || (source->file && !read_other_files(source, error)))
        return NULL;
    g_autofree char *threads = lock_source_field(source, "Threads");
    guint64 most = threads ? g_ascii_strtoull(threads, NULL, 10) : 0;
    source->max_threads = most > 0 ? (int)MIN(most, LOCK_THREAD_LIMIT) : LOCK_THREAD_LIMIT;
    if (source->file && (functions || needs_adapter(source)))
        return lock_form_adapt(source, functions, error) ? g_steal_pointer(&source) : NULL;
    for (LockRole role = 0; role < ROLE_COUNT; role++)
        if (role == ROLE_INIT || defines_in_id_form(source, role))
            source->entries[role] = ROLES[role].plain;
    return g_steal_pointer(&source);
}

LockSource *lock_source_load(const char *typed, GError **error)
{
    return lock_source_open(typed, NULL, NULL, error);
}

void lock_source_free(LockSource *source)
{
    if (!source)
        return;
    g_free(source->name);
    g_free(source->file);
    g_free(source->label);
    g_free(source->text);
    build_options_free(source->options);
    g_clear_pointer(&source->with, g_ptr_array_unref);
    g_clear_pointer(&source->files, g_ptr_array_unref);
    g_free(source->adapter);
    g_free(source);
}

char *lock_source_field(const LockSource *source, const char *key)
{
    const char *comment_end = strstr(source->text, "*/");
    g_autofree char *label = g_strconcat("* ", key, ":", NULL);
    const char *found = strstr(source->text, label);
    if (!comment_end || !found || found > comment_end)
        return NULL;
    const char *value = found + strlen(label);
    return g_strstrip(g_strndup(value, MIN(strcspn(value, "\n"), (size_t)(comment_end - value))));
}

bool lock_source_lists(const LockSource *source, const char *key, const char *word)
{
    g_autofree char *value = lock_source_field(source, key);
    g_auto(GStrv) words = g_strsplit_set(value ? value : "", " ,", -1);
    return g_strv_contains((const char *const *)words, word);
}

void lock_source_describe(const LockSource *source, json_t *record)
{
    g_autoptr(json_t) paths = json_array();
    for (guint i = 0; source->files && i < source->files->len; i++)
        json_array_append_new(paths, json_text(source->files->pdata[i]));
    if (json_array_size(paths) > 0)
        json_object_set(record, "sources", paths);
    if (source->adapter)
        record_set_text(record, "adapter",
                        strstr(source->adapter, ADAPTER_PROPER) + strlen(ADAPTER_PROPER));
}

bool lock_has_readers(const LockSource *source)
{
    return source->entries[ROLE_READ_LOCK] != NULL;
}

char *lock_source_prototypes(const LockSource *source)
{
    GString *text = g_string_new("#line 1 \"<the form of a lock file>\"\n");
    for (LockRole role = 0; role < ROLE_COUNT; role++)
        if (source->entries[role] && (role != ROLE_INIT || source->adapter))
            g_string_append_printf(
                text, "%s%s %s(int %s);\n", source->language == LANGUAGE_CXX ? "extern \"C\" " : "",
                ROLES[role].result, source->entries[role], ROLES[role].parameter);
    return g_string_free(text, FALSE);
}

void lock_source_add_to(const LockSource *source, CompileJob *job, const char *before,
                        const char *after)
{
    g_autofree char *opening = g_strconcat(before, "\n#define main fenceline_unused_main", NULL);
    g_autofree char *closing = g_strconcat(source->adapter ? source->adapter : "", after, NULL);
    compile_job_flags(job, LANGUAGES[source->language].standard, NULL);
    build_options_apply(source->options, job);
    if (source->file)
        compile_job_user_unit(job, source->language, source->label, source->text, opening, closing);
    else
        compile_job_unit(job, source->language, source->label, source->text, opening, closing);
}

bool lock_sources_contain(const GPtrArray *sources, const LockSource *source)
{
    for (guint i = 0; i < sources->len; i++)
        if (strcmp(((const LockSource *)sources->pdata[i])->label, source->label) == 0)
            return true;
    return false;
}
