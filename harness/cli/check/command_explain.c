#include "cli/check/check_locks.h"
#include "cli/check/checker_args.h"
#include "cli/check/operands.h"
#include "cli/commands.h"
#include "cli/litmus/check_tests.h"
#include "cli/options/lock_flags.h"
#include "cli/program/check_programs.h"
#include "cli/session/require.h"

static bool (*const EXPLAIN[])(Session *, const Args *, const char *typed, GError **) = {
    [SUBJECT_LOCK] = explain_lock,
    [SUBJECT_PROGRAM] = explain_program,
    [SUBJECT_TEST] = explain_test,
};

static bool run_explain(Session *session, const Args *args, GError **error)
{
    if (args->operands->len != 1)
        return fail(error, "name one lock, program or litmus test; `fenceline list` has the "
                           "built-in ones");
    const char *typed = args->operands->pdata[0];
    SubjectKind kind = operand_kind(args, typed);

    if (kind == SUBJECT_PROGRAM && args_given(args, "diagram"))
        return fail(error, "--diagram is for locks and litmus tests");
    if (kind != SUBJECT_LOCK && (args_given(args, "abbreviated") || args_given(args, "property") ||
                                 args_given(args, "invariant")))
        return fail(error, "--abbreviated, --property and --invariant are for locks");
    return (kind != SUBJECT_LOCK || lock_flags_are_valid(args, error)) &&
           session_begin(session, error) && EXPLAIN[kind](session, args, typed, error);
}

static const Flag FLAGS[] = {
    {"model", "NAME", "The memory model; else the first that breaks a lock, or a test's CPU's",
     NULL, MODEL_NAMES},
    {"fence", "NAME", "The variant; else as-written", NULL, FENCE_NAMES},
    {"threads", "N", "Locks: threads that compete, up to 8", "2", NULL},
    {"property", "NAME", "Locks: the property to break; else the first that fails", NULL,
     PROPERTY_NAMES},
    {"diagram", NULL, "Draw a lock's states or a test's execution, in --out or this folder", NULL,
     NULL},
    {"abbreviated", NULL, "Locks: draw it with only the protocol's lines as places", NULL, NULL},
    INVARIANT_FLAG,
    PROGRAM_FLAG,
    REQUIRE_FLAG,
    CHECKER_LIMIT_FLAGS,
    SOURCE_FLAGS,
    FUNCTIONS_FLAG,
    {0},
};

const Command COMMAND_EXPLAIN = {
    .name = "explain",
    .operands = "LOCK|PROGRAM|TEST",
    .summary = "Show the execution that breaks a lock, program or litmus test, step by step",
    .kind = COMMAND_DECIDES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline explain peterson --model tso --fence none",
            "fenceline explain tas --property starvation-free",
            "fenceline explain set-then-check --diagram --abbreviated",
            "fenceline explain SB",
            "fenceline explain MP --model aarch64 --fence full --diagram",
            NULL,
        },
    .run = run_explain,
};
