#include "cli/options/source_flags.h"

#include "base/strings.h"
#include "base/text.h"

static const Flag FLAGS[] = {SOURCE_FLAGS, FUNCTIONS_FLAG};

static bool add_folder(BuildOptions *options, const char *folder, GError **error)
{
    if (!g_file_test(folder, G_FILE_TEST_IS_DIR))
        return fail(error, "-I %s: there is no such folder", folder);
    g_ptr_array_add(options->flags, g_strconcat("-I", folder, NULL));
    return true;
}

static bool add_macro(BuildOptions *options, const char *definition, GError **error)
{
    if (!g_regex_match_simple("^[A-Za-z_]\\w*(\\([^)]*\\))?(=|$)", definition, G_REGEX_RAW, 0))
        return fail(error, "-D %s: expected NAME or NAME=VALUE", definition);
    g_ptr_array_add(options->flags, g_strconcat("-D", definition, NULL));
    return true;
}

static bool add_words(BuildOptions *options, const char *text, GError **error)
{
    g_auto(GStrv) words = NULL;
    if (!g_shell_parse_argv(text, NULL, &words, error))
        return args_blame("cflags", error);
    for (char **word = words; *word; word++)
        g_ptr_array_add(options->flags, g_strdup(*word));
    return true;
}

static bool add_file(BuildOptions *options, const char *path, GError **error)
{
    if (!is_source_file(path))
        return fail(error, "--with %s: expected a C or C++ source file", path);
    g_autofree char *text = text_read(path, error);
    if (!text)
        return args_blame("with", error);
    strings_add_once(options->with, path);
    return true;
}

BuildOptions *source_flags_read(const Args *args, GError **error)
{
    static const struct {
        const char *flag;
        bool (*add)(BuildOptions *options, const char *value, GError **error);
    } READERS[] = {{"I", add_folder}, {"D", add_macro}, {"cflags", add_words}, {"with", add_file}};
    g_autoptr(BuildOptions) options = build_options_new();
    for (size_t i = 0; i < G_N_ELEMENTS(READERS); i++) {
        g_auto(GStrv) values = args_values(args, READERS[i].flag);
        for (char **value = values; *value; value++)
            if (!READERS[i].add(options, *value, error))
                return NULL;
    }
    return g_steal_pointer(&options);
}

void source_flags_record(const Args *args, json_t *record)
{
    g_autoptr(json_t) build = json_object();
    for (size_t i = 0; i < G_N_ELEMENTS(FLAGS); i++)
        if (args_given(args, FLAGS[i].name))
            record_set_text(build, FLAGS[i].name, args_text(args, FLAGS[i].name));
    if (json_object_size(build) > 0)
        json_object_set(record, "build", build);
}
