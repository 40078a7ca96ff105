#include "cli/commands.h"
#include "cli/litmus/check_tests.h"
#include "cli/litmus/litmus_jobs.h"
#include "cli/options/models.h"
#include "cli/session/require.h"
#include "reports/analysis/select.h"
#include "reports/litmus/common.h"
#include "reports/litmus/logs.h"
#include "reports/litmus/run_text.h"

enum { FORMAT_TABLE, FORMAT_LITMUS7, FORMAT_HERD7 };

static const char *const FORMAT_NAMES[] = {"table", "litmus7", "herd7", NULL};

static void show_code(const LitmusRequest *request, FILE *stream)
{
    for (guint i = 0; i < request->sources->len; i++) {
        const TestSource *source = &g_array_index(request->sources, TestSource, i);
        g_auto(TestVariants) variants = litmus_load(request, source);
        for (guint k = 0; k < variants.tests->len; k++) {
            const Test *test = variants.tests->pdata[k];
            GError *cause = NULL;
            g_autofree char *listing = test_listing(test, &cause);
            if (listing != NULL)
                print_line(stream, TONE_PLAIN, "== %s, %s\n%s",
                           source->builtin ? source->builtin : source->path,
                           FENCE_NAMES[test->fence], listing);
            else
                session_bad_input(request->session, cause);
        }
    }
}

static void show_as_table(const LitmusRequest *request, const json_t *record)
{
    if (session_prints(request->session) &&
        (request->shows_all_states || record_flag(record, "unexpected"))) {
        session_progress(request->session, 1, 1, NULL);
        print_test_run(record, stdout);
    }
    litmus_warn_of_trouble(request->session, record);
}

static void show_as_log(const LitmusRequest *request, const json_t *record)
{
    if (session_prints(request->session)) {
        session_progress(request->session, 1, 1, NULL);
        print_litmus7_entry(record, request->logged_names, stdout);
    }
    litmus_warn_of_trouble(request->session, record);
}

static bool judge_log(const LitmusRequest *request, const Args *args, GError **error)
{
    static const char *const FOR_RUNS[] = {"time", "iterations", "until-seen", "cpus"};
    for (size_t i = 0; i < G_N_ELEMENTS(FOR_RUNS); i++)
        if (args_given(args, FOR_RUNS[i]))
            return fail(error, "--log runs nothing, so --%s does not apply", FOR_RUNS[i]);
    g_autoptr(Log) log = log_read(args_text(args, "log"), error);
    return log != NULL && litmus_log_judge(request, log, error);
}

static void print_summary(const LitmusRequest *request)
{
    g_autoptr(json_t) records = records_where(session_records(request->session), "kind", "litmus");
    if (json_array_size(records) > 1 ||
        (json_array_size(records) > 0 && !request->shows_all_states))
        print_test_runs_summary(records, stdout);
    if (json_array_size(records) > 0 && !request->shows_all_states)
        print_line(stdout, TONE_FAINT, "--states lists every state of every test.");
}

/* So that a mistyped name leaves no empty run behind. */
static bool has_a_test(const LitmusRequest *request)
{
    for (guint i = 0; i < request->sources->len; i++) {
        g_auto(TestVariants) variants =
            test_variants_load(&g_array_index(request->sources, TestSource, i), request->fences);
        if (variants.tests->len > 0)
            return true;
    }
    return false;
}

static bool run_litmus(Session *session, const Args *args, GError **error)
{
    int format = FORMAT_TABLE;
    g_autoptr(GArray) fences = listed_names(args, "fence", FENCE_NAMES, error);
    const GPtrArray *operands = args->operands->len > 0 ? args->operands : NULL;
    g_autoptr(GArray) sources = test_sources_find(operands, false);
    g_autoptr(json_t) logged_names = json_object();
    Model model = MODEL_SC;
    LitmusRequest request = {session,
                             sources,
                             fences,
                             .until_seen = args_given(args, "until-seen"),
                             .model = args_given(args, "model") ? &model : NULL,
                             .logged_names = logged_names};
    if (!fences || !args_run_length(args, &request.seconds, &request.iterations, error) ||
        !args_model(args, "model", &model, error) || !args_choice(args, "format", &format, error))
        return false;
    if (format != FORMAT_TABLE && args_given(args, "json"))
        return fail(error, "give --json or --format, not both");
    if (format == FORMAT_HERD7) /* that log holds only what the model allows */
        return session_begin_unstored(session, error) &&
               check_tests(session, args, operands, error);
    if (args_given(args, "show-code") || !has_a_test(&request)) {
        show_code(&request, args_given(args, "json") ? stderr : stdout);
        return true;
    }
    request.show = format == FORMAT_LITMUS7 ? show_as_log : show_as_table;
    request.shows_all_states = args_given(args, "states") || sources->len <= DETAILED_TEST_LIMIT;
    bool has_log = args_given(args, "log");
    if (has_log ? !judge_log(&request, args, error)
                : !session_begin(session, error) || !litmus_jobs_run(&request, error))
        return false;
    if (format == FORMAT_TABLE && session_prints(session))
        print_summary(&request);
    return !has_log || format != FORMAT_TABLE || write_run_report(session, error);
}

static const Flag FLAGS[] = {
    {"fence", "LIST", "Variants to run; none,full for a built-in test, else as-written", NULL,
     FENCE_NAMES},
    {"time", "DURATION", "Length of each run", "100ms", NULL},
    {"iterations", "N", "Run exactly this many iterations instead", NULL, NULL},
    {"until-seen", NULL, "End a run once it has shown each weak state that its condition is about",
     NULL, NULL},
    {"log", "FILE", "Judge the counts in this log of litmus7 or `export`, and run nothing", NULL,
     NULL},
    {"model", "NAME", "Hold the states to this model or .cat file, not the CPU's own", NULL,
     MODEL_NAMES},
    {"format", "NAME", "Print tables, or a log as litmus7 does; herd7's runs nothing", "table",
     FORMAT_NAMES},
    {"states", NULL, "List every state, however many tests there are", NULL, NULL},
    {"show-code", NULL, "Print the instructions of each thread, and run nothing", NULL, NULL},
    REQUIRE_DECIDED_FLAG,
    {NULL, NULL, NULL, NULL, NULL},
};

const Command COMMAND_LITMUS = {
    .name = "litmus",
    .operands = "[TEST...]",
    .summary = "Run litmus tests on the hardware, and compare each state with the memory model",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline litmus SB",
            "fenceline litmus",
            "fenceline litmus my-tests/ --fence as-written,full --time 20ms",
            "fenceline litmus my-tests/@all --iterations 1M --format litmus7",
            "fenceline litmus my-tests/ --until-seen",
            "fenceline litmus my-tests/ --log board.log",
            NULL,
        },
    .run = run_litmus,
};
