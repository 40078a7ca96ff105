#include "reports/format/files.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { STEM_LIMIT = 96 };

static const char SEAL[] = "# By this checksum fenceline tells an edited file, and keeps it: ";

bool file_save(const char *folder, const char *stem, const char *extension, const char *text,
               GError **error)
{
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return fail(error, "cannot create %s: %s", folder, g_strerror(errno));
    g_autofree char *path = g_strdup_printf("%s/%s.%s", folder, stem, extension);
    return g_file_set_contents(path, text, -1, error);
}

static char *seal_of(const char *text, size_t length)
{
    g_autofree char *sum = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, (gssize)length);
    return g_strdup_printf("%s%.8s\n", SEAL, sum);
}

static bool was_edited(const char *path)
{
    g_autofree char *text = NULL;
    if (!g_file_get_contents(path, &text, NULL, NULL))
        return false;
    const char *found = g_strrstr(text, SEAL);
    g_autofree char *seal = found ? seal_of(text, (size_t)(found - text)) : NULL;
    return !found || strcmp(found, seal) != 0;
}

static bool set_aside(const char *path, GString *notice, GError **error)
{
    for (int number = 1;; number++) {
        g_autofree char *kept = g_strdup_printf("%s.edited-%d", path, number);
        if (g_file_test(kept, G_FILE_TEST_EXISTS))
            continue;
        if (rename(path, kept) != 0)
            return fail(error, "cannot keep the edited %s: %s", path, g_strerror(errno));
        g_string_append_printf(notice, "%s%s was edited, and is kept as %s",
                               notice->len ? "\n" : "", path, kept);
        return true;
    }
}

bool file_save_editable(const char *folder, const char *stem, const char *extension,
                        const char *text, GString *notice, GError **error)
{
    g_autofree char *path = g_strdup_printf("%s/%s.%s", folder, stem, extension);
    g_autofree char *lines = g_strconcat(text, g_str_has_suffix(text, "\n") ? "" : "\n", NULL);
    g_autofree char *seal = seal_of(lines, strlen(lines));
    g_autofree char *sealed = g_strconcat(lines, seal, NULL);
    return (!was_edited(path) || set_aside(path, notice, error)) &&
           file_save(folder, stem, extension, sealed, error);
}

char *file_stem(const char *name)
{
    GString *stem = g_string_new(NULL);
    for (const char *at = name; *at && stem->len < STEM_LIMIT; at++) {
        if (g_ascii_isalnum(*at))
            g_string_append_c(stem, g_ascii_tolower(*at));
        else if (stem->len > 0 && !g_str_has_suffix(stem->str, "-"))
            g_string_append_c(stem, '-');
    }
    if (g_str_has_suffix(stem->str, "-"))
        g_string_truncate(stem, stem->len - 1);
    if (stem->len == 0)
        g_string_assign(stem, "unnamed");
    return g_string_free(stem, FALSE);
}
