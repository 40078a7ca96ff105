#include "cli/check/check_locks.h"
#include "cli/check/checker_args.h"
#include "cli/check/operands.h"
#include "cli/commands.h"
#include "cli/litmus/check_tests.h"
#include "cli/options/lock_flags.h"
#include "cli/program/check_programs.h"
#include "cli/session/require.h"
#include "reports/checker/verdict_text.h"

/* The flags given that `explain` takes too, but for those that a record names. */
static char **flags_for_explain(const Args *args)
{
    static const char *const IN_RECORD[] = {"model", "fence", "threads", "require", NULL};
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();

    for (const Flag *flag = COMMAND_EXPLAIN.flags; flag->name != NULL; flag++) {
        if (!args_given(args, flag->name) || g_strv_contains(IN_RECORD, flag->name))
            continue;
        g_autofree char *dashed = g_strconcat(flag->name[1] ? "--" : "-", flag->name, NULL);
        g_auto(GStrv) values = flag->value ? args_values(args, flag->name) : NULL;
        if (values == NULL)
            g_strv_builder_add(words, dashed);
        for (char **value = values; value != NULL && *value != NULL; value++) {
            g_strv_builder_add(words, dashed);
            g_strv_builder_add(words, *value);
        }
    }
    return g_strv_builder_end(words);
}

/* Locks and programs share one table, and so one row a file. */
static bool check_code(Session *session, const Args *args, const Operands *operands, GError **error)
{
    const GPtrArray *locks = operands->of[SUBJECT_LOCK];
    const GPtrArray *programs = operands->of[SUBJECT_PROGRAM];
    bool everything = args->operands->len == 0;

    if ((everything || locks->len > 0) &&
        !check_locks(session, args, everything ? NULL : locks, error))
        return false;
    if (programs->len > 0 && !check_programs(session, args, programs, error))
        return false;
    g_auto(GStrv) flags = flags_for_explain(args);
    if (session_prints(session))
        print_verdicts(session_records(session), (const char *const *)flags, stdout);
    return session_folder(session) == NULL ||
           save_verdicts(session_records(session), session_folder(session), error);
}

static bool run_check(Session *session, const Args *args, GError **error)
{
    g_auto(Operands) operands = operands_sorted(args);
    const GPtrArray *tests = operands.of[SUBJECT_TEST];
    bool everything = args->operands->len == 0;
    bool names_code = operands.of[SUBJECT_LOCK]->len + operands.of[SUBJECT_PROGRAM]->len > 0;
    bool as_log =
        args_given(args, "format") && g_ascii_strcasecmp(args_text(args, "format"), "table");
    bool checks_code = !as_log && (names_code || (everything && lock_flags_are_valid(args, NULL)));
    Task limits;

    if (as_log && args_given(args, "json"))
        return fail(error, "--format and --json both want standard output; give one");
    if (as_log && names_code && tests->len == 0)
        return fail(error, "--format is for litmus tests");
    if (args_given(args, "invariant") && operands.of[SUBJECT_LOCK]->len == 0)
        return fail(error, "--invariant is for locks; name one");
    if (!task_from_args(args, &limits, error) ||
        (checks_code && !lock_flags_are_valid(args, error)) || !session_begin(session, error))
        return false;
    if (as_log && names_code)
        session_warn(session, "--format is for litmus tests, so locks are left out");
    if (checks_code && !check_code(session, args, &operands, error))
        return false;
    if ((everything || tests->len > 0) &&
        !check_tests(session, args, everything ? NULL : tests, error))
        return false;
    print_undecided(session_records(session), session_prints(session) && !as_log ? stdout : stderr);
    return true;
}

static const Flag FLAGS[] = {
    {"model", "LIST", "Memory models; else all that apply", NULL, MODEL_NAMES},
    {"fence", "LIST", "Variants to check; else as-written", NULL, FENCE_NAMES},
    {"threads", "N", "Locks: threads that compete, up to 8", "2", NULL},
    {"format", "NAME", "Tests: herd7 prints a log that herdtools reads", NULL,
     (const char *const[]){"table", "herd7", "litmus7", NULL}},
    INVARIANT_FLAG,
    PROGRAM_FLAG,
    REQUIRE_FLAG,
    CHECKER_LIMIT_FLAGS,
    SOURCE_FLAGS,
    FUNCTIONS_FLAG,
    {0},
};

const Command COMMAND_CHECK = {
    .name = "check",
    .operands = "[LOCK|PROGRAM|TEST]...",
    .summary = "Explore every execution of locks, programs or litmus tests under memory models",
    .kind = COMMAND_DECIDES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline check peterson --fence none,as-written",
            "fenceline check filter --threads 3 --model sc,tso",
            "fenceline check ticket --invariant 'next_ticket - serving <= 2'",
            "fenceline check submissions/ --out marks",
            "fenceline check SB MP --model tso,pso",
            NULL,
        },
    .run = run_check,
};
