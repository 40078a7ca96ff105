#include "litmus/run/export.h"

#include "base/assets.h"
#include "base/files.h"
#include "litmus/run/emit.h"
#include "litmus/run/export_table.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The assets under harness/ that begin so are the runner. */
static const char *const RUNNER_PATHS[] = {
    "litmus/run/portable/", "litmus/run/embedded/", "base/clock.h",     "base/random.h",
    "machine/arch.h",       "machine/memory.h",     "machine/pinning.h"};

static const char MAKEFILE[] = "harness/litmus/run/embedded/Makefile.in";

struct Export {
    ExportSettings settings;
    GPtrArray *tests;
    GString *table;
};

static void free_test(void *test)
{
    test_free(test);
}

Export *export_new(ExportSettings settings)
{
    Export export = {settings, g_ptr_array_new_with_free_func(free_test), g_string_new(NULL)};
    return g_memdup2(&export, sizeof export);
}

void export_free(Export *export)
{
    g_ptr_array_unref(export->tests);
    g_string_free(export->table, TRUE);
    g_free(export);
}

void export_add(Export *export, Test *test, const char *name)
{
    g_auto(Judge) judge = judge_new(test, judge_model(test, export->settings.architecture));
    append_exported_test(&judge, (int)export->tests->len, name, export->table);
    g_ptr_array_add(export->tests, test);
}

static char *table_source(const Export *export)
{
    const ExportSettings *settings = &export->settings;
    char seconds[G_ASCII_DTOSTR_BUF_SIZE] = "__builtin_inf()";
    if (isfinite(settings->seconds))
        g_ascii_formatd(seconds, sizeof seconds, "%g", settings->seconds);
    GString *source = g_string_new(NULL);
    g_string_printf(source,
                    "#include \"litmus/run/embedded/exported.h\"\n\n"
                    "const double DEFAULT_SECONDS = %s;\n"
                    "const uint64_t DEFAULT_ITERATIONS = %" PRIu64 "U;\n\n"
                    "static bool always(const uint64_t *row)\n{\n    return row != NULL;\n}\n\n"
                    "%sconst ExportedTest *const TESTS[] = {\n",
                    seconds, settings->iterations, export->table->str);
    for (guint i = 0; i < export->tests->len; i++)
        g_string_append_printf(source, "    &test%u,\n", i);
    return g_string_free(g_string_append(source, "    NULL,\n};\n"), FALSE);
}

static void add_threads(const Export *export, GHashTable *files)
{
    const char *architecture = export->settings.architecture;
    GString *source = g_string_new(NULL);
    GString *assembly = g_string_new(NULL);
    if (architecture != NULL)
        g_string_printf(source,
                        "#ifndef %s\n#error \"these tests are for %s: make CC=%s-linux-gnu-gcc\"\n"
                        "#endif\n",
                        strcmp(architecture, "riscv64") == 0   ? "__riscv"
                        : strcmp(architecture, "aarch64") == 0 ? "__aarch64__"
                                                               : "__x86_64__",
                        architecture, architecture);
    g_string_append(assembly, "\t.text\n");
    emit_tests((const Test *const *)export->tests->pdata, (int)export->tests->len, source,
               assembly);
    g_hash_table_insert(files, g_strdup("threads.c"), g_string_free(source, FALSE));
    g_hash_table_insert(files, g_strdup("instructions.s"), g_string_free(assembly, FALSE));
}

static bool is_runner_file(const char *path)
{
    for (size_t i = 0; i < G_N_ELEMENTS(RUNNER_PATHS) && g_str_has_prefix(path, "harness/"); i++)
        if (g_str_has_prefix(path + strlen("harness/"), RUNNER_PATHS[i]))
            return strcmp(path, MAKEFILE) != 0;
    return false;
}

static void add_runner(const Export *export, GHashTable *files)
{
    const char *architecture = export->settings.architecture;
    g_autoptr(GString) listed = g_string_new(NULL);
    for (const Asset *asset = ASSETS; asset->path; asset++) {
        if (!is_runner_file(asset->path))
            continue;
        char *path = g_strconcat("runner", strchr(asset->path, '/'), NULL);
        g_hash_table_insert(files, path, g_strdup(asset->text));
        if (has_suffix(path, ".c"))
            g_string_append_printf(listed, "\\\n\t%s ", path);
    }
    g_autofree char *compiler =
        architecture ? g_strconcat(architecture, "-linux-gnu-gcc", NULL) : g_strdup("gcc");
    g_autofree char *flags = g_strjoinv(" ", (char **)C_THREAD_FLAGS);
    GString *makefile = g_string_new(asset_text(MAKEFILE));
    g_string_replace(makefile, "@COMPILER@", compiler, 0);
    g_string_replace(makefile, "@JUDGE@", export->settings.judging_command, 0);
    g_string_replace(makefile, "@THREAD_CFLAGS@", flags, 0);
    g_string_replace(makefile, "@RUNNER@", g_strchomp(listed->str), 0);
    g_hash_table_insert(files, g_strdup("Makefile"), g_string_free(makefile, FALSE));
}

static bool holds_an_export(const char *folder)
{
    const char *mark = asset_text(MAKEFILE);
    g_autofree char *path = g_build_filename(folder, "Makefile", NULL);
    g_autofree char *text = NULL;
    return g_file_get_contents(path, &text, NULL, NULL) &&
           strncmp(text, mark, strcspn(mark, "\n")) == 0;
}

static bool is_free(const char *folder, const char *name, GError **error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    return !g_file_test(path, G_FILE_TEST_EXISTS) ||
           fail(error, "%s was not written by `export`; give --out another folder", path);
}

static bool save(const char *folder, const char *name, const char *text, GError **error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *parent = g_path_get_dirname(path);
    if (g_mkdir_with_parents(parent, 0777) != 0)
        return fail(error, "%s: %s", parent, g_strerror(errno));
    return g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0666, error);
}

bool export_write(const Export *export, const char *folder, GError **error)
{
    g_autoptr(GHashTable) files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_hash_table_insert(files, g_strdup("tests.c"), table_source(export));
    add_threads(export, files);
    add_runner(export, files);
    g_autofree char **names = (char **)g_hash_table_get_keys_as_array(files, NULL);
    bool is_ours = holds_an_export(folder);
    for (char **name = names; *name && !is_ours; name++)
        if (!is_free(folder, *name, error) || !is_free(folder, "run", error))
            return false;
    for (char **name = names; *name; name++)
        if (!save(folder, *name, g_hash_table_lookup(files, *name), error))
            return false;
    return true;
}
