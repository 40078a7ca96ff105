#include "cli/advice/subject.h"
#include "cli/check/operands.h"
#include "cli/commands.h"
#include "cli/litmus/test_barriers.h"
#include "cli/options/source_flags.h"
#include "lock/explore/answers/fences.h"
#include "machine/arch.h"
#include "reports/advice/fence_text.h"

/* The label hides an added fence from the --fence value, which removes the subject's own. */
#define KEPT_FENCE(INSTRUCTION) "__asm__ volatile(\"1: " INSTRUCTION "\" ::: \"memory\", \"cc\");"

static bool measure_set(const Subject *subject, json_t *lines, json_t *places, json_t *measured,
                        GError **error)
{
    bool locked = subject->task.fence != FENCE_MFENCE && compiler_targets_x86();
    g_autoptr(GArray) splices = splices_new();
    fences_splice(subject->sources, places,
                  locked ? KEPT_FENCE("lock orq $0, (%%rsp)") : KEPT_FENCE(ARCH_FULL_FENCE),
                  splices);
    json_t *row = subject_measure(subject, splices, subject->task.fence, error);
    if (!row)
        return false;
    json_object_set(row, "lines", lines);
    json_object_set(row, "places", places);
    json_array_append_new(measured, row);
    return true;
}

/* The subject as it is, and then with each set. */
static bool measure(const Subject *subject, json_t *record, GError **error)
{
    const json_t *sets = json_object_get(record, "sets");
    const json_t *places = json_object_get(record, "places");
    size_t count = json_array_size(json_array_get(sets, 0)) > 0 ? json_array_size(sets) : 0;
    g_autoptr(json_t) none = json_array();
    json_t *measured = json_array();

    json_object_set_new(record, "measured", measured);
    bool ran = measure_set(subject, none, none, measured, error);
    for (size_t i = 0; ran && i < count; i++) {
        session_progress(subject->session, i + 1, count + 1, "measuring fences");
        ran = measure_set(subject, json_array_get(sets, i), json_array_get(places, i), measured,
                          error);
    }
    session_progress(subject->session, 1, 1, NULL);
    return ran;
}

static json_t *find_fences(Subject *subject)
{
    Checker checker = subject_checker(subject);
    json_t *record = subject->lock ? lock_fences(&subject->task, subject->sources, &checker)
                                   : subject_record(subject, "fences");
    if (subject->program)
        fences_advise_by_table(&checker, subject->sources, subject->task.model, subject->task.fence,
                               record);
    session_progress(subject->session, 1, 1, NULL);
    const json_t *sets = json_object_get(record, "sets");
    record_set_flag(record, "unexpected",
                    json_is_array(sets) && json_array_size(sets) == 0 &&
                        subject_should_hold(subject));
    if (subject->program && !json_is_array(sets) && *record_text(record, "error") == '\0') {
        g_autofree char *error = g_strdup_printf("%s is undecided: %s", subject->program->file,
                                                 record_text(record, "reason"));
        record_set_text(record, "error", error);
    }
    return record;
}

static bool run_fences(Session *session, const Args *args, GError **error)
{
    if (args->operands->len > 0 && operand_kind(args, args->operands->pdata[0]) == SUBJECT_TEST)
        return fence_tests(session, args, error);
    g_auto(Subject) subject = {0};
    if (!subject_open(&subject, session, args, error))
        return false;
    if (subject.lock && !subject.lock->file && !args_given(args, "fence"))
        subject.task.fence = FENCE_NONE;
    g_autofree char *job = subject_job(&subject, "fences");
    if (!session_wants(session, job))
        return true;

    GError *cause = NULL;
    g_autoptr(json_t) record = find_fences(&subject);
    if (subject.measures && *record_text(record, "error") == '\0' &&
        !measure(&subject, record, &cause))
        session_bad_input(session, cause);
    if (session_prints(session))
        print_fence_sets(record, stdout);
    return subject_emit(&subject, args, job, record, error);
}

static const Flag FLAGS[] = {
    {"model", "NAME", "The memory model that it must hold under; for a test, else its own", "tso",
     MODEL_NAMES},
    {"fence", "NAME", "What to add fences to; none for a built-in lock, else as-written", NULL,
     FENCE_NAMES},
    {"threads", "N", "Locks: threads that compete, up to 8", "2", NULL},
    {"measure", NULL, "Run each set on the hardware, for its violations and its cost", NULL, NULL},
    {"time", "DURATION", "Length of each measurement", "100ms", NULL},
    PROGRAM_FLAG,
    CHECKER_LIMIT_FLAGS,
    SOURCE_FLAGS,
    FUNCTIONS_FLAG,
    {0},
};

const Command COMMAND_FENCES = {
    .name = "fences",
    .operands = "LOCK|PROGRAM|TEST",
    .summary = "Find the smallest sets of fences that make it hold under a memory model",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline fences peterson --model tso --measure",
            "fenceline fences bakery --model pso",
            "fenceline fences peterson --model tso --fence as-written",
            "fenceline fences MP --model aarch64",
            NULL,
        },
    .run = run_fences,
};
