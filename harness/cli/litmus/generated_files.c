#include "cli/litmus/generated_files.h"

#include "base/units.h"
#include "litmus/generate/naming.h"
#include "litmus/generate/test_text.h"
#include "reports/litmus/common.h"

#include <errno.h>
#include <string.h>

GeneratedFiles generated_begin(Session *session, const char *folder)
{
    return (GeneratedFiles){session, folder,
                            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                            g_string_new("# " GENERATOR_LINE "\n"), 0};
}

void generated_clear(GeneratedFiles *files)
{
    g_hash_table_unref(files->uses);
    g_string_free(files->list, TRUE);
}

bool generated_is_possible(const Cycle *cycle)
{
    g_autofree char *text = cycle_test_text(cycle, "cycle", NULL);
    return text != NULL;
}

static bool save(const char *folder, const char *name, const char *text, GError **error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *old = NULL;
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return fail(error, "--out %s: %s", folder, g_strerror(errno));
    if (g_file_get_contents(path, &old, NULL, NULL) && strstr(old, GENERATOR_LINE "\n") == NULL)
        return fail(error, "%s was not written by `generate`; give --out another folder", path);
    return g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0666, error);
}

/* The usual names leave out some directions, so a few cycles share one; later ones are numbered. */
static char *unused_name(GeneratedFiles *files, const Cycle *cycle)
{
    char *name = cycle_name(cycle);
    guint uses = GPOINTER_TO_UINT(g_hash_table_lookup(files->uses, name));
    char *unused = uses > 0 ? g_strdup_printf("%s%03u", name, uses) : g_strdup(name);
    g_hash_table_insert(files->uses, name, GUINT_TO_POINTER(uses + 1));
    return unused;
}

bool generated_add(GeneratedFiles *files, const Cycle *cycle, const char *name, json_t *facts,
                   GError **error)
{
    if (name &&
        !g_regex_match_simple("^\\w[\\w.+-]*$", name, G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0))
        return fail(error, "--name may have only letters, digits and . + - _");
    g_autofree char *chosen = name ? g_strdup(name) : unused_name(files, cycle);
    g_autofree char *text = cycle_test_text(cycle, chosen, error);
    g_autofree char *file = g_strconcat(chosen, ".litmus", NULL);
    if (text == NULL || (files->folder && !save(files->folder, file, text, error)))
        return false;
    g_string_append_printf(files->list, "%s\n", file);
    files->count++;
    if (session_prints(files->session)) {
        fputs(files->folder ? "" : text, stdout);
        return true;
    }
    json_t *record = record_new("generate", chosen, NULL);
    g_autofree char *edges = cycle_spell(cycle);
    g_autofree char *path = files->folder ? g_build_filename(files->folder, file, NULL) : NULL;
    record_set_text(record, "architecture", cycle->target->name);
    record_set_text(record, "cycle", edges);
    record_set_text(record, "path", path);
    record_set_text(record, "text", text);
    if (facts != NULL)
        json_object_update(record, facts);
    return session_emit(files->session, NULL, record, error);
}

bool generated_finish(GeneratedFiles *files, bool listed, GError **error)
{
    if (files->folder == NULL)
        return true;
    if (listed && !save(files->folder, "@all", files->list->str, error))
        return false;
    const char *only = g_strchomp(strchr(files->list->str, '\n') + 1);
    if (session_prints(files->session))
        print_line(stdout, TONE_PLAIN, "Wrote %s%s to %s.",
                   files->count == 1 ? only : format_count(files->count).text,
                   files->count == 1 ? "" : " tests", files->folder);
    return true;
}
