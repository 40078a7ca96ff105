#include "litmus/load/sources.h"

#include "base/assets.h"
#include "base/files.h"
#include "base/strings.h"
#include "base/text.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    GArray *sources;
    GHashTable *seen;      /* of tests and lists, by full path */
    GPtrArray *open_lists; /* outermost first */
    char **builtins;
    char *folder;
    bool beside_locks;
} Finder;

static void source_clear(void *element)
{
    TestSource *source = element;
    g_free(source->path);
    g_free(source->builtin);
    g_free(source->text);
    g_clear_error(&source->error);
}

static void add_test(Finder *finder, const char *path, const char *builtin)
{
    char *identity = builtin ? g_strdup(builtin) : g_canonicalize_filename(path, finder->folder);
    if (!g_hash_table_add(finder->seen, identity))
        return;
    TestSource source = {g_strdup(path), g_strdup(builtin), NULL, NULL};
    g_array_append_val(finder->sources, source);
}

static bool add_builtin(Finder *finder, const char *typed)
{
    for (char **name = finder->builtins; *name; name++) {
        if (g_ascii_strcasecmp(*name, typed) == 0) {
            g_autofree char *asset = g_strconcat("litmus/", *name, ".litmus", NULL);
            add_test(finder, asset, *name);
            return true;
        }
    }
    return false;
}

static bool add_folder(Finder *finder, const char *folder, GError **error)
{
    g_autoptr(GPtrArray) paths = files_under(folder, ".litmus", error);
    if (paths == NULL)
        return false;
    for (guint i = 0; i < paths->len; i++)
        add_test(finder, paths->pdata[i], NULL);
    if (paths->len > 0)
        return true;
    g_autoptr(GPtrArray) locks = finder->beside_locks ? files_under(folder, ".c", NULL) : NULL;
    return (locks && locks->len > 0) ||
           fail(error, "%s holds no .litmus%s file", folder, finder->beside_locks ? " or .c" : "");
}

static bool add_path(Finder *finder, const char *path, GError **error);

static void add_failure(Finder *finder, GError *error)
{
    TestSource source = {.error = error};
    g_array_append_val(finder->sources, source);
}

/* An entry is relative to its list. */
static void add_entry(Finder *finder, const char *list, int line, const char *entry)
{
    g_autofree char *folder = g_path_get_dirname(list);
    bool as_is = g_path_is_absolute(entry) || strchr(list, '/') == NULL;
    g_autofree char *path = as_is ? g_strdup(entry) : g_build_filename(folder, entry, NULL);
    GError *error = NULL;
    bool is_plain_path = has_suffix(entry, ".litmus") && strchr(entry, '\\') == NULL;
    if (!is_plain_path && !g_file_test(path, G_FILE_TEST_EXISTS)) {
        if (add_builtin(finder, entry))
            return;
        g_strdelimit(path, "\\", '/'); /* as Windows writes paths */
    }
    if (!add_path(finder, path, &error)) {
        g_prefix_error(&error, "%s:%d: ", list, line);
        add_failure(finder, error);
    }
}

static char *unquoted(char *entry)
{
    size_t length = strlen(entry);
    if (length < 2 || entry[0] != '"' || entry[length - 1] != '"')
        return entry;
    entry[length - 1] = '\0';
    return entry + 1;
}

static bool add_list(Finder *finder, const char *list, GError **error)
{
    char real[PATH_MAX];
    const char *identity = realpath(list, real) ? real : list;
    if (strings_contain(finder->open_lists, identity))
        return fail(error, "the list %s includes itself", list);
    if (finder->open_lists->len == LIST_NESTING_LIMIT)
        return fail(error, "lists are nested deeper than the limit of %d", LIST_NESTING_LIMIT);
    if (!g_hash_table_add(finder->seen, g_strdup(identity)))
        return true;
    g_autofree char *text = text_read(list, error);
    if (text == NULL)
        return false;
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    int entries = 0;
    g_ptr_array_add(finder->open_lists, (void *)identity);
    for (int i = 0; lines[i]; i++) {
        const char *entry = unquoted(g_strstrip(lines[i]));
        if (*entry != '\0' && *entry != '#') {
            add_entry(finder, list, i + 1, entry);
            entries++;
        }
    }
    g_ptr_array_remove_index(finder->open_lists, finder->open_lists->len - 1);
    return entries > 0 || finder->open_lists->len > 0 || fail(error, "%s lists no test", list);
}

/* For a path that does not exist: " (did you mean ...?)", or "". */
static char *what_was_meant(const Finder *finder, const char *path)
{
    g_autofree char *test = g_strconcat(path, ".litmus", NULL);
    g_autofree char *source = g_strconcat(path, ".c", NULL);
    g_autofree char *lock = g_strconcat("locks/", source, NULL);

    if (g_file_test(test, G_FILE_TEST_EXISTS))
        return g_strdup_printf(" (did you mean '%s'?)", test);
    bool is_file = g_file_test(source, G_FILE_TEST_EXISTS);
    if (is_file || asset_text(lock) != NULL)
        return g_strdup_printf(" (did you mean 'fenceline lock %s'?)", is_file ? source : path);
    return strpbrk(path, "/.@") != NULL
               ? g_strdup("")
               : text_suggestion(path, (const char *const *)finder->builtins);
}

static bool add_path(Finder *finder, const char *path, GError **error)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    struct stat status;
    if (stat(path, &status) != 0) {
        int cause = errno;
        if (path[0] == '@' && g_file_test(path + 1, G_FILE_TEST_IS_REGULAR))
            return add_list(finder, path + 1, error);
        g_autofree char *suggestion = what_was_meant(finder, path);
        if (strpbrk(path, "/.@") != NULL)
            return fail(error, "%s: %s%s", path, g_strerror(cause), suggestion);
        return fail(error, "'%s' is neither a built-in test nor a file%s", path, suggestion);
    }
    if (S_ISDIR(status.st_mode))
        return add_folder(finder, path, error);
    if (name[0] == '@')
        return add_list(finder, path, error);
    if (S_ISREG(status.st_mode)) {
        add_test(finder, path, NULL);
        return true;
    }
    TestSource piped = {.text = text_read(path, error)};
    if (piped.text == NULL)
        return false;
    piped.path = g_strdup(path);
    g_array_append_val(finder->sources, piped);
    return true;
}

GArray *test_sources_find(const GPtrArray *operands, bool beside_locks)
{
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) open_lists = g_ptr_array_new();
    g_auto(GStrv) builtins = asset_names("litmus", ".litmus");
    g_autofree char *folder = g_get_current_dir();
    GArray *sources = g_array_new(FALSE, FALSE, sizeof(TestSource));
    g_array_set_clear_func(sources, source_clear);
    Finder finder = {sources, seen, open_lists, builtins, folder, beside_locks};
    for (char **name = builtins; operands == NULL && *name; name++)
        add_builtin(&finder, *name);
    for (guint i = 0; operands != NULL && i < operands->len; i++) {
        GError *error = NULL;
        const char *typed = operands->pdata[i];
        if (!add_builtin(&finder, typed) && !add_path(&finder, typed, &error))
            add_failure(&finder, error);
    }
    return sources;
}

char *test_source_read(const TestSource *source, GError **error)
{
    if (source->error != NULL) {
        g_propagate_error(error, g_error_copy(source->error));
        return NULL;
    }
    const char *known = source->builtin ? asset_text(source->path) : source->text;
    return known ? g_strdup(known) : text_read(source->path, error);
}
