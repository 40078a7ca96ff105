#include "cli/check/check_locks.h"
#include "cli/check/checker_args.h"
#include "cli/options/models.h"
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

/* The first model under which the lock fails; or else the one whose record says most. */
static json_t *explain_under_any(const Args *args, Task *task, const GError *cause,
                                 GString *holds_under)
{
    json_t *best = NULL;

    for (Model model = 0; model < MODEL_COUNT; model++) {
        if (!model_runs_code(model) || (task->property != FIRST_FALSE_PROPERTY &&
                                        !property_applies((Property)task->property, model)))
            continue;
        task->model = model;
        json_t *record = check_task(args, task, "explain", cause);
        task->counters_were_run |= record_flag(record, "steady_counters");
        int interest = interest_of(task, record);
        if (record_is(record, "verdict", "holds"))
            g_string_append_printf(holds_under, "%s%s", holds_under->len ? ", " : "",
                                   model_name(model));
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
    if (!single_task_from_args(args, task, error) ||
        !args_code_model(args, "model", &task->model, error) ||
        !args_choice(args, "property", &task->property, error))
        return false;
    if (args_given(args, "abbreviated"))
        task->diagram = DIAGRAM_ABBREVIATED;
    else if (args_given(args, "diagram"))
        task->diagram = DIAGRAM_FULL;
    return task->property == FIRST_FALSE_PROPERTY ||
           property_applies((Property)task->property, task->model) ||
           fail(error, "%s has no meaning under %s", PROPERTY_NAMES[task->property],
                model_name(task->model));
}

bool explain_lock(Session *session, const Args *args, const char *typed, GError **error)
{
    Task task;
    g_autoptr(LockSource) source =
        read_task(args, &task, error) ? load_lock_for_checking(args, typed, error) : NULL;
    task.source = source;
    if (source == NULL || !task_applies(&task, error))
        return false;
    task.invariant = args_text(args, "invariant");
    if (task.property != FIRST_FALSE_PROPERTY && !task_decides(&task, (Property)task.property))
        return fail(error, "--property %s needs %s", PROPERTY_NAMES[task.property],
                    task.property == PROPERTY_INVARIANT ? "--invariant" : "a lock with read_lock");
    g_autofree char *job = task_job(&task, "explain");
    if (!session_wants(session, job))
        return true;

    g_autoptr(GError) cause = NULL;
    g_autofree char *library = build_for_checking(source, task.fence, &cause);
    g_autoptr(GString) holds_under = g_string_new(NULL);
    task.library = library;
    g_autoptr(json_t) record = args_given(args, "model")
                                   ? check_task(args, &task, "explain", cause)
                                   : explain_under_any(args, &task, cause, holds_under);
    if (task.diagram != DIAGRAM_NONE && !record_is(record, "verdict", "error"))
        save_diagram(session, record);
    if (session_prints(session))
        print_explanation(record, holds_under->str, args_text(args, "property"), stdout);
    return task_emit(session, job, record, "", error);
}
