#include "compile/options.h"

#include "base/files.h"
#include "base/text.h"

const LanguageSpelling LANGUAGES[LANGUAGE_COUNT] = {
    [LANGUAGE_C] = {"-std=gnu11", "fenceline-unit.c", "fenceline-unit.i", NULL},
    [LANGUAGE_CXX] = {"-std=gnu++17", "fenceline-unit.cpp", "fenceline-unit.ii", "-lstdc++"},
};

typedef struct {
    const char *suffix;
    Language language;
    bool header;
} Ending;

static const Ending ENDINGS[] = {
    {".c", LANGUAGE_C, false},    {".h", LANGUAGE_C, true},      {".cpp", LANGUAGE_CXX, false},
    {".cc", LANGUAGE_CXX, false}, {".cxx", LANGUAGE_CXX, false}, {".c++", LANGUAGE_CXX, false},
    {".hpp", LANGUAGE_CXX, true}, {".hh", LANGUAGE_CXX, true},   {".hxx", LANGUAGE_CXX, true},
};

static const Ending *ending_of(const char *path)
{
    for (size_t i = 0; i < G_N_ELEMENTS(ENDINGS); i++)
        if (has_suffix(path, ENDINGS[i].suffix))
            return &ENDINGS[i];
    return NULL;
}

Language language_of(const char *path)
{
    const Ending *ending = ending_of(path);
    return ending ? ending->language : LANGUAGE_C;
}

bool is_source_file(const char *path)
{
    const Ending *ending = ending_of(path);
    return ending && !ending->header;
}

bool is_header_file(const char *path)
{
    const Ending *ending = ending_of(path);
    return ending && ending->header;
}

BuildOptions *build_options_new(void)
{
    BuildOptions *options = g_new(BuildOptions, 1);
    options->flags = g_ptr_array_new_with_free_func(g_free);
    options->with = g_ptr_array_new_with_free_func(g_free);
    return options;
}

BuildOptions *build_options_copy(const BuildOptions *options)
{
    BuildOptions *copy = build_options_new();
    for (guint i = 0; options && i < options->flags->len; i++)
        g_ptr_array_add(copy->flags, g_strdup(options->flags->pdata[i]));
    for (guint i = 0; options && i < options->with->len; i++)
        g_ptr_array_add(copy->with, g_strdup(options->with->pdata[i]));
    return copy;
}

void build_options_free(BuildOptions *options)
{
    if (!options)
        return;
    g_ptr_array_unref(options->flags);
    g_ptr_array_unref(options->with);
    g_free(options);
}

void build_options_apply(const BuildOptions *options, CompileJob *job)
{
    for (guint i = 0; options && i < options->flags->len; i++)
        compile_job_flags(job, options->flags->pdata[i], NULL);
}

void compile_job_unit(CompileJob *job, Language language, const char *path, const char *text,
                      const char *before, const char *after)
{
    g_autofree char *name = text_c_literal(path);
    g_autofree char *unit = g_strdup_printf("%s\n#line 1 %s\n%s\n#line 1 \"<fenceline>\"\n%s\n",
                                            before, name, text, after);
    compile_job_source(job, LANGUAGES[language].source, unit);
}

void compile_job_user_unit(CompileJob *job, Language language, const char *path, const char *text,
                           const char *before, const char *after)
{
    g_autofree char *folder = g_path_get_dirname(path);
    /* A header compiled by itself would draw a warning for this. */
    g_autoptr(GRegex) once =
        g_regex_new("^#[ \\t]*pragma[ \\t]+once\\b", G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autofree char *plain = g_regex_replace_literal(once, text, -1, 0, "", 0, NULL);
    compile_job_flags(job, "-iquote", folder, NULL);
    compile_job_unit(job, language, path, plain, before, after);
}
