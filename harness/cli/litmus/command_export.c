#include "cli/commands.h"
#include "cli/litmus/litmus_jobs.h"
#include "cli/litmus/survey_sources.h"
#include "litmus/run/emit.h"
#include "litmus/run/export.h"
#include "reports/litmus/common.h"
#include "reports/litmus/logs.h"

static void add_source(const LitmusRequest *request, const TestSource *source, const Target *target,
                       Export *export, json_t *exported)
{
    g_auto(TestVariants) variants = litmus_load(request, source);
    GError *error = NULL;
    while (variants.tests->len > 0 &&
           test_can_run_on(variants.tests->pdata[0], target->machine, &error)) {
        Test *test = g_ptr_array_steal_index(variants.tests, 0);
        g_autofree char *name =
            log_name_take(test->name, FENCE_NAMES[test->fence], request->logged_names);
        json_array_append_new(exported, json_string(name));
        export_add(export, test, name);
    }
    if (error != NULL)
        session_bad_input(request->session, error);
}

static bool announce(Session *session, const Args *args, const Target *target, json_t *exported,
                     GError **error)
{
    const char *folder = args_text(args, "out");
    if (session_prints(session)) {
        print_line(stdout, TONE_PLAIN, "Wrote %zu test%s to %s. Next:", json_array_size(exported),
                   json_array_size(exported) == 1 ? "" : "s", folder);
        print_line(stdout, TONE_PLAIN, "  make -C %s CC=%s%sgcc", folder,
                   target->machine ? target->machine : "", target->machine ? "-linux-gnu-" : "");
        print_line(stdout, TONE_PLAIN, "  ./run >board.log    (on the machine to test)");
        print_line(stdout, TONE_PLAIN, "  fenceline %s --log board.log",
                   args_given(args, "survey") ? "survey" : "litmus TEST...");
        print_line(stdout, TONE_FAINT, "An emulator shows nothing of a real CPU's ordering.");
    }
    json_t *record = record_new("export", target->name, NULL);
    record_set_text(record, "folder", folder);
    json_object_set(record, "tests", exported);
    return session_emit(session, NULL, record, error);
}

static bool run_export(Session *session, const Args *args, GError **error)
{
    bool surveys = args_given(args, "survey");
    const char *folder = args_text(args, "out");
    if (folder == NULL || *folder == '\0')
        return fail(error, "export needs --out, the folder to write");
    if (surveys && (args->operands->len > 0 || args_given(args, "fence")))
        return fail(error, "--survey makes its own tests, so it takes no others and no --fence");
    const Target *target = args_target(args, ARCH_NAME, error);
    g_autoptr(GArray) fences = target ? listed_names(args, "fence", FENCE_NAMES, error) : NULL;
    ExportSettings settings = {.judging_command = surveys ? "survey" : "litmus TEST..."};
    if (!fences || !args_run_length(args, &settings.seconds, &settings.iterations, error))
        return false;
    settings.architecture = target->machine;
    g_autoptr(GArray) tests = surveys ? survey_tests(target, SURVEY_THREAD_LIMIT, true) : NULL;
    g_autoptr(GArray) sources =
        surveys ? survey_sources(tests)
                : test_sources_find(args->operands->len > 0 ? args->operands : NULL, false);
    g_autoptr(json_t) names = json_object();
    g_autoptr(json_t) exported = json_array();
    g_autoptr(Export) export = export_new(settings);
    LitmusRequest request = {session, sources, fences, .logged_names = names};
    for (guint i = 0; i < sources->len; i++)
        add_source(&request, &g_array_index(sources, TestSource, i), target, export, exported);
    if (json_array_size(exported) == 0)
        return true; /* every input has been reported as bad */
    return export_write(export, folder, error) && announce(session, args, target, exported, error);
}

static const Flag FLAGS[] = {
    ARCH_FLAG("The CPU that will run them, if not this one"),
    {"out", "DIR", "Where to write the sources and the Makefile", NULL, NULL},
    {"fence", "LIST", "Variants to export; none,full for a built-in test, else as-written", NULL,
     FENCE_NAMES},
    {"time", "DURATION", "How long `run` gives each test, unless it is told otherwise", "100ms",
     NULL},
    {"iterations", "N", "How many iterations it gives each instead", NULL, NULL},
    {"survey", NULL, "Export the tests of `survey`", NULL, NULL},
    {0},
};

const Command COMMAND_EXPORT = {
    .name = "export",
    .operands = "[TEST...]",
    .summary = "Write a stand-alone runner of litmus tests, to cross-compile for a board",
    .kind = COMMAND_READS,
    .flags = FLAGS,
    .examples =
        (const char *const[]){"fenceline export my-tests/ --arch riscv --out board",
                              "fenceline export SB MP --arch aarch64 --iterations 10k --out sim",
                              "fenceline export --survey --arch aarch64 --out board", NULL},
    .run = run_export,
};
