#include "base/assets.h"

#include "base/text.h"

#include <string.h>

const char *asset_text(const char *path)
{
    for (const Asset *asset = ASSETS; asset->path; asset++)
        if (strcmp(asset->path, path) == 0)
            return asset->text;
    return NULL;
}

char **asset_names(const char *folder, const char *suffix)
{
    g_autofree char *prefix = g_strconcat(folder, "/", NULL);
    GPtrArray *names = g_ptr_array_new();
    for (const Asset *asset = ASSETS; asset->path; asset++) {
        if (!g_str_has_prefix(asset->path, prefix) || !g_str_has_suffix(asset->path, suffix))
            continue;
        const char *stem = asset->path + strlen(prefix);
        g_ptr_array_add(names, g_strndup(stem, strlen(stem) - strlen(suffix)));
    }
    /* Sorting the stems, not the paths, puts "dekker" before "dekker-flag-first". */
    g_ptr_array_sort(names, compare_strings);
    g_ptr_array_add(names, NULL);
    return (char **)g_ptr_array_free(names, FALSE);
}
