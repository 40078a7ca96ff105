#include "base/files.h"

#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool has_suffix(const char *path, const char *suffix)
{
    size_t length = strlen(path);
    size_t tail = strlen(suffix);
    return length >= tail && g_ascii_strcasecmp(path + length - tail, suffix) == 0;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(DIR, closedir)

static bool collect(const char *folder, const char *suffix, GHashTable *visited, GPtrArray *paths,
                    GError **error)
{
    struct stat status;
    if (stat(folder, &status) != 0)
        return fail(error, "%s: %s", folder, g_strerror(errno));
    char *identity = g_strdup_printf("%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    if (!g_hash_table_add(visited, identity))
        return true;
    g_autoptr(DIR) entries = opendir(folder);
    if (!entries)
        return fail(error, "%s: %s", folder, g_strerror(errno));
    for (const struct dirent *entry; (entry = readdir(entries));) {
        if (entry->d_name[0] == '.')
            continue;
        g_autofree char *path = g_build_filename(folder, entry->d_name, NULL);
        if (entry->d_type != DT_REG && g_file_test(path, G_FILE_TEST_IS_DIR)) {
            if (!collect(path, suffix, visited, paths, error))
                return false;
        } else if (has_suffix(entry->d_name, suffix)) {
            g_ptr_array_add(paths, g_steal_pointer(&path));
        }
    }
    return true;
}

GPtrArray *files_under(const char *folder, const char *suffix, GError **error)
{
    g_autoptr(GHashTable) visited = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    if (!collect(folder, suffix, visited, paths, error))
        return NULL;
    g_ptr_array_sort(paths, compare_strings);
    return g_steal_pointer(&paths);
}

bool write_all(int descriptor, const char *bytes, size_t size)
{
    while (size > 0) {
        ssize_t written = write(descriptor, bytes, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written < 0)
            return false;
        bytes += written;
        size -= (size_t)written;
    }
    return true;
}

static int remove_entry(const char *path, G_GNUC_UNUSED const struct stat *status,
                        G_GNUC_UNUSED int type, G_GNUC_UNUSED struct FTW *walk)
{
    remove(path);
    return 0;
}

void remove_tree(const char *folder)
{
    enum { OPEN_FOLDERS = 8 };
    nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}
