#include "advice/orders.h"
#include "base/files.h"
#include "cli/advice/subject.h"
#include "cli/check/operands.h"
#include "cli/commands.h"
#include "cli/options/source_flags.h"
#include "cli/session/require.h"
#include "reports/advice/order_text.h"

/* Two threads never show a lock's queue, so a result is put to one more, for this long at most. */
static const double SECONDS_FOR_ONE_MORE = 2;

static GArray *find_orders(Subject *subject, const Args *args, json_t *record)
{
    Subject wider = *subject;
    Checker checker = subject_checker(subject);
    Checker wider_checker = subject_checker(&wider);
    bool widens = subject->lock && !args_given(args, "threads") &&
                  subject->task.threads < subject->lock->max_threads;
    wider.task.threads++;
    if (!args_given(args, "timeout"))
        wider.task.limits.seconds = SECONDS_FOR_ONE_MORE;
    OrdersTask task = {subject->sources, subject->task.model, &checker,
                       widens ? &wider_checker : NULL};
    GArray *splices = orders_advise(&task, record);
    session_progress(subject->session, 1, 1, NULL);
    record_set_flag(record, "unexpected",
                    record_is(record, "verdict", "fails") && subject_should_hold(subject));
    if (subject->program && record_is(record, "verdict", "undecided") &&
        *record_text(record, "error") == '\0') {
        g_autofree char *error = g_strdup_printf("%s is undecided: %s", subject->program->file,
                                                 record_text(record, "reason"));
        record_set_text(record, "error", error);
    }
    return splices;
}

static bool measure(const Subject *subject, const GArray *after, json_t *record, GError **error)
{
    g_autoptr(GArray) before = splices_new();
    const GArray *const versions[] = {before, after};
    json_t *measured = json_array();
    json_object_set_new(record, "measured", measured);
    for (size_t i = 0; i < G_N_ELEMENTS(versions); i++) {
        json_t *row = subject_measure(subject, versions[i], FENCE_AS_WRITTEN, error);
        if (!row)
            return false;
        record_set_text(row, "version", i == 0 ? "before" : "after");
        json_array_append_new(measured, row);
    }
    return true;
}

static bool save(const Subject *subject, const GArray *splices, const char *path, json_t *record,
                 GError **error)
{
    json_t *written = json_array();
    json_object_set_new(record, "written", written);
    return sources_save(subject->sources, splices, path, written, error) ||
           args_blame("write", error);
}

static bool run_orders(Session *session, const Args *args, GError **error)
{
    g_auto(Subject) subject = {0};
    if (args->operands->len == 1 && has_suffix(args->operands->pdata[0], ".litmus"))
        return fail(error,
                    "`orders` takes a lock or a program; for a test, try `fenceline fences`");
    if (!subject_open(&subject, session, args, error))
        return false;
    g_autofree char *job = subject_job(&subject, "orders");
    if (!session_wants(session, job))
        return true;
    if (!model_row(subject.task.model)->has_data_races)
        session_warn(session,
                     "%s speaks only of the CPU; the compiler needs the orders that "
                     "--model rc11 finds",
                     model_name(subject.task.model));

    GError *cause = NULL;
    const char *path = args_text(args, "write");
    g_autoptr(json_t) record = subject_record(&subject, "orders");
    g_autoptr(GArray) splices = find_orders(&subject, args, record);
    if (splices && ((subject.measures && !measure(&subject, splices, record, &cause)) ||
                    (path && !save(&subject, splices, path, record, &cause))))
        session_bad_input(session, cause);
    if (!splices && path)
        session_warn(session, "%s was not written, since no orders were found to hold", path);
    if (session_prints(session))
        print_orders(record, stdout);
    return subject_emit(&subject, args, job, record, error);
}

static const Flag FLAGS[] = {
    {"model", "NAME", "The memory model that it must hold under", "rc11", MODEL_NAMES},
    {"write", "FILE", "Save the result, with every order spelled out", NULL, NULL},
    {"threads", "N", "Locks: threads that compete; unless given, 3 are also tried", "2", NULL},
    {"measure", NULL, "Run it on the hardware before and after", NULL, NULL},
    {"time", "DURATION", "Length of each measurement", "100ms", NULL},
    PROGRAM_FLAG,
    REQUIRE_DECIDED_FLAG,
    CHECKER_LIMIT_FLAGS,
    SOURCE_FLAGS,
    FUNCTIONS_FLAG,
    {0},
};

const Command COMMAND_ORDERS = {
    .name = "orders",
    .operands = "LOCK|PROGRAM",
    .summary = "Find the weakest memory orders with which it holds",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples = (const char *const[]){"fenceline orders mcs",
                                      "fenceline orders ring.c --write weakest.c --measure", NULL},
    .run = run_orders,
};
