/* The half of sources.h that changes files. */
#include "advice/sources.h"

#include "base/files.h"
#include "base/text.h"
#include "compile/cache.h"

enum { DIFF_CONTEXT = 1 };

static void splice_clear(void *splice)
{
    g_free(((Splice *)splice)->text);
}

GArray *splices_new(void)
{
    GArray *splices = g_array_new(FALSE, FALSE, sizeof(Splice));
    g_array_set_clear_func(splices, splice_clear);
    return splices;
}

void splices_add(GArray *splices, guint file, size_t offset, size_t length, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    Splice splice = {file, offset, length, g_strdup_vprintf(format, values)};
    va_end(values);
    g_array_append_val(splices, splice);
}

static int by_offset(const void *left, const void *right)
{
    const Splice *a = left;
    const Splice *b = right;
    if (a->offset != b->offset)
        return a->offset < b->offset ? -1 : 1;
    return (a->length > 0) - (b->length > 0);
}

/* With `names`, each #include of another of the sources is given that file's new name. */
static char *spliced(const Sources *sources, guint index, const GArray *splices, char *const *names)
{
    const SourceFile *file = sources_file(sources, index);
    g_autoptr(GArray) own = splices_new();
    for (guint i = 0; i < splices->len; i++) {
        const Splice *splice = &g_array_index(splices, Splice, i);
        if (splice->file == index)
            splices_add(own, index, splice->offset, splice->length, "%s", splice->text);
    }
    for (guint i = 0; names && i < file->inclusions->len; i++) {
        const Inclusion *inclusion = &g_array_index(file->inclusions, Inclusion, i);
        if (inclusion->file >= sources->unit_count)
            splices_add(own, index, inclusion->offset, inclusion->length, "\"%s\"",
                        names[inclusion->file]);
    }
    g_array_sort(own, by_offset);
    GString *text = g_string_new(NULL);
    size_t copied = 0;
    for (guint i = 0; i < own->len; i++) {
        const Splice *splice = &g_array_index(own, Splice, i);
        if (splice->offset > copied)
            g_string_append_len(text, file->text + copied, (gssize)(splice->offset - copied));
        g_string_append(text, splice->text);
        copied = MAX(copied, splice->offset + splice->length);
    }
    return g_string_free(g_string_append(text, file->text + copied), FALSE);
}

static char *sources_spliced(const Sources *sources, guint file, const GArray *splices)
{
    return spliced(sources, file, splices, NULL);
}

/* `prefix` and each file's base name, with a number between them where two would clash. */
static GStrv new_names(const Sources *sources, const char *prefix)
{
    GStrv names = g_new0(char *, sources->files->len + 1);
    for (guint i = 0; i < sources->files->len; i++) {
        g_autofree char *base = g_path_get_basename(sources_file(sources, i)->path);
        g_autofree char *name = g_strconcat(prefix, g_strdelimit(base, "\"\\\n", '_'), NULL);
        names[i] = g_strv_contains((const char *const *)names, name)
                       ? g_strdup_printf("%s%u-%s", prefix, i, base)
                       : g_steal_pointer(&name);
    }
    return names;
}

static char *drafted(const Sources *sources, guint file, const GArray *splices, char *const *names,
                     const char *prelude)
{
    g_autofree char *text = spliced(sources, file, splices, names);
    g_autofree char *path = text_c_literal(sources_file(sources, file)->path);
    return g_strdup_printf("%s\n#line 1 %s\n%s", file < sources->unit_count ? prelude : "", path,
                           text);
}

Draft *draft_new(const Sources *sources, const GArray *splices, const char *prelude, GError **error)
{
    g_autoptr(Draft) draft = g_new0(Draft, 1);
    draft->with = g_ptr_array_new_with_free_func(g_free);
    if (sources->files->len > 1) {
        g_autofree char *cache = cache_folder(error);
        if (!cache || !(draft->folder = cache_scratch(cache, error)))
            return NULL;
    }
    g_autofree char *prefix = g_strconcat(draft->folder ? draft->folder : "", "/", NULL);
    g_auto(GStrv) names = new_names(sources, prefix);
    draft->text = drafted(sources, 0, splices, names, prelude);
    for (guint i = 1; i < sources->files->len; i++) {
        g_autofree char *text = drafted(sources, i, splices, names, prelude);
        if (!cache_write(names[i], text, strlen(text), error))
            return NULL;
        if (i < sources->unit_count)
            g_ptr_array_add(draft->with, g_strdup(names[i]));
    }
    return g_steal_pointer(&draft);
}

void draft_free(Draft *draft)
{
    if (draft->folder)
        remove_tree(draft->folder);
    g_free(draft->folder);
    g_free(draft->text);
    g_ptr_array_unref(draft->with);
    g_free(draft);
}

static bool changes(const Sources *sources, guint file, const GArray *splices)
{
    g_autofree char *text = sources_spliced(sources, file, splices);
    return strcmp(text, sources_file(sources, file)->text) != 0;
}

bool sources_save(const Sources *sources, const GArray *splices, const char *path, json_t *written,
                  GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *stem = g_path_get_basename(path);
    stem[strcspn(stem, ".\"\\\n")] = '\0';
    g_autofree char *prefix = g_strconcat(stem, "-", NULL);
    g_auto(GStrv) names = new_names(sources, prefix);
    bool others = false;
    for (guint i = 1; i < sources->files->len; i++)
        others |= changes(sources, i, splices);
    for (guint i = 0; i < (others ? sources->files->len : 1); i++) {
        g_autofree char *text = spliced(sources, i, splices, others ? names : NULL);
        g_autofree char *target =
            i == 0 ? g_strdup(path) : g_build_filename(folder, names[i], NULL);
        if (i > 0 && sources_find(sources, target) >= 0)
            return fail(error, "%s would replace one of the subject's own files", target);
        if (!g_file_set_contents(target, text, -1, error))
            return false;
        json_array_append_new(written, json_text(target));
    }
    return true;
}

static bool differs_near(char *const *old, char *const *new, guint count, guint line)
{
    for (guint i = line > DIFF_CONTEXT ? line - DIFF_CONTEXT : 0;
         i <= line + DIFF_CONTEXT && i < count; i++)
        if (strcmp(old[i], new[i]) != 0)
            return true;
    return false;
}

static void append_lines(GString *diff, char *const *old, char *const *new, guint first, guint end)
{
    for (guint changed = first; first < end; first = ++changed) {
        for (; changed < end && strcmp(old[changed], new[changed]) != 0; changed++)
            g_string_append_printf(diff, "-%s\n", old[changed]);
        for (guint i = first; i < changed; i++)
            g_string_append_printf(diff, "+%s\n", new[i]);
        if (changed < end)
            g_string_append_printf(diff, " %s\n", old[changed]);
    }
}

static void append_hunks(GString *diff, char *const *old, char *const *new, guint count)
{
    for (guint first = 0, end = 0; first < count; first = end + 1) {
        for (end = first; end < count && differs_near(old, new, count, end);)
            end++;
        if (end > first)
            g_string_append_printf(diff, "@@ -%u,%u +%u,%u @@\n", first + 1, end - first, first + 1,
                                   end - first);
        append_lines(diff, old, new, first, end);
    }
}

char *sources_diff(const Sources *sources, const GArray *splices)
{
    GString *diff = g_string_new(NULL);
    for (guint i = 0; i < sources->files->len; i++) {
        const SourceFile *file = sources_file(sources, i);
        g_autofree char *text = sources_spliced(sources, i, splices);
        g_auto(GStrv) old = g_strsplit(file->text, "\n", -1);
        g_auto(GStrv) new = g_strsplit(text, "\n", -1);
        if (strcmp(text, file->text) == 0)
            continue;
        g_assert(g_strv_length(old) == g_strv_length(new));
        g_string_append_printf(diff, "--- %s\n+++ %s\n", file->path, file->path);
        append_hunks(diff, old, new, g_strv_length(old) - 1);
    }
    return g_string_free(diff, FALSE);
}
