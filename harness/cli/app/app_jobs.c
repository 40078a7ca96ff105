#include "cli/app/app_jobs.h"

#include "cli/app/imitation.h"
#include "cli/lock/rounds.h"
#include "cli/options/events.h"
#include "cli/options/source_flags.h"
#include "reports/format/files.h"

#include <errno.h>

/* Below this rate, even a microsecond an acquisition is a thousandth of the time. */
static const double FEW_A_SECOND = 1000;

static bool save_stream(const AppPlan *plan, json_t *record, const char *field, const char *stem,
                        const AppOutput *output, GError **error)
{
    g_autofree char *folder = g_build_filename(session_folder(plan->session), "app-output", NULL);
    g_autofree char *name = g_strdup_printf("app-output/%s.%s", stem, field);
    g_autofree char *path = g_build_filename(session_folder(plan->session), name, NULL);
    record_set_text(record, field, output->size > 0 ? name : NULL);
    if (output->size == 0)
        return true;
    if (output->size > output->kept->len)
        session_warn(plan->session, "only the first %d MiB of each run's %s are kept",
                     APP_OUTPUT_LIMIT >> 20, field);
    if (args_given(plan->args, "show-output"))
        fwrite(output->kept->str, 1, output->kept->len, stderr);
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return fail(error, "cannot create %s: %s", folder, g_strerror(errno));
    return g_file_set_contents_full(path, output->kept->str, (gssize)output->kept->len,
                                    G_FILE_SET_CONTENTS_NONE, 0666, error);
}

static bool save_output(const AppPlan *plan, json_t *record, const AppTrial *trial, GError **error)
{
    g_autofree char *name = file_stem(record_text(record, "name"));
    g_autofree char *stem = g_strdup_printf("%.0f-%s-%.0f", record_number(record, "order") + 1,
                                            name, record_number(record, "repeat"));
    return save_stream(plan, record, "stdout", stem, &trial->output, error) &&
           save_stream(plan, record, "stderr", stem, &trial->errors, error);
}

static void tell_about(const AppPlan *plan, const json_t *record)
{
    Session *session = plan->session;
    const char *program = plan->settings.words[0];
    if (record_is(record, "status", "no-mutex")) {
        GError *cause = NULL;
        fail(&cause, "%s is not timed: %s", program, record_text(record, "reason"));
        session_bad_input(session, cause);
    } else if (!record_is(record, "status", "ok")) {
        session_warn(session, "%s is not timed under %s: %s", program, record_subject(record),
                     record_text(record, "reason"));
    } else {
        events_warn_of_nulls(session, &plan->asked, record);
    }
    if (record_number(record, "acquisitions") < FEW_A_SECOND * record_number(record, "seconds"))
        session_warn(session,
                     "%s takes under %.0f swapped mutexes a second, so the cost of a "
                     "lock will hardly show",
                     program, FEW_A_SECOND);
}

static bool run_job(AppPlan *plan, guint order, uint64_t repeat, GError **error)
{
    AppLock *lock = &g_array_index(plan->locks, AppLock, order);
    g_autofree char *job =
        g_strdup_printf("app %s spin=%s|%" G_GUINT64_FORMAT, lock->build.source->label,
                        WAITING_NAMES[lock->build.waiting], repeat);
    if (!lock->library || lock->hung || !session_wants(plan->session, job))
        return true;
    g_autoptr(json_t) record = app_record_new(&lock->build, &plan->settings);
    record_set_count(record, "repeat", repeat);
    record_set_count(record, "order", order);
    lock_source_describe(lock->build.source, record);
    source_flags_record(plan->args, record);
    g_autoptr(AppTrial) trial =
        app_measure(record, &plan->settings, lock->library,
                    events_with_defaults(plan->session, &plan->asked), error);
    if (!trial || !save_output(plan, record, trial, error))
        return false;
    g_autofree char *imitation = imitation_of_hottest(record, plan->args);
    record_set_text(record, "imitation", imitation);
    lock->hung = trial->end != APP_ENDED;
    tell_about(plan, record);
    return session_emit(plan->session, job, g_steal_pointer(&record), error);
}

bool app_jobs_run(AppPlan *plan, GError **error)
{
    guint count = plan->locks->len;
    uint64_t random = session_seed(plan->session);
    g_autofree guint *orders = g_new0(guint, count);
    for (uint64_t round = 0; round < plan->repeats; round++) {
        shuffle_round(&random, orders, count);
        for (guint i = 0; i < count; i++) {
            session_progress(plan->session, round * count + i, plan->repeats * count,
                             g_array_index(plan->locks, AppLock, orders[i]).build.source->name);
            if (!run_job(plan, orders[i], round + 1, error))
                return false;
        }
    }
    session_progress(plan->session, 1, 1, NULL);
    return true;
}
