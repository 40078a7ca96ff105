#include "lock/load/source.h"

#include "base/assets.h"
#include "base/files.h"
#include "base/text.h"

#include <string.h>

static char *built_in_path(const char *typed)
{
    g_autofree char *name = g_ascii_strdown(typed, -1);
    return g_strdup_printf("locks/%s.c", name);
}

bool names_a_lock(const char *typed)
{
    g_autofree char *path = built_in_path(typed);
    return has_suffix(typed, ".c") || asset_text(path);
}

static bool load_text(LockSource *source, const char *typed, GError **error)
{
    if (has_suffix(typed, ".c")) {
        source->file = g_strdup(typed);
        source->label = g_strdup(typed);
        source->text = text_read(typed, error);
        return source->text != NULL;
    }
    source->label = built_in_path(typed);
    source->text = g_strdup(asset_text(source->label));
    if (source->text)
        return true;
    g_auto(GStrv) names = asset_names("locks", ".c");
    g_autofree char *suggestion = text_suggestion(typed, (const char *const *)names);
    return fail(error, "'%s' is neither a built-in lock nor a .c file%s", typed, suggestion);
}

char *lock_name_of(const char *path)
{
    char *name = g_path_get_basename(path);
    name[strlen(name) - strlen(".c")] = '\0';
    return name;
}

LockSource *lock_source_load(const char *typed, GError **error)
{
    g_autoptr(LockSource) source = g_new0(LockSource, 1);
    if (!load_text(source, typed, error))
        return NULL;
    source->name = lock_name_of(source->label);
    g_autofree char *threads = lock_source_field(source, "Threads");
    guint64 most = threads ? g_ascii_strtoull(threads, NULL, 10) : 0;
    source->max_threads = most > 0 ? (int)MIN(most, LOCK_THREAD_LIMIT) : LOCK_THREAD_LIMIT;
    return g_steal_pointer(&source);
}

void lock_source_free(LockSource *source)
{
    if (!source)
        return;
    g_free(source->name);
    g_free(source->file);
    g_free(source->label);
    g_free(source->text);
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

/* Whether the source includes a file in quotes, other than the project's own header. */
static bool includes_own_files(const LockSource *source, const char *folder)
{
    g_autofree char *neighbour = g_build_filename(folder, "lock.h", NULL);
    return g_file_test(neighbour, G_FILE_TEST_EXISTS) ||
           g_regex_match_simple("#\\s*include\\s*\"(?!lock\\.h\")", source->text, 0, 0);
}

void lock_source_add_to(const LockSource *source, CompileJob *job, const char *before,
                        const char *after)
{
    if (source->file) {
        g_autofree char *relative = g_path_get_dirname(source->file);
        g_autofree char *folder = g_canonicalize_filename(relative, NULL);
        if (includes_own_files(source, folder)) {
            compile_job_flags(job, "-iquote", folder, NULL);
        }
    }
    g_autofree char *label = text_c_literal(source->label);
    g_autofree char *unit = g_strdup_printf("%s\n#define main fenceline_unused_main\n#line 1 %s\n"
                                            "%s\n#line 1 \"<fenceline>\"\n%s\n",
                                            before, label, source->text, after);
    compile_job_source(job, "lock.c", unit);
}
