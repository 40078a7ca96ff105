#include "records/sources.h"

#include "base/strings.h"
#include "base/text.h"

#include <errno.h>
#include <sys/stat.h>

enum { LARGEST_KEPT = 16 << 20 };

typedef struct {
    char *bytes;
    gsize size;
    char *hash;
    bool copied;
} SourceFile;

struct SourceFiles {
    GHashTable *by_path;
};

static void source_file_free(void *element)
{
    SourceFile *file = element;
    g_free(file->bytes);
    g_free(file->hash);
    g_free(file);
}

SourceFiles *source_files_new(void)
{
    SourceFiles *files = g_new(SourceFiles, 1);
    files->by_path = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, source_file_free);
    return files;
}

void source_files_free(SourceFiles *files)
{
    g_hash_table_unref(files->by_path);
    g_free(files);
}

static SourceFile *file_at(SourceFiles *files, const char *path)
{
    SourceFile *known = g_hash_table_lookup(files->by_path, path);
    SourceFile file = {0};
    struct stat status;
    if (known || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size > LARGEST_KEPT || !g_file_get_contents(path, &file.bytes, &file.size, NULL))
        return known;
    file.hash = g_compute_checksum_for_data(G_CHECKSUM_SHA256, (guchar *)file.bytes, file.size);
    known = g_memdup2(&file, sizeof file);
    g_hash_table_insert(files->by_path, g_strdup(path), known);
    return known;
}

void source_files_note(SourceFiles *files, const char *path)
{
    file_at(files, path);
}

static bool keep_copy(SourceFile *file, const char *path, const char *folder, GError **error)
{
    if (!folder || file->copied)
        return true;
    g_autofree char *name = g_path_get_basename(path);
    g_autofree char *home =
        g_strdup_printf("%s/sources/%.*s", folder, SHORT_HASH_LENGTH, file->hash);
    g_autofree char *copy = g_build_filename(home, name, NULL);
    if (g_mkdir_with_parents(home, ACCESSPERMS) != 0)
        return fail(error, "%s: %s", home, g_strerror(errno));
    file->copied = true;
    return g_file_set_contents_full(copy, file->bytes, (gssize)file->size, G_FILE_SET_CONTENTS_NONE,
                                    DEFFILEMODE, error);
}

/* Commands come upon a subject's files in different orders, and must give it one hash. */
static GPtrArray *sorted_paths(const json_t *listed)
{
    GPtrArray *paths = g_ptr_array_new();
    for (size_t i = 0; i < json_array_size(listed); i++)
        if (json_is_string(json_array_get(listed, i)))
            g_ptr_array_add(paths, (void *)json_string_value(json_array_get(listed, i)));
    g_ptr_array_sort(paths, compare_strings);
    return paths;
}

bool source_files_stamp(SourceFiles *files, json_t *record, const char *folder, GError **error)
{
    const char *path = record_text(record, "file");
    const json_t *listed = json_object_get(record, "sources");
    SourceFile *main_file = *path ? file_at(files, path) : NULL;
    if (!json_is_array(listed)) {
        if (main_file)
            record_set_text(record, "source_hash", main_file->hash);
        return !main_file || keep_copy(main_file, path, folder, error);
    }
    g_autoptr(json_t) hashes = json_object();
    g_autoptr(GChecksum) whole = g_checksum_new(G_CHECKSUM_SHA256);
    g_autoptr(GPtrArray) paths = sorted_paths(listed);
    g_ptr_array_insert(paths, 0, (void *)path);
    for (guint i = 0; i < paths->len; i++) {
        const char *each = paths->pdata[i];
        SourceFile *file = *each ? file_at(files, each) : NULL;
        if (!file || json_object_get(hashes, each) ||
            (i > 0 && main_file && g_str_equal(file->hash, main_file->hash)))
            continue;
        record_set_text(hashes, each, file->hash);
        g_checksum_update(whole, (guchar *)file->bytes, (gssize)file->size);
        if (!keep_copy(file, each, folder, error))
            return false;
    }
    json_object_del(record, "sources");
    if (json_object_size(hashes) > 0)
        record_set_text(record, "source_hash", g_checksum_get_string(whole));
    if (json_object_size(hashes) > (main_file ? 1 : 0))
        json_object_set(record, "sources", hashes);
    return true;
}

static bool differs(SourceFiles *files, const char *path, const char *hash)
{
    const SourceFile *file = hash && *hash ? file_at(files, path) : NULL;
    return file && !g_str_equal(file->hash, hash);
}

const char *source_files_changed(SourceFiles *files, const json_t *record)
{
    json_t *sources = json_object_get(record, "sources");
    const char *path = record_text(record, "file");
    if (!json_is_object(sources))
        return differs(files, path, record_text(record, "source_hash")) ? path : NULL;
    json_t *hash = NULL;
    json_object_foreach (sources, path, hash)
        if (differs(files, path, json_string_value(hash)))
            return path;
    return NULL;
}

/* Headers are known only to a record whose build got that far, so kinds are held apart. */
static char *version_key(const json_t *record)
{
    bool headers = json_object_get(record, "sources") != NULL;
    return g_strdup_printf("%s\n%s\n%d", record_text(record, "file"), record_text(record, "kind"),
                           headers);
}

static const char *own_hash(const json_t *record)
{
    const json_t *sources = json_object_get(record, "sources");
    return sources ? record_text(sources, record_text(record, "file"))
                   : record_text(record, "source_hash");
}

static bool conflicts(GHashTable *hashes, char *key, const char *hash)
{
    const char *known = g_hash_table_lookup(hashes, key);
    g_hash_table_insert(hashes, key, (void *)hash);
    return known && !g_str_equal(known, hash);
}

GPtrArray *records_separate_versions(json_t *records)
{
    GPtrArray *changed = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) hashes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    size_t index = 0;
    json_t *record = NULL;
    json_array_foreach (records, index, record) {
        const char *file = record_text(record, "file");
        const char *hash = record_text(record, "source_hash");
        if (*file && *hash && !strings_contain(changed, file) &&
            (conflicts(hashes, g_strdup(file), own_hash(record)) ||
             conflicts(hashes, version_key(record), hash)))
            g_ptr_array_add(changed, g_strdup(file));
    }
    json_array_foreach (records, index, record) {
        const char *file = record_text(record, "file");
        const char *hash = record_text(record, "source_hash");
        if (!*hash || !strings_contain(changed, file))
            continue;
        g_autofree char *version = g_strdup_printf("%s@%.*s", file, SHORT_HASH_LENGTH, hash);
        record_set_text(record, "file", version);
    }
    return changed;
}
