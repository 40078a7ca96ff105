#include "compile/cache.h"

#include "base/assets.h"
#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

static bool make_private(const char *folder)
{
    struct stat status;
    if (g_mkdir_with_parents(folder, S_IRWXU) != 0 || lstat(folder, &status) != 0)
        return false;
    if (!S_ISDIR(status.st_mode) || status.st_uid != geteuid())
        return false;
    /* Once others could write here, nothing in it can be trusted, so closing it is not enough. */
    if (status.st_mode & (S_IWGRP | S_IWOTH))
        return false;
    return (status.st_mode & ACCESSPERMS) == S_IRWXU || chmod(folder, S_IRWXU) == 0;
}

/* What is built here gets loaded, which a file system mounted noexec refuses. */
static bool is_usable(const char *folder)
{
    struct statvfs mount;
    return make_private(folder) && statvfs(folder, &mount) == 0 &&
           !(mount.f_flag & (ST_NOEXEC | ST_RDONLY));
}

char *cache_folder(GError **error)
{
    g_autofree char *usual = g_build_filename(g_get_user_cache_dir(), "fenceline", NULL);
    if (is_usable(usual))
        return g_canonicalize_filename(usual, NULL);
    g_autofree char *spare = g_strdup_printf("%s/fenceline-%u", g_get_tmp_dir(), geteuid());
    if (is_usable(spare))
        return g_canonicalize_filename(spare, NULL);
    fail(error,
         "neither %s nor %s is a folder that only you can write to and that can hold programs; set "
         "XDG_CACHE_HOME",
         usual, spare);
    return NULL;
}

static bool is_abandoned(const struct stat *status)
{
    enum { ABANDONED_AFTER_SECONDS = 24 * 3600 };
    return time(NULL) - status->st_mtime > ABANDONED_AFTER_SECONDS;
}

/* A run that is killed while it compiles leaves its scratch folder behind. */
static void remove_abandoned(const char *parent)
{
    g_autoptr(GDir) entries = g_dir_open(parent, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(parent, name, NULL);
        struct stat status;
        if (lstat(path, &status) == 0 && is_abandoned(&status))
            remove_tree(path);
    }
}

char *cache_scratch(const char *cache, GError **error)
{
    g_autofree char *parent = g_build_filename(cache, "scratch", NULL);
    g_autofree char *folder = g_build_filename(parent, "XXXXXX", NULL);
    if (g_mkdir_with_parents(parent, S_IRWXU) != 0 || !g_mkdtemp(folder)) {
        fail(error, "%s: %s", parent, g_strerror(errno));
        return NULL;
    }
    remove_abandoned(parent);
    return g_steal_pointer(&folder);
}

bool cache_write(const char *path, const char *bytes, size_t size, GError **error)
{
    g_autofree char *parent = g_path_get_dirname(path);
    g_autofree char *partial = g_strconcat(path, ".XXXXXX", NULL);
    int file = g_mkdir_with_parents(parent, S_IRWXU) == 0 ? g_mkstemp(partial) : -1;
    if (file < 0)
        return fail(error, "%s: %s", parent, g_strerror(errno));
    bool written = write_all(file, bytes, size);
    if (close(file) == 0 && written && rename(partial, path) == 0)
        return true;
    fail(error, "%s: %s", parent, g_strerror(errno));
    unlink(partial);
    return false;
}

char *cache_assets(const char *cache, GError **error)
{
    g_autofree char *folder = g_strdup_printf("%s/assets-%s", cache, ASSETS_DIGEST);
    /* Every file is looked for, since cleaners of caches remove old files and leave folders. */
    for (const Asset *asset = ASSETS; asset->path; asset++) {
        g_autofree char *path = g_build_filename(folder, asset->path, NULL);
        if (!g_file_test(path, G_FILE_TEST_EXISTS) &&
            !cache_write(path, asset->text, strlen(asset->text), error))
            return NULL;
    }
    cache_touch(folder);
    return g_steal_pointer(&folder);
}

bool cache_touch(const char *path)
{
    return utimensat(AT_FDCWD, path, NULL, 0) == 0;
}

typedef struct {
    char *path;
    time_t used;
    gint64 bytes;
} CachedFile;

static int newest_first(const void *left, const void *right)
{
    time_t first = ((const CachedFile *)left)->used;
    time_t second = ((const CachedFile *)right)->used;
    return (first < second) - (first > second);
}

void cache_prune(const char *cache, gint64 bytes)
{
    enum { IN_USE_SECONDS = 600, BLOCK_BYTES = 512 };
    g_autoptr(GArray) files = g_array_new(FALSE, FALSE, sizeof(CachedFile));
    g_autoptr(GDir) entries = g_dir_open(cache, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(cache, name, NULL);
        struct stat status;
        if (lstat(path, &status) != 0)
            continue;
        if (S_ISREG(status.st_mode)) {
            CachedFile file = {g_steal_pointer(&path), status.st_mtime,
                               status.st_blocks * BLOCK_BYTES};
            g_array_append_val(files, file);
        } else if (g_str_has_prefix(name, "assets-") && is_abandoned(&status)) {
            remove_tree(path);
        }
    }
    g_array_sort(files, newest_first);
    for (guint i = 0; i < files->len; i++) {
        const CachedFile *file = &g_array_index(files, CachedFile, i);
        bytes -= file->bytes;
        if (bytes < 0 && time(NULL) - file->used > IN_USE_SECONDS)
            unlink(file->path);
        g_free(file->path);
    }
}

void cache_prune_if_due(const char *cache)
{
    enum { INTERVAL_SECONDS = 60 };
    g_autofree char *mark = g_build_filename(cache, "pruned", NULL);
    struct stat status;
    if (stat(mark, &status) == 0 && time(NULL) - status.st_mtime < INTERVAL_SECONDS)
        return;
    if (cache_write(mark, "", 0, NULL))
        cache_prune(cache, (gint64)CACHE_MEGABYTES << 20);
}
