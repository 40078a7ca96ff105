#include "base/clock.h"
#include "cli/commands.h"
#include "cli/session/session.h"
#include "cli/study/study_plan.h"
#include "compile/compiler.h"
#include "reports/report.h"
#include "reports/study/study_tables.h"

/* The rest of the progress bar is the report. */
static const double MEASURING_SHARE = 0.95;

/* A shard or a resumed run has only some of the jobs. It goes by the plan's own estimates and not
 * by the clock, so that each job has the length that it would have in any other part. */
static bool run_steps(Session *session, double budget, bool is_whole, GError **error)
{
    g_autoptr(StudyPlan) plan = study_plan_new(budget);
    double start = clock_seconds();
    double from = 0;
    StudyStep step;
    for (double elapsed = 0; study_plan_next(plan, elapsed, &step);) {
        double to =
            from + (MEASURING_SHARE - from) * step.seconds / MAX(budget - elapsed, step.seconds);
        const Command *command = command_named(step.words[0], NULL);
        g_autoptr(Args) args = args_parse(command, (const char *const *)step.words + 1, error);
        if (!args || !session_step(session, args, from, to, error))
            return false;
        from = to;
        elapsed = is_whole ? clock_seconds() - start : elapsed + step.seconds;
    }
    return session_mark_end(session, error);
}

static bool write_report(Session *session, GError **error)
{
    const json_t *records = session_records(session);
    session_progress(session, (size_t)(MEASURING_SHARE * 100), 100, "drawing the report");
    g_auto(GStrv) warnings = report_write(records, session_folder(session), FIGURE_SVG, error);
    session_progress(session, 1, 1, NULL);
    for (char **warning = warnings; warning && *warning; warning++)
        session_warn(session, "%s", *warning);
    g_auto(GStrv) contradictions = report_contradictions(records);
    if (*contradictions)
        session_contradiction(session);
    return warnings != NULL;
}

static bool run_study(Session *session, const Args *args, GError **error)
{
    double budget = 0;
    if (args->operands->len > 0)
        return fail(error,
                    "study takes only flags, not '%s'; `lock` and `litmus` run your own files",
                    (char *)args->operands->pdata[0]);
    if (!args_duration(args, "budget", &budget, error))
        return false;
    if (budget <= 0)
        return fail(error, "--budget must be more than 0");
    bool is_whole = !args_given(args, "shard") && !args_given(args, "resume");
    if (!compiler_ready(error) || !session_begin(session, error) ||
        !run_steps(session, budget, is_whole, error) || !write_report(session, error))
        return false;
    g_autofree char *page = g_build_filename(session_folder(session), "report.html", NULL);
    if (session_prints(session)) {
        g_autofree char *finding = report_finding(session_records(session));
        study_tables_print(session_records(session), stdout);
        report_print_finding(finding);
    }
    fprintf(session_prints(session) ? stdout : stderr, "Report: %s\n", page);
    return true;
}

static const Flag FLAGS[] = {
    {"budget", "DURATION", "About how long to take; under 30s, fewer variants and models run",
     "60s", NULL},
    {0},
};

const Command COMMAND_STUDY = {
    .name = "study",
    .summary = "Show why Peterson's lock needs a fence on this CPU, and write report.html",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){"fenceline study", "fenceline study --budget 5min --out thorough",
                              "fenceline study --out thorough --resume", NULL},
    .run = run_study,
};
