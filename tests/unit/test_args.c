#include "core.h"

#include "cli/options/experiment.h"
#include "cli/options/shard.h"
#include "cli/options/source_flags.h"

static const char *const COLOURS[] = {"red", "green", "blue", NULL};

static const Command PAINT = {
    .name = "paint",
    .operands = "WALL...",
    .kind = COMMAND_MEASURES,
    .flags = (const Flag[]){{"time", "DURATION", "", "1s", NULL},
                            {"colour", "LIST", "", NULL, COLOURS},
                            {"top-coats", "N", "", NULL, NULL},
                            {"gloss", NULL, "", NULL, NULL},
                            {0}},
};
static const Command LOOK = {.name = "look", .kind = COMMAND_READS};

static Args *parse(const Command *command, const char *line, GError **error)
{
    g_auto(GStrv) words = g_strsplit(line, " ", -1);
    g_autoptr(Args) args = args_parse(command, (const char *const *)words, error);
    return args && experiment_complete_args(args, error) ? g_steal_pointer(&args) : NULL;
}

UNIT_TEST(flags_and_operands_mix_in_any_order)
{
    g_autoptr(Args) args =
        parse(&PAINT, "north --TIME=2ms --gloss south -top-coats 3 -- --east", NULL);
    double seconds = 0;
    uint64_t coats = 0;
    assert_true(args_duration(args, "time", &seconds, NULL) && seconds == 2e-3);
    assert_true(args_count(args, "top-coats", 1, 3, &coats, NULL) && coats == 3);
    assert_true(args_given(args, "gloss"));
    assert_int_equal(args->operands->len, 3);
    assert_string_equal(args->operands->pdata[2], "--east");
}

UNIT_TEST(compiler_flags_repeat_and_a_program_is_kept_apart)
{
    const Command build = {.name = "build",
                           .operands = "FILE... -- COMMAND...",
                           .flags = (const Flag[]){SOURCE_FLAGS, {0}}};
    g_autoptr(Args) args = parse(&build, "-DN=3 a.c -D M -I. --cflags --param=x -- ls -I", NULL);
    g_autoptr(BuildOptions) options = source_flags_read(args, NULL);
    g_ptr_array_add(options->flags, NULL);
    assert_text(g_strjoinv(" ", (char **)options->flags->pdata), "-I. -DN=3 -DM --param=x");
    assert_int_equal(args->operands->len, 1);
    assert_int_equal(args->program->len, 2);

    g_autoptr(json_t) experiment = experiment_from_args(args);
    g_autofree char *text = experiment_text(experiment);
    g_autoptr(json_t) again = experiment_parse(&build, "file", text, NULL);
    assert_true(json_equal(json_object_get(experiment, "flags"), json_object_get(again, "flags")));
}

UNIT_TEST(what_is_not_given_has_its_default)
{
    g_autoptr(Args) args = parse(&PAINT, "north", NULL);
    uint64_t coats = 7;
    assert_false(args_given(args, "time"));
    assert_string_equal(args_text(args, "time"), "1s");
    assert_true(args_count(args, "top-coats", 1, 3, &coats, NULL) && coats == 7);
}

UNIT_TEST(a_repeated_list_grows_without_repeats)
{
    g_autoptr(Args) args = parse(&PAINT, "--colour Blue --colour red,blue", NULL);
    g_autoptr(GArray) chosen = args_choices(args, "colour", "green", NULL);
    assert_int_equal(chosen->len, 2);
    assert_memory_equal(chosen->data, ((int[]){2, 0}), 2 * sizeof(int));
}

UNIT_TEST(mistakes_name_the_flag_and_the_nearest_match)
{
    static const char *const CASES[][2] = {
        {"--color red", "did you mean '--colour'?"}, {"--zzzzzz", "--help lists"},
        {"--time", "--time needs a value"},          {"--time --gloss", "--time needs a value"},
        {"--out=", "--out needs a value"},           {"--gloss=no", "takes no value"},
        {"--resume", "needs the run's folder"}};
    GError *error = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        assert_null(parse(&PAINT, CASES[i][0], &error));
        assert_error(&error, CASES[i][1]);
    }
    assert_null(parse(&LOOK, "--cpus 0", &error));
    assert_error(&error, "look has no flag --cpus");
    assert_null(parse(&LOOK, "north", &error));
    assert_error(&error, "takes only flags");
    g_autoptr(Args) args = parse(&PAINT, "--colour gren --top-coats 4 --time 3", NULL);
    assert_null(args_choices(args, "colour", "", &error));
    assert_error(&error, "'gren' (did you mean 'green'?) is not one of red, green, blue");
    assert_false(args_count(args, "top-coats", 1, 3, &(uint64_t){0}, &error));
    assert_error(&error, "--top-coats: 4 is outside the limits, 1 to 3");
    assert_false(args_duration(args, "time", &(double){0}, &error));
    assert_error(&error, "--time: '3' needs a unit");
}

UNIT_TEST(an_experiment_file_fills_in_what_is_not_typed)
{
    write_file("lab/wall.c", "");
    write_file("lab/plan", "# plan\r\n\r\n\tSubject = wall.c # beside the file\r\n"
                           "subject: 'a\\b # c'\r\n--time=5ms\r\ntop_coats = 2\r\ngloss\r\n");
    g_autoptr(Args) args = parse(&PAINT, "--experiment lab/plan --time 9s", NULL);
    assert_string_equal(args->operands->pdata[0], "lab/wall.c");
    assert_string_equal(args->operands->pdata[1], "a\\b # c");
    assert_string_equal(args_text(args, "time"), "9s");
    assert_string_equal(args_text(args, "top-coats"), "2");
    assert_true(args_given(args, "gloss"));
    g_autoptr(Args) own = parse(&PAINT, "mine --experiment lab/plan", NULL);
    assert_int_equal(own->operands->len, 1);
}

UNIT_TEST(an_experiment_survives_being_written_and_read)
{
    static const char *const WORDS[] = {"a b",  " é ",   "#1", "a #b",    "a#b",    "\"q\"", "'q'",
                                        "x\ny", "c:\\d", "=1", "--gloss", "--time", "1 s",   NULL};
    g_autoptr(Args) args = args_parse(&PAINT, WORDS, NULL);
    g_autoptr(json_t) written = experiment_from_args(args);
    g_autofree char *text = experiment_text(written);
    g_autoptr(json_t) read = experiment_parse(&PAINT, "plan", text, NULL);
    assert_true(json_equal(written, read));
}

UNIT_TEST(a_bad_experiment_names_its_line)
{
    static const char *const CASES[][2] = {
        {"\n\ntmie = 1s", "plan:3: paint has no flag --tmie (did you mean '--time'?)"},
        {"time = 1s\ntime = 2s", "plan:2: 'time' is set twice"},
        {"time = 1", "plan:1: --time: '1' needs a unit"},
        {"time 1s", "expected `key = value`"},
        {"time =", "has no value"},
        {"subject =", "has no value"},
        {"subject = \"open\\", "must end with it"},
        {"colour = pink", "is not one of"},
        {"gloss = maybe", "yes or no"},
        {"out = here", "belongs on the command line"},
        {"command = look", "is for `fenceline look`"}};
    GError *error = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        assert_null(experiment_parse(&PAINT, "plan", CASES[i][0], &error));
        assert_error(&error, CASES[i][1]);
    }
    assert_null(experiment_parse(&LOOK, "plan", "subject = north", &error));
    assert_error(&error, "look takes no subject");
}

UNIT_TEST(resuming_takes_the_runs_settings_and_refuses_others)
{
    GError *error = NULL;
    write_file("run/results.jsonl",
               "{\"format\":1,\"kind\":\"machine\",\"experiment\":{\"command\":\"paint\","
               "\"operands\":[\"north\"],\"flags\":{\"time\":\"5ms\",\"gloss\":\"\"}}}\n");
    g_autoptr(Args) args = parse(&PAINT, "--resume run", NULL);
    assert_string_equal(args_text(args, "out"), "run");
    assert_string_equal(args_text(args, "time"), "5ms");
    assert_string_equal(args->operands->pdata[0], "north");
    assert_null(parse(&PAINT, "--resume --out run --time 6ms", &error));
    assert_error(&error, "started with other settings");
    assert_null(parse(&PAINT, "south --resume --out run", &error));
    assert_error(&error, "started with other settings");
}

UNIT_TEST(a_shard_counts_from_one)
{
    static const char *const BAD[] = {"0/2", "3/2", "1/0", "1", "1/2/3", "-1/2", "a/b", "1/10001"};
    GError *error = NULL;
    Shard shard;
    assert_true(shard_parse(" 2 / 3", &shard, NULL) && shard.index == 2 && shard.count == 3);
    for (size_t i = 0; i < G_N_ELEMENTS(BAD); i++) {
        assert_false(shard_parse(BAD[i], &shard, &error));
        assert_error(&error, "is not I/N");
    }
}

UNIT_TEST(shards_split_jobs_evenly_and_keep_repeats_together)
{
    enum { SHARDS = 7, EACH = 1000 };
    unsigned sizes[SHARDS] = {0};
    for (int i = 0; i < SHARDS * EACH; i++) {
        g_autofree char *job = g_strdup_printf("tests/%d.litmus", i);
        g_autofree char *repeat = g_strconcat(job, "|2", NULL);
        int holders = 0;
        for (unsigned index = 1; index <= SHARDS; index++) {
            bool held = shard_holds((Shard){index, SHARDS}, job);
            assert_int_equal(held, shard_holds((Shard){index, SHARDS}, repeat));
            holders += held;
            sizes[index - 1] += held;
        }
        assert_int_equal(holders, 1);
    }
    for (int i = 0; i < SHARDS; i++)
        assert_in_range(sizes[i], EACH * 9 / 10, EACH * 11 / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_and_operands_mix_in_any_order),
        cmocka_unit_test(compiler_flags_repeat_and_a_program_is_kept_apart),
        cmocka_unit_test(what_is_not_given_has_its_default),
        cmocka_unit_test(a_repeated_list_grows_without_repeats),
        cmocka_unit_test(mistakes_name_the_flag_and_the_nearest_match),
        cmocka_unit_test(an_experiment_file_fills_in_what_is_not_typed),
        cmocka_unit_test(an_experiment_survives_being_written_and_read),
        cmocka_unit_test(a_bad_experiment_names_its_line),
        cmocka_unit_test(resuming_takes_the_runs_settings_and_refuses_others),
        cmocka_unit_test(a_shard_counts_from_one),
        cmocka_unit_test(shards_split_jobs_evenly_and_keep_repeats_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
