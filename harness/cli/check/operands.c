#include "cli/check/operands.h"

#include "base/assets.h"
#include "base/files.h"
#include "base/strings.h"
#include "base/text.h"
#include "cli/scenario/proofs.h"
#include "program/load/source.h"

/* C or C++, even with ".txt" added, as in lock.c.txt. */
static bool is_submitted_source(const char *path)
{
    return !has_suffix(path, ".litmus") && /* spares a folder of tests a regex for each */
           g_regex_match_simple("(?i)\\.(c|cc|cpp|cxx|c\\+\\+)(\\.txt)?$", path, 0, 0);
}

GPtrArray *sources_under(const char *folder, GError **error)
{
    g_autoptr(GPtrArray) files = files_under(folder, "", error);
    for (guint i = files ? files->len : 0; i-- > 0;)
        if (!is_submitted_source(files->pdata[i]))
            g_ptr_array_remove_index(files, i);
    if (files && files->len == 0) {
        fail(error, "%s holds no C or C++ file", folder);
        return NULL;
    }
    return g_steal_pointer(&files);
}

static SubjectKind kind_of_source(const Args *args, const char *path)
{
    if (args_given(args, "program"))
        return SUBJECT_PROGRAM;
    return !args_given(args, "functions") && file_is_program(path, false) ? SUBJECT_PROGRAM
                                                                          : SUBJECT_LOCK;
}

static bool is_listed(char **names, const char *typed)
{
    while (*names != NULL && g_ascii_strcasecmp(*names, typed) != 0)
        names++;
    return *names != NULL;
}

static SubjectKind kind_of_name(const char *typed)
{
    g_auto(GStrv) tests = asset_names("litmus", ".litmus");
    g_auto(GStrv) locks = asset_names("locks", ".c");
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autofree char *with_ending = g_strconcat(typed, ".c", NULL);

    if (is_listed(locks, typed))
        return SUBJECT_LOCK;
    if (is_proof(typed))
        return SUBJECT_PROGRAM;
    if (is_listed(tests, typed) || g_file_test(typed, G_FILE_TEST_EXISTS))
        return SUBJECT_TEST;
    if (g_file_test(with_ending, G_FILE_TEST_EXISTS))
        return SUBJECT_LOCK;
    g_strv_builder_addv(builder, (const char **)locks);
    g_strv_builder_addv(builder, (const char **)tests);
    g_auto(GStrv) all = g_strv_builder_end(builder);
    const char *nearest = text_nearest(typed, (const char *const *)all);
    return nearest != NULL && is_listed(locks, nearest) ? SUBJECT_LOCK : SUBJECT_TEST;
}

SubjectKind operand_kind(const Args *args, const char *typed)
{
    if (has_suffix(typed, ".litmus"))
        return SUBJECT_TEST;
    if (g_file_test(typed, G_FILE_TEST_IS_DIR) ||
        !(is_submitted_source(typed) || is_header_file(typed)))
        return kind_of_name(typed);
    return kind_of_source(args, typed);
}

static void add_operand(Operands *operands, SubjectKind kind, const char *typed)
{
    /* Tests may be thousands, and their loader drops repeats itself. */
    if (kind == SUBJECT_TEST || !strings_contain(operands->of[kind], typed))
        g_ptr_array_add(operands->of[kind], g_strdup(typed));
}

static void add_folder(const Args *args, const char *folder, Operands *operands)
{
    g_autoptr(GPtrArray) files = files_under(folder, "", NULL);
    bool has_sources = false;
    bool has_tests = false;

    for (guint i = 0; files != NULL && i < files->len; i++) {
        const char *path = files->pdata[i];
        has_tests |= has_suffix(path, ".litmus");
        has_sources |= is_submitted_source(path);
        if (is_submitted_source(path))
            add_operand(operands, kind_of_source(args, path), path);
    }
    /* The tests' half says what is wrong with a folder that has nothing to check. */
    if (has_tests || !has_sources)
        add_operand(operands, SUBJECT_TEST, folder);
}

Operands operands_sorted(const Args *args)
{
    Operands operands;

    for (SubjectKind kind = 0; kind < SUBJECT_KIND_COUNT; kind++)
        operands.of[kind] = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < args->operands->len; i++) {
        const char *typed = args->operands->pdata[i];
        SubjectKind kind = operand_kind(args, typed);
        if (kind == SUBJECT_TEST && g_file_test(typed, G_FILE_TEST_IS_DIR))
            add_folder(args, typed, &operands);
        else
            add_operand(&operands, kind, typed);
    }
    return operands;
}

void operands_clear(Operands *operands)
{
    for (SubjectKind kind = 0; kind < SUBJECT_KIND_COUNT; kind++)
        g_ptr_array_unref(operands->of[kind]);
}
