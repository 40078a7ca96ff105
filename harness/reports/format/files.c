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

bool file_set_aside_unless_drawn(const char *folder, const char *output, const char *source,
                                 GString *notice, GError **error)
{
    g_autofree char *path = g_build_filename(folder, output, NULL);
    g_autofree char *origin = g_build_filename(folder, source, NULL);
    return !g_file_test(path, G_FILE_TEST_EXISTS) || g_file_test(origin, G_FILE_TEST_EXISTS) ||
           set_aside(path, notice, error);
}

static bool starts_like(const char *path, const char *pattern)
{
    char start[1024] = {0};
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool has_text = fread(start, 1, sizeof start - 1, file) > 0;
    fclose(file);
    return has_text && g_regex_match_simple(pattern, start, G_REGEX_RAW, 0);
}

static bool holds_tables_of_another(const char *folder)
{
    g_autofree char *tables = g_build_filename(folder, "tables", NULL);
    g_autofree char *page = g_build_filename(folder, "report.html", NULL);
    g_autofree char *run = g_build_filename(folder, "results.jsonl", NULL);
    g_autoptr(GDir) listing = g_dir_open(tables, 0, NULL);
    return listing && g_dir_read_name(listing) && !g_file_test(page, G_FILE_TEST_EXISTS) &&
           !g_file_test(run, G_FILE_TEST_EXISTS);
}

static bool is_in_the_way(const char *folder, const char *name, GError **error)
{
    return fail(error,
                "%s/%s was not written by Fenceline, and would be replaced; move it, or "
                "give --out another folder",
                folder, name);
}

bool folder_is_ours_to_write(const char *folder, GError **error)
{
    static const char OUR_CSV[] = "^(kind,name,|kind,format,|kind,machine,|kind\\n)";
    static const char *const MARKS[][2] = {
        {"results.csv", OUR_CSV},
        {"machine.csv", OUR_CSV},
        {"verdicts.csv", OUR_CSV},
        {"report.html", "<title>Fenceline report</title>"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(MARKS); i++) {
        g_autofree char *path = g_build_filename(folder, MARKS[i][0], NULL);
        if (g_file_test(path, G_FILE_TEST_EXISTS) && !starts_like(path, MARKS[i][1]))
            return is_in_the_way(folder, MARKS[i][0], error);
    }
    return !holds_tables_of_another(folder) || is_in_the_way(folder, "tables", error);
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
