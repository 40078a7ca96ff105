#include "core.h"

#include "records/store.h"

#include <math.h>
#include <signal.h>
#include <sys/resource.h>

#define LINE(name) "{\"format\":1,\"kind\":\"lock\",\"name\":\"" name "\"}"

static bool append(Store *store, const char *name, GError **error)
{
    g_autoptr(json_t) record = record_new("lock", name, NULL);
    return store_append(store, record, error);
}

UNIT_TEST(what_was_not_measured_is_null)
{
    g_autoptr(json_t) record = record_new("lock", "caf\xe9", NULL);
    record_set_number(record, "rate", INFINITY);
    record_set_text(record, "cause", NULL);
    assert_text(record_line(record), "{\"format\":1,\"kind\":\"lock\",\"name\":\"caf\ufffd\","
                                     "\"rate\":null,\"cause\":null}\n");
    assert_true(isnan(record_number(record, "rate")));
    assert_string_equal(record_text(NULL, "name"), "");
}

UNIT_TEST(a_line_is_what_jansson_would_write)
{
    g_autoptr(json_t) record = json_pack("{s[]s{}s[b,b,n,I,f,{ss}]}", "a", "b\"", "c", true, false,
                                         (json_int_t)INT64_MIN, 1.0 / 3, "d", "é");
    char bytes[128];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (char)i;
    json_object_set_new(record, "all", json_stringn(bytes, sizeof bytes));
    char *wanted = json_dumps(record, JSON_COMPACT | JSON_REAL_PRECISION(9));
    assert_text(g_strchomp(record_line(record)), wanted);
    free(wanted);
}

UNIT_TEST(a_run_never_overwrites_another)
{
    GError *error = NULL;
    Store *store = store_create("deep/run", NULL);
    assert_true(append(store, "a", NULL));
    assert_null(store_reopen("deep/run", &error));
    assert_error(&error, "being written by another run");
    store_close(store);
    assert_null(store_create("deep/run", &error));
    assert_error(&error, "already holds a run");
    assert_text(read_file("deep/run/results.jsonl"), LINE("a") "\n");
}

UNIT_TEST(runs_of_one_second_get_folders_of_their_own)
{
    Store *first = store_create(NULL, NULL);
    Store *second = store_create(NULL, NULL);
    assert_true(g_str_has_prefix(store_folder(first), "results/"));
    assert_string_not_equal(store_folder(first), store_folder(second));
    store_close(first);
    store_close(second);
}

UNIT_TEST(a_file_cut_at_any_byte_opens_and_resumes)
{
    static const char WHOLE[] = LINE("a") "\n" LINE("é") "\n";
    const size_t first = strlen(LINE("a"));
    for (size_t size = 0; size < sizeof WHOLE; size++) {
        g_autofree char *cut = g_strndup(WHOLE, size);
        g_autofree char *warning = NULL;
        size_t whole = (size_t)(size >= first) + (size >= sizeof WHOLE - 2);
        bool torn = size > 0 && whole < 2 && size != first && size != first + 1;
        write_file("cut/results.jsonl", cut);
        g_autoptr(json_t) before = store_read("cut", &warning, NULL);
        assert_non_null(before);
        assert_int_equal(json_array_size(before), whole);
        assert_int_equal(warning != NULL, torn);
        Store *store = store_reopen("cut", NULL);
        assert_true(append(store, "new", NULL));
        store_close(store);
        g_autoptr(json_t) after = store_read("cut", NULL, NULL);
        assert_int_equal(json_array_size(after), whole + 1);
    }
}

UNIT_TEST(torn_lines_are_all_kept_aside)
{
    write_file("torn/results.jsonl", LINE("a") "\n{\"first");
    store_close(store_reopen("torn", NULL));
    write_file("torn/results.jsonl", LINE("a") "\n{\"saved by an editor\r\n\r\n");
    store_close(store_reopen("torn", NULL));
    assert_text(read_file("torn/results.jsonl"), LINE("a") "\n");
    assert_text(read_file("torn/results.torn"), "{\"first\n{\"saved by an editor\n");
}

UNIT_TEST(a_mark_and_blank_lines_do_not_matter)
{
    write_file("saved.jsonl", "\ufeff" LINE("a") "\r\n\r\n \t\r\n" LINE("b"));
    g_autoptr(json_t) records = store_read("saved.jsonl", NULL, NULL);
    assert_int_equal(json_array_size(records), 2);
}

UNIT_TEST(other_damage_is_refused_with_its_line)
{
    static const char *const CASES[][2] = {
        {LINE("a") "\n{\"format\":2,\"kind\":\"x\"}\n", ":2: written in format 2 by a newer"},
        {LINE("a") "\n{\"torn\n" LINE("b") "\n", "bad.jsonl:2: "},
        {LINE("a") "\n[1]\n", ":2: not a Fenceline record"},
        {"{\"kind\":\"lock\"}\n", ":1: not a Fenceline record"},
        {"kind,name\n", ":1: not Fenceline's records"},
        {"\xff\xfe{", "JSON Lines in UTF-8"}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        GError *error = NULL;
        write_file("bad.jsonl", CASES[i][0]);
        assert_null(store_read("bad.jsonl", NULL, &error));
        assert_error(&error, CASES[i][1]);
    }
}

UNIT_TEST(a_full_disk_leaves_whole_records)
{
    GError *error = NULL;
    struct rlimit usual;
    Store *store = store_create("full", NULL);
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){sizeof LINE("a") + 10, usual.rlim_max});
    bool first = append(store, "a", NULL);
    bool second = append(store, "b", &error);
    setrlimit(RLIMIT_FSIZE, &usual);
    store_close(store);
    assert_true(first && !second);
    assert_error(&error, "the records before this one are kept");
    assert_text(read_file("full/results.jsonl"), LINE("a") "\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_was_not_measured_is_null),
        cmocka_unit_test(a_line_is_what_jansson_would_write),
        cmocka_unit_test(a_run_never_overwrites_another),
        cmocka_unit_test(runs_of_one_second_get_folders_of_their_own),
        cmocka_unit_test(a_file_cut_at_any_byte_opens_and_resumes),
        cmocka_unit_test(torn_lines_are_all_kept_aside),
        cmocka_unit_test(a_mark_and_blank_lines_do_not_matter),
        cmocka_unit_test(other_damage_is_refused_with_its_line),
        cmocka_unit_test(a_full_disk_leaves_whole_records),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
