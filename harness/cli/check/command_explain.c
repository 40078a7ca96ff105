#include "cli/check/checker_args.h"
#include "cli/commands.h"
#include "cli/litmus/check_tests.h"
#include "lock/explore/build.h"
#include "reports/checker/execution_text.h"
#include "reports/draw/figure.h"

/* How well a record answers "why does it fail?". Starving is allowed, and so comes last. */
static int interest_of(const Task *task, const json_t *record)
{
    bool has_execution = json_is_object(json_object_get(record, "counterexample"));
    if (record_is(record, "verdict", "error") ||
        (task->property == FIRST_FALSE_PROPERTY ? record_is(record, "verdict", "fails")
                                                : has_execution))
        return 3;
    return record_is(record, "verdict", "undecided") ? 2 : has_execution;
}

/* The first model under which the lock fails; or else the most telling, and the weakest of those.
 */
static json_t *explain_under_any(Task *task, const GError *cause, GString *holds_under)
{
    json_t *best = NULL;

    for (Model model = 0; model < MODEL_COUNT && task->property < properties_of(model); model++) {
        task->model = model;
        json_t *record = task_check(task, "explain", cause);
        int interest = interest_of(task, record);
        if (record_is(record, "verdict", "holds"))
            g_string_append_printf(holds_under, "%s%s", holds_under->len ? ", " : "",
                                   MODEL_NAMES[model]);
        bool prefers_later = interest == 0 && task->diagram == DIAGRAM_NONE;
        if (best == NULL || interest + prefers_later > interest_of(task, best)) {
            json_decref(best);
            best = json_incref(record);
        }
        json_decref(record);
        if (interest == 3)
            break;
    }
    return best;
}

static void save_diagram(Session *session, json_t *record)
{
    const char *folder = session_folder(session) != NULL ? session_folder(session) : ".";
    g_autofree char *name =
        g_strdup_printf("%s-%s-%s-states", record_text(record, "name"),
                        record_text(record, "model"), record_text(record, "fence"));
    g_autoptr(Figure) figure = figure_graph(name, record_text(record, "dot"), name);
    g_autoptr(GError) cause = NULL;

    if (*record_text(record, "dot") == '\0') {
        session_warn(session, "there are no states to draw");
    } else if (figure_save(figure, folder, FIGURE_SVG, &cause)) {
        g_autofree char *path = g_strdup_printf("%s/%s.svg", folder, figure_name(figure));
        record_set_text(record, "diagram", path);
    } else {
        session_warn(session, "%s", cause->message);
    }
    if (figure_notice(figure))
        session_warn(session, "%s", figure_notice(figure));
    json_object_del(record, "dot");
}

static bool read_task(const Args *args, Task *task, GError **error)
{
    int model = MODEL_SC;

    if (!single_task_from_args(args, task, error) || !args_choice(args, "model", &model, error) ||
        !args_choice(args, "property", &task->property, error))
        return false;
    task->model = (Model)model;
    if (args_given(args, "abbreviated"))
        task->diagram = DIAGRAM_ABBREVIATED;
    else if (args_given(args, "diagram"))
        task->diagram = DIAGRAM_FULL;
    return task->property < properties_of(task->model) ||
           fail(error, "%s is decided only under sc and tso", PROPERTY_NAMES[task->property]);
}

static bool explain_lock(Session *session, const Args *args, const char *typed, GError **error)
{
    Task task;
    g_autoptr(LockSource) source =
        read_task(args, &task, error) ? lock_source_load(typed, error) : NULL;
    task.source = source;
    if (source == NULL || !task_applies(&task, error) || !session_begin(session, error))
        return false;
    g_autofree char *job = task_job(&task, "explain");
    if (!session_wants(session, job))
        return true;

    g_autoptr(GError) cause = NULL;
    g_autofree char *library = build_for_checking(source, task.fence, &cause);
    g_autoptr(GString) holds_under = g_string_new(NULL);
    task.library = library;
    g_autoptr(json_t) record = args_given(args, "model")
                                   ? task_check(&task, "explain", cause)
                                   : explain_under_any(&task, cause, holds_under);
    if (task.diagram != DIAGRAM_NONE && !record_is(record, "verdict", "error"))
        save_diagram(session, record);
    if (session_prints(session))
        print_explanation(record, holds_under->str, args_text(args, "property"), stdout);
    return task_emit(session, job, record, "", error);
}

static bool run_explain(Session *session, const Args *args, GError **error)
{
    if (args->operands->len != 1)
        return fail(error, "name one lock or litmus test; `fenceline list` has the built-in ones");
    const char *typed = args->operands->pdata[0];
    if (operand_is_lock(typed))
        return explain_lock(session, args, typed, error);
    if (args_given(args, "diagram") || args_given(args, "abbreviated") ||
        args_given(args, "property"))
        return fail(error, "--diagram, --abbreviated and --property are for locks");
    return session_begin(session, error) && explain_test(session, args, typed, error);
}

static const Flag FLAGS[] = {
    {"model", "NAME", "The memory model; else the first that breaks a lock, or tso for a test",
     NULL, MODEL_NAMES},
    {"fence", "NAME", "The variant; else as-written", NULL, FENCE_NAMES},
    {"threads", "N", "Locks: threads that compete, up to 8", "2", NULL},
    {"property", "NAME", "Locks: the property to break; else the first that fails", NULL,
     PROPERTY_NAMES},
    {"diagram", NULL, "Locks: draw the state-transition diagram, in --out or this folder", NULL,
     NULL},
    {"abbreviated", NULL, "Locks: draw it with only the protocol's lines as places", NULL, NULL},
    CHECKER_LIMIT_FLAGS,
    {0},
};

const Command COMMAND_EXPLAIN = {
    .name = "explain",
    .operands = "LOCK|TEST",
    .summary = "Show the execution that breaks a lock or litmus test, step by step",
    .kind = COMMAND_DECIDES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline explain peterson --model tso --fence none",
            "fenceline explain tas --property starvation-free",
            "fenceline explain set-then-check --diagram --abbreviated",
            "fenceline explain SB",
            NULL,
        },
    .run = run_explain,
};
