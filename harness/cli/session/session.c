#include "cli/session/session.h"

#include "cli/options/experiment.h"
#include "cli/options/shard.h"
#include "cli/session/interrupt.h"
#include "cli/session/progress.h"
#include "cli/session/require.h"
#include "compile/compiler.h"
#include "machine/describe.h"
#include "records/sources.h"
#include "records/store.h"
#include "reports/analysis/select.h"
#include "reports/format/csv.h"
#include "reports/format/files.h"
#include "reports/format/table.h"

enum { EXIT_CONTRADICTION = 1, EXIT_BAD_INPUT = 2 };

struct Session {
    const Args *args;
    const char *const *command_line;
    bool begun;
    Topology *topology;
    uint64_t seed;
    Shard shard;
    Store *store;
    SourceFiles *sources;
    json_t *records;
    json_t *machine; /* among them */
    GHashTable *finished_jobs;
    GHashTable *warnings;
    int exit_code;
    Progress progress;
    bool in_step;
    double step_from;
    double step_to;
};

Session *session_new(const Args *args, const char *const *command_line)
{
    Session *session = g_new(Session, 1);
    *session = (Session){
        .args = args,
        .command_line = command_line,
        .sources = source_files_new(),
        .records = json_array(),
        .finished_jobs = g_hash_table_new(g_str_hash, g_str_equal),
        .warnings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .step_to = 1,
    };
    return session;
}

static void keep_record(Session *session, json_t *record)
{
    json_array_append_new(session->records, record);
    if (record_flag(record, "unexpected"))
        session_contradiction(session);
}

static bool adopt_shard(Session *session, const json_t *machine, GError **error)
{
    const json_t *recorded = json_object_get(machine, "shard");
    Shard shard = {(unsigned)json_integer_value(json_object_get(recorded, "index")),
                   (unsigned)json_integer_value(json_object_get(recorded, "count"))};
    if (session->shard.count > 0 &&
        (session->shard.index != shard.index || session->shard.count != shard.count))
        return fail(error, "%s was started with another --shard", session_folder(session));
    session->shard = shard;
    return true;
}

static bool resume(Session *session, const char *folder, GError **error)
{
    g_autoptr(json_t) earlier = store_read(folder, NULL, error);
    FOR_EACH (record, earlier) {
        if (record_flag(record, "retry"))
            continue;
        const char *changed = source_files_changed(session->sources, record);
        if (changed)
            return fail(error,
                        "%s has changed since the run in %s began, and the two cannot be pooled; "
                        "start a new run, or take the old file from %s/sources",
                        changed, folder, folder);
        keep_record(session, json_incref(record));
        g_hash_table_add(session->finished_jobs, (void *)record_text(record, "job"));
        if (*record_text(record, "error"))
            session->exit_code = EXIT_BAD_INPUT;
    }
    session->store = earlier ? store_reopen(folder, error) : NULL;
    return session->store && (json_array_size(earlier) == 0 ||
                              adopt_shard(session, json_array_get(earlier, 0), error));
}

/* --experiment names a run, or the experiment.txt in one. */
static void warn_of_changed_sources(Session *session, const char *experiment)
{
    g_autofree char *folder = g_file_test(experiment, G_FILE_TEST_IS_DIR)
                                  ? g_strdup(experiment)
                                  : g_path_get_dirname(experiment);
    g_autoptr(json_t) earlier = store_read(folder, NULL, NULL);
    FOR_EACH (record, earlier) {
        const char *changed = source_files_changed(session->sources, record);
        if (changed)
            session_warn(session,
                         "%s has changed since the run in %s, so this is another experiment; "
                         "the old file is in %s/sources",
                         changed, folder, folder);
    }
}

/* A study's report draws conclusions, so it must be able to tell whether the study finished. */
static bool marks_its_end(const Session *session)
{
    return g_str_equal(session->args->command->name, "study");
}

static json_t *machine_record(const Session *session, json_t *experiment)
{
    json_t *record = record_new("machine", NULL, NULL);
    json_t *words = json_array();
    for (const char *const *word = session->command_line; *word; word++)
        json_array_append_new(words, json_text(*word));
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *started = g_date_time_format(now, "%Y-%m-%dT%H:%M:%SZ");
    record_set_text(record, "version", FENCELINE_VERSION);
    json_object_set_new(record, "command_line", words);
    json_object_set(record, "experiment", experiment);
    json_object_set_new(record, "seed",
                        session->topology ? json_integer((json_int_t)session->seed) : json_null());
    record_set_text(record, "started", started);
    json_object_set_new(record, "shard",
                        session->shard.count == 0
                            ? json_null()
                            : json_pack("{s:i, s:i}", "index", (int)session->shard.index, "count",
                                        (int)session->shard.count));
    record_set_flag(record, "resumed", json_array_size(session->records) > 0);
    record_set_flag(record, "marks_its_end", marks_its_end(session));
    describe_machine(record, session->topology);
    g_autofree char *compiler = compiler_version();
    g_autofree char *flags = g_strjoinv(" ", (char **)SUBJECT_FLAGS);
    record_set_text(record, "compiler", compiler);
    record_set_text(record, "compiler_flags", flags);
    return record;
}

static bool emit_machine(Session *session, GError **error)
{
    g_autoptr(json_t) experiment = experiment_from_args(session->args);
    if (session->topology && !args_given(session->args, "seed")) {
        g_autofree char *seed = g_strdup_printf("%" G_GUINT64_FORMAT, session->seed);
        record_set_text(json_object_get(experiment, "flags"), "seed", seed);
    }
    session->machine = machine_record(session, experiment);
    if (!session_emit(session, NULL, session->machine, error))
        return false;
    if (!session->store)
        return true;
    g_autofree char *path = g_build_filename(session_folder(session), "experiment.txt", NULL);
    g_autofree char *text = experiment_text(experiment);
    return g_file_test(path, G_FILE_TEST_EXISTS) ||
           g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0666, error);
}

static bool begin(Session *session, bool stored, GError **error)
{
    const Args *args = session->args;
    CommandKind kind = args->command->kind;
    if (session->begun || kind == COMMAND_READS)
        return true;
    session->begun = true;
    if (args_given(args, "shard") && !shard_parse(args_text(args, "shard"), &session->shard, error))
        return false;
    if (kind == COMMAND_MEASURES) {
        session->seed = g_random_int();
        if (!args_count(args, "seed", 0, INT64_MAX, &session->seed, error) ||
            !session_load_topology(session, error))
            return false;
    }
    for (guint i = 0; i < args->operands->len; i++)
        source_files_note(session->sources, args->operands->pdata[i]);
    if (args_given(args, "experiment"))
        warn_of_changed_sources(session, args_text(args, "experiment"));
    const char *folder = args_text(args, "out");
    if (args_given(args, "resume") && store_exists(folder)) {
        if (!folder_is_ours_to_write(folder, error) || !resume(session, folder, error))
            return false;
    } else if (folder || stored) {
        bool is_clear = !folder || store_exists(folder) || folder_is_ours_to_write(folder, error);
        session->store = is_clear ? store_create(folder, error) : NULL;
        if (!session->store)
            return false;
    }
    if (session->store)
        interrupt_points_to(args->command->name, session_folder(session));
    return (!session->store && kind == COMMAND_DECIDES) || emit_machine(session, error);
}

bool session_begin(Session *session, GError **error)
{
    return begin(session, session->args->command->kind == COMMAND_MEASURES, error);
}

bool session_begin_unstored(Session *session, GError **error)
{
    return begin(session, false, error);
}

bool session_load_topology(Session *session, GError **error)
{
    if (!session->topology)
        session->topology = topology_load(args_text(session->args, "cpus"), error);
    return session->topology != NULL;
}

static bool holds_a_job(const Session *session)
{
    for (size_t i = 0; i < json_array_size(session->records); i++)
        if (!record_is(json_array_get(session->records, i), "kind", "machine"))
            return true;
    return false;
}

static void tell(Session *session, Tone tone, const char *heading, const char *message)
{
    progress_erase(&session->progress);
    fflush(stdout);
    print_toned(stderr, tone, heading);
    print_toned(stderr, TONE_PLAIN, message);
    fputc('\n', stderr);
}

static void hold_to_requirements(Session *session)
{
    g_autoptr(GPtrArray) unmet = require_unmet(session->args, session->records);
    for (guint i = 0; i < unmet->len; i++) {
        tell(session, TONE_BAD, "not met: ", unmet->pdata[i]);
        session_contradiction(session);
    }
}

bool session_mark_end(Session *session, GError **error)
{
    return records_first(session->records, "kind", "end") ||
           session_emit(session, NULL, record_new("end", session->args->command->name, NULL),
                        error);
}

int session_end(Session *session)
{
    progress_erase(&session->progress);
    hold_to_requirements(session);
    if (session->shard.count > 0 && !holds_a_job(session))
        session_warn(session, "none of the work falls in shard %u/%u", session->shard.index,
                     session->shard.count);
    if (session->store) {
        GError *error = NULL;
        if (!csv_write_results(session->records, session_folder(session), &error))
            session_bad_input(session, error);
        fflush(stdout);
        fprintf(stderr, "Records and CSV: %s\n", session_folder(session));
        store_close(session->store);
    }
    if (fflush(stdout) != 0 || ferror(stdout))
        session_bad_input(session, g_error_new_literal(G_FILE_ERROR, G_FILE_ERROR_IO,
                                                       "cannot write to standard output"));
    int exit_code = session->exit_code;
    source_files_free(session->sources);
    topology_free(session->topology);
    g_hash_table_unref(session->finished_jobs);
    g_hash_table_unref(session->warnings);
    json_decref(session->records);
    g_free(session);
    return exit_code;
}

const Topology *session_topology(const Session *session)
{
    return session->topology;
}

uint64_t session_seed(const Session *session)
{
    return session->seed;
}

const char *session_folder(const Session *session)
{
    return session->store ? store_folder(session->store) : NULL;
}

bool session_wants(const Session *session, const char *job)
{
    g_autofree char *stored = g_utf8_make_valid(job, -1);
    return shard_holds(session->shard, job) &&
           !g_hash_table_contains(session->finished_jobs, stored);
}

bool session_emit(Session *session, const char *job, json_t *record, GError **error)
{
    if (job)
        record_set_text(record, "job", job);
    keep_record(session, record);
    bool is_kept = session->store || args_given(session->args, "json");
    if (is_kept && session->args->command->kind != COMMAND_READS &&
        !source_files_stamp(session->sources, record, session_folder(session), error))
        return false;
    if (session->store && !store_append(session->store, record, error))
        return false;
    if (args_given(session->args, "json")) {
        g_autofree char *line = record_line(record);
        progress_erase(&session->progress);
        fputs(line, stdout);
        fflush(stdout);
    }
    return true;
}

const json_t *session_machine(const Session *session)
{
    return session->machine;
}

const json_t *session_records(const Session *session)
{
    return session->records;
}

bool session_prints(const Session *session)
{
    return !session->in_step && !args_given(session->args, "json");
}

void session_bad_input(Session *session, GError *error)
{
    if (g_hash_table_add(session->warnings, g_strdup(error->message)))
        tell(session, TONE_BAD, "fenceline: ", error->message);
    g_error_free(error);
    session->exit_code = EXIT_BAD_INPUT;
}

void session_contradiction(Session *session)
{
    session->exit_code = MAX(session->exit_code, EXIT_CONTRADICTION);
}

void session_warn(Session *session, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (g_hash_table_add(session->warnings, message))
        tell(session, TONE_NOTABLE, "note: ", message);
}

void session_progress(Session *session, size_t done, size_t total, const char *label)
{
    double span = session->step_to - session->step_from;
    if (done < total)
        progress_draw(&session->progress, session->step_from + span * (double)done / (double)total,
                      label ? label : "");
    else if (!session->in_step)
        progress_erase(&session->progress);
}

bool session_step(Session *session, const Args *step, double from, double to, GError **error)
{
    session->in_step = true;
    session->step_from = from;
    session->step_to = to;
    bool ran = step->command->run(session, step, error);
    session->in_step = false;
    session->step_from = 0;
    session->step_to = 1;
    return ran;
}
