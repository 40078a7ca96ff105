#include "compile/cache.h"

#include "base/assets.h"
#include "base/files.h"

#include <errno.h>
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

/* A run that is killed while it compiles leaves its scratch folder behind. */
static void remove_abandoned(const char *parent)
{
    enum { ABANDONED_AFTER_SECONDS = 24 * 3600 };
    g_autoptr(GDir) entries = g_dir_open(parent, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(parent, name, NULL);
        struct stat status;
        if (lstat(path, &status) == 0 && time(NULL) - status.st_mtime > ABANDONED_AFTER_SECONDS)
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

/* Each file appears whole or not at all, so two runs may do this at once. */
static bool unpack_asset(const Asset *asset, const char *path, GError **error)
{
    g_autofree char *parent = g_path_get_dirname(path);
    if (g_mkdir_with_parents(parent, S_IRWXU) != 0)
        return fail(error, "%s: %s", parent, g_strerror(errno));
    return g_file_set_contents_full(
        path, asset->text, -1, G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING,
        S_IRUSR | S_IWUSR, error);
}

char *cache_assets(const char *cache, GError **error)
{
    g_autofree char *folder = g_strdup_printf("%s/assets-%s", cache, ASSETS_DIGEST);
    /* Every file is looked for, since cleaners of caches remove old files and leave folders. */
    for (const Asset *asset = ASSETS; asset->path; asset++) {
        g_autofree char *path = g_build_filename(folder, asset->path, NULL);
        if (!g_file_test(path, G_FILE_TEST_EXISTS) && !unpack_asset(asset, path, error))
            return NULL;
    }
    return g_steal_pointer(&folder);
}
