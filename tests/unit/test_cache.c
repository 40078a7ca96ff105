#include "core.h"

#include "base/assets.h"
#include "base/files.h"
#include "base/parallel.h"
#include "compile/cache.h"
#include "compile/compiler.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utime.h>

static mode_t permissions(const char *path)
{
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    return status.st_mode & ACCESSPERMS;
}

/* Empties the usual place and the spare one, which main() has put in the current folder. */
static void start_afresh(void)
{
    remove_tree("usual");
    remove_tree("spare");
    assert_int_equal(mkdir("usual", 0755) | mkdir("spare", 0755), 0);
}

UNIT_TEST(the_cache_is_closed_to_others)
{
    start_afresh();
    g_autofree char *cache = cache_folder(NULL);
    assert_true(g_str_has_suffix(cache, "/usual/fenceline"));
    assert_int_equal(permissions(cache), 0700);
    chmod(cache, 0755);
    assert_text(cache_folder(NULL), cache);
    assert_int_equal(permissions(cache), 0700);
}

UNIT_TEST(a_folder_that_others_could_write_is_not_used)
{
    GError *error = NULL;
    start_afresh();
    assert_int_equal(mkdir("usual/fenceline", 0700) | chmod("usual/fenceline", 0777), 0);
    g_autofree char *spare = cache_folder(NULL);
    assert_non_null(strstr(spare, "/spare/fenceline-"));
    assert_int_equal(permissions(spare), 0700);
    assert_int_equal(rmdir(spare) | symlink(".", spare), 0);
    assert_null(cache_folder(&error));
    assert_error(&error, "set XDG_CACHE_HOME");
}

UNIT_TEST(another_users_folder_is_not_used)
{
    start_afresh();
    if (mkdir("usual/fenceline", 0700) != 0 ||
        chown("usual/fenceline", getuid() + 1, getgid()) != 0)
        skip();
    g_autofree char *spare = cache_folder(NULL);
    assert_non_null(strstr(spare, "/spare/fenceline-"));
}

UNIT_TEST(files_that_a_cleaner_removed_come_back)
{
    start_afresh();
    g_autofree char *assets = cache_assets("usual", NULL);
    g_autofree char *header = g_build_filename(assets, "locks/lock.h", NULL);
    assert_int_equal(unlink(header), 0);
    assert_text(cache_assets("usual", NULL), assets);
    assert_text(read_file(header), asset_text("locks/lock.h"));
}

UNIT_TEST(only_abandoned_scratch_folders_are_removed)
{
    start_afresh();
    g_autofree char *abandoned = cache_scratch("usual", NULL);
    g_autofree char *in_use = cache_scratch("usual", NULL);
    assert_int_equal(utime(abandoned, &(struct utimbuf){1, 1}), 0);
    g_free(cache_scratch("usual", NULL));
    assert_false(g_file_test(abandoned, G_FILE_TEST_EXISTS));
    assert_true(g_file_test(in_use, G_FILE_TEST_EXISTS));
}

static char *compile_constant(int value)
{
    g_autoptr(CompileJob) job = compile_job_new(".s");
    g_autofree char *text = g_strdup_printf("#include \"lock.h\"\nint answer = %d;\n", value);
    compile_job_flags(job, "-S", NULL);
    compile_job_source(job, "unit.c", text);
    return compile_job_run(job, NULL);
}

static void compile_alike(void *outputs, size_t index)
{
    ((char **)outputs)[index] = compile_constant(123456);
}

UNIT_TEST(builds_at_once_share_one_whole_output)
{
    char *outputs[4];
    start_afresh();
    parallel_for(G_N_ELEMENTS(outputs), compile_alike, outputs);
    g_autofree char *other = compile_constant(654321);
    g_autofree char *code = read_file(outputs[0]);
    assert_non_null(strstr(code, "123456"));
    assert_string_not_equal(other, outputs[0]);
    for (size_t i = G_N_ELEMENTS(outputs); i-- > 0;)
        assert_text(outputs[i], outputs[0]);
}

static char *compile_with_header(GPtrArray *files)
{
    g_autoptr(CompileJob) job = compile_job_new(".i");
    compile_job_flags(job, "-E", "-Ifirst", "-Isecond place", NULL);
    compile_job_source(job, "unit.c", "#include <deep/value.h>\n");
    return compile_job_run_listing(job, files, NULL);
}

static void assert_built_from(const char *header, const char *text)
{
    enum { SETTLE_MICROSECONDS = 20000 };
    assert_true(cache_write(header, text, strlen(text), NULL));
    g_usleep(SETTLE_MICROSECONDS);
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *built = compile_with_header(NULL);
    g_autofree char *again = compile_with_header(files);
    g_autofree char *code = read_file(again);
    assert_non_null(strstr(code, text));
    assert_int_equal(files->len, 1);
    assert_string_equal(files->pdata[0], header);
    assert_string_equal(built, again);
}

UNIT_TEST(a_header_that_changes_or_is_hidden_is_noticed)
{
    start_afresh();
    assert_int_equal(g_mkdir_with_parents("first/deep", S_IRWXU), 0);
    assert_built_from("second place/deep/value.h", "int one;");
    assert_built_from("second place/deep/value.h", "int two;");
    assert_built_from("first/deep/value.h", "int six;");
}

UNIT_TEST(pruning_removes_the_oldest_and_spares_what_is_in_use)
{
    static const char BLOCK[1 << 16] = "not empty";
    const char *const names[] = {"pruned/oldest", "pruned/old", "pruned/new"};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        assert_true(cache_write(names[i], BLOCK, sizeof BLOCK, NULL));
    assert_int_equal(utime(names[0], &(struct utimbuf){1, 1}), 0);
    assert_int_equal(utime(names[1], &(struct utimbuf){2, 2}), 0);
    cache_prune("pruned", sizeof BLOCK * 5 / 2);
    assert_false(g_file_test(names[0], G_FILE_TEST_EXISTS));
    assert_true(g_file_test(names[1], G_FILE_TEST_EXISTS));
    cache_prune("pruned", 0);
    assert_false(g_file_test(names[1], G_FILE_TEST_EXISTS));
    assert_true(g_file_test(names[2], G_FILE_TEST_EXISTS));
}

static bool blames_machine(const char *source, const char *flag)
{
    g_autoptr(CompileJob) job = compile_job_new(".s");
    g_autoptr(GError) error = NULL;
    compile_job_flags(job, "-S", flag, NULL);
    compile_job_source(job, "unit.c", source);
    assert_null(compile_job_run(job, &error));
    return is_machine_fault(error);
}

UNIT_TEST(a_full_disk_or_missing_compiler_is_not_the_sources_fault)
{
    g_autofree char *compiler = g_strdup(compiler_name());
    assert_false(blames_machine("#error No space left on device\n", NULL));
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){64, usual.rlim_max});
    bool blamed = blames_machine("int fine;\n", NULL);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_true(blamed);
    g_setenv("FENCELINE_CC", "no-such-compiler", TRUE);
    assert_true(blames_machine("int fine;\n", NULL));
    g_setenv("FENCELINE_CC", compiler, TRUE);
}

int main(void)
{
    g_autofree char *usual = g_canonicalize_filename("usual", NULL);
    g_autofree char *spare = g_canonicalize_filename("spare", NULL);
    g_setenv("XDG_CACHE_HOME", usual, TRUE);
    g_setenv("TMPDIR", spare, TRUE);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cache_is_closed_to_others),
        cmocka_unit_test(a_folder_that_others_could_write_is_not_used),
        cmocka_unit_test(another_users_folder_is_not_used),
        cmocka_unit_test(files_that_a_cleaner_removed_come_back),
        cmocka_unit_test(only_abandoned_scratch_folders_are_removed),
        cmocka_unit_test(builds_at_once_share_one_whole_output),
        cmocka_unit_test(a_header_that_changes_or_is_hidden_is_noticed),
        cmocka_unit_test(pruning_removes_the_oldest_and_spares_what_is_in_use),
        cmocka_unit_test(a_full_disk_or_missing_compiler_is_not_the_sources_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
