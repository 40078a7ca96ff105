#include "cli/lock/lock_jobs.h"

#include "base/parallel.h"
#include "cli/lock/rounds.h"
#include "cli/options/events.h"
#include "compile/fault.h"
#include "lock/run/lock_record.h"
#include "lock/run/measure.h"
#include "reports/analysis/select.h"

#include <string.h>

typedef struct {
    const LockConfig *first_user;
    char *library;
    GError *error;
} Library;

typedef struct {
    guint order;
    uint64_t repeat;
    guint library;
    char *key;
} Job;

typedef struct {
    Session *session;
    const GArray *configs;
    GArray *libraries;
    GArray *jobs;
} Plan;

static void library_clear(void *element)
{
    Library *library = element;
    g_free(library->library);
    g_clear_error(&library->error);
}

static void job_clear(void *element)
{
    g_free(((Job *)element)->key);
}

static char *job_key(const LockConfig *config, uint64_t repeat)
{
    const LockBuild *build = &config->build;
    g_autofree char *readers = config->readers == READERS_UNSET
                                   ? g_strdup("")
                                   : g_strdup_printf(" readers=%d", config->readers);
    return g_strdup_printf(
        "%s %s %s threads=%d cs=%.0f ncs=%.0f lines=%d %s spin=%s %s node=%d%s|%" G_GUINT64_FORMAT,
        config->hunt ? "hunt" : "lock", build->source->label, FENCE_NAMES[build->fence],
        config->threads, config->cs_ns, config->ncs_ns, config->lines, LAYOUT_NAMES[build->layout],
        SPIN_NAMES[build->spin], PLACEMENT_NAMES[config->placement], config->memory_node, readers,
        repeat);
}

static guint library_for(GArray *libraries, const LockConfig *config)
{
    const LockBuild *wanted = &config->build;
    for (guint i = libraries->len; i-- > 0;) {
        const LockBuild *known = &g_array_index(libraries, Library, i).first_user->build;
        if (known->source == wanted->source && known->fence == wanted->fence &&
            known->layout == wanted->layout && known->spin == wanted->spin)
            return i;
    }
    Library library = {.first_user = config};
    g_array_append_val(libraries, library);
    return libraries->len - 1;
}

static void plan_round(Plan *plan, uint64_t repeat, uint64_t *random)
{
    guint count = plan->configs->len;
    g_autofree guint *orders = g_new0(guint, count);
    shuffle_round(random, orders, count);
    for (guint i = 0; i < count; i++) {
        const LockConfig *config = &g_array_index(plan->configs, LockConfig, orders[i]);
        g_autofree char *key = job_key(config, repeat);
        if (!session_wants(plan->session, key))
            continue;
        Job job = {orders[i], repeat, library_for(plan->libraries, config), g_steal_pointer(&key)};
        g_array_append_val(plan->jobs, job);
    }
}

static void build_library(void *libraries, size_t index)
{
    Library *library = &g_array_index((GArray *)libraries, Library, index);
    library->library = lock_build_library(&library->first_user->build, &library->error);
}

bool lock_job_refuse(Session *session, const LockConfig *config, GError *cause, GError **error)
{
    g_autofree char *key = job_key(config, 1);
    json_t *record = lock_record_new(config);
    record_set_text(record, "error", cause->message);
    if (is_machine_fault(cause))
        record_set_flag(record, "retry", true);
    session_bad_input(session, cause);
    if (session_wants(session, key))
        return session_emit(session, key, record, error);
    json_decref(record);
    return true;
}

/* One mistake in a file breaks all its variants alike, and is told once. */
static bool refuse_unbuilt(Plan *plan, GError **error)
{
    g_autoptr(GHashTable) told = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < plan->libraries->len; i++) {
        Library *library = &g_array_index(plan->libraries, Library, i);
        const LockConfig *config = library->first_user;
        if (library->error && g_hash_table_add(told, (void *)config->build.source) &&
            !lock_job_refuse(plan->session, config, g_steal_pointer(&library->error), error))
            return false;
    }
    return true;
}

static void warn_about(Session *session, const LockConfig *config, const json_t *record)
{
    const json_t *machine = session_machine(session);
    if (json_is_false(json_object_get(record, "pinned")))
        session_warn(session, "a thread of %s did not stay on its CPU", record_subject(record));
    if (record_flag(record, "oversubscribed") && session_topology(session)->count == 1)
        session_warn(session, "with one CPU, threads take turns and always see each other's "
                              "stores in order: no reordering can show");
    if (config->memory_node != NODE_OF_FIRST_THREAD &&
        json_is_null(json_object_get(record, "memory_node")))
        session_warn(session, "memory could not be placed on node %d", config->memory_node);
    if (config->events && *record_text(record, "counter_note") &&
        json_array_size(json_object_get(machine, "default_events")) +
                (size_t)config->events->count >
            0)
        session_warn(session, "%s", record_text(record, "counter_note"));
    /* A thread that never ended read no counter at all. */
    if (!config->events || !json_is_boolean(json_object_get(record, "pinned")))
        return;
    events_warn_of_nulls(session, config->events, record);
}

static bool run_job(Plan *plan, const Job *job, const char *library, GError **error)
{
    Session *session = plan->session;
    const LockConfig *config = &g_array_index(plan->configs, LockConfig, job->order);
    EventList events =
        config->events ? events_with_defaults(session, config->events) : (EventList){0};
    LockConfig counted = *config;
    counted.events = &events;
    json_t *record = lock_measure(&counted, library, session_topology(session),
                                  session_seed(session) + job->repeat - 1, error);
    if (!record)
        return false;
    record_set_count(record, "repeat", job->repeat);
    record_set_count(record, "order", job->order);
    if (*record_text(record, "error")) {
        GError *cause = NULL;
        fail(&cause, "%s: %s", config->build.source->label, record_text(record, "error"));
        session_bad_input(session, cause);
    } else {
        warn_about(session, config, record);
    }
    return session_emit(session, job->key, record, error);
}

bool lock_jobs_run(Session *session, const GArray *configs, uint64_t repeats, GError **error)
{
    g_autoptr(GArray) libraries = g_array_new(FALSE, FALSE, sizeof(Library));
    g_autoptr(GArray) jobs = g_array_new(FALSE, FALSE, sizeof(Job));
    g_array_set_clear_func(libraries, library_clear);
    g_array_set_clear_func(jobs, job_clear);
    Plan plan = {session, configs, libraries, jobs};
    uint64_t random = session_seed(session);
    for (uint64_t repeat = 1; repeat <= repeats; repeat++)
        plan_round(&plan, repeat, &random);

    session_progress(session, 0, jobs->len, "compiling locks");
    parallel_for(libraries->len, build_library, libraries);
    if (!refuse_unbuilt(&plan, error))
        return false;
    for (guint i = 0; i < jobs->len; i++) {
        const Job *job = &g_array_index(jobs, Job, i);
        const Library *library = &g_array_index(libraries, Library, job->library);
        const LockBuild *build = &library->first_user->build;
        g_autofree char *label =
            g_strdup_printf("%s, %s", build->source->name, FENCE_NAMES[build->fence]);
        session_progress(session, i, jobs->len, label);
        if (library->library && !run_job(&plan, job, library->library, error))
            return false;
    }
    session_progress(session, jobs->len, jobs->len, NULL);
    return true;
}

json_t *lock_job_measure(const Session *session, const LockConfig *config, GError **error)
{
    g_autofree char *library = lock_build_library(&config->build, error);
    return library ? lock_measure(config, library, session_topology(session), session_seed(session),
                                  error)
                   : NULL;
}
