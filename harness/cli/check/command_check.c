#include "cli/check/check_locks.h"
#include "cli/check/checker_args.h"
#include "cli/check/operands.h"
#include "cli/commands.h"
#include "cli/litmus/check_tests.h"
#include "reports/checker/verdict_text.h"

static bool check_programs(Session *session, G_GNUC_UNUSED const Args *args,
                           const GPtrArray *operands, G_GNUC_UNUSED GError **error)
{
    for (guint i = 0; i < operands->len; i++) {
        GError *cause = NULL;
        fail(&cause, "%s is a program, not a lock", (const char *)operands->pdata[i]);
        session_bad_input(session, cause);
    }
    return true;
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
    if (session_prints(session))
        print_lock_verdicts(session_records(session), stdout);
    return session_folder(session) == NULL ||
           save_lock_verdicts(session_records(session), session_folder(session), error);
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
    if (!task_from_args(args, &limits, error) ||
        (checks_code && !lock_flags_are_valid(args, error)) || !session_begin(session, error))
        return false;
    if (as_log && names_code)
        session_warn(session, "--format is for litmus tests, so locks are left out");
    if (checks_code && !check_code(session, args, &operands, error))
        return false;
    return (!everything && tests->len == 0) ||
           check_tests(session, args, everything ? NULL : tests, error);
}

static const Flag FLAGS[] = {
    {"model", "LIST", "Memory models; else all that apply", NULL, MODEL_NAMES},
    {"fence", "LIST", "Variants to check; else as-written", NULL, FENCE_NAMES},
    {"threads", "N", "Locks: threads that compete, up to 8", "2", NULL},
    {"format", "NAME", "Tests: herd7 prints a log that herdtools reads", NULL,
     (const char *const[]){"table", "herd7", "litmus7", NULL}},
    PROGRAM_FLAG,
    CHECKER_LIMIT_FLAGS,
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
            "fenceline check submissions/ --out marks",
            "fenceline check SB MP --model tso,pso",
            NULL,
        },
    .run = run_check,
};
