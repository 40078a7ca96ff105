#include "base/parallel.h"
#include "cli/commands.h"
#include "cli/session/require.h"
#include "cli/session/session.h"
#include "records/store.h"
#include "reports/analysis/comparison.h"
#include "reports/analysis/select.h"
#include "reports/lock/comparison_text.h"

#include <math.h>
#include <string.h>

/* "5%", "5" and "0.05" all mean a twentieth. */
static bool read_threshold(const Args *args, double *fraction, GError **error)
{
    const char *typed = args_text(args, "threshold");
    if (!typed)
        return true;
    g_autofree char *text = g_strdelimit(g_strdup(typed), ",", '.');
    char *rest = NULL;
    double number = g_ascii_strtod(text, &rest);
    bool numeric = rest != text;
    bool percent = strcmp(g_strstrip(rest), "%") == 0;
    *fraction = percent || number >= 1 ? number / 100 : number;
    return (numeric && (percent || !*rest) && *fraction >= 0 && *fraction < 1) ||
           fail(error, "--threshold: '%s' is not a slowdown below 100%%, such as 5%%", typed);
}

typedef struct {
    const char *path;
    json_t *records;
    char *warning;
    GError *error;
} StoredRun;

static void stored_run_clear(StoredRun *run)
{
    json_decref(run->records);
    g_free(run->warning);
    g_clear_error(&run->error);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(StoredRun, stored_run_clear)

static void read_run(void *runs, size_t index)
{
    StoredRun *run = ((StoredRun **)runs)[index];
    run->records = store_read_fields(run->path, COMPARED_FIELDS, &run->warning, &run->error);
}

static bool was_read(Session *session, StoredRun *run, GError **error)
{
    if (run->warning)
        session_warn(session, "%s", run->warning);
    if (run->error)
        g_propagate_error(error, g_steal_pointer(&run->error));
    return run->records != NULL;
}

static void warn_about(Session *session, const json_t *comparisons)
{
    if (records_first(comparisons, "verdict", "too few repeats"))
        session_warn(session, "an interval needs at least 2 repeats on each side; use --repeat 7");
    if (!isnan(records_most(comparisons, "machine_slowdown")))
        session_warn(session,
                     "the machine itself changed speed between the runs, as when a hypervisor "
                     "moves or shares its CPUs; a change that this would explain is not counted");
    size_t undecided = 0;
    FOR_EACH (record, comparisons) {
        undecided += *record_text(record, "undecided") != '\0';
        if (record_flag(record, "source_changed"))
            session_warn(session, "%s changed between the two runs", record_subject(record));
    }
    if (undecided > 0)
        session_warn(session,
                     "%zu of %zu rows are undecided; --require decided makes that exit code 1",
                     undecided, json_array_size(comparisons));
}

static bool has_a_finding(const json_t *comparisons)
{
    FOR_EACH (record, comparisons)
        if (!record_is(record, "verdict", "missing"))
            return true;
    return false;
}

static bool emit_all(Session *session, const json_t *records, GError **error)
{
    FOR_EACH (record, records)
        if (!session_emit(session, NULL, json_incref(record), error))
            return false;
    return true;
}

static bool run_compare(Session *session, const Args *args, GError **error)
{
    double threshold = NAN;
    if (args->operands->len != 2)
        return fail(error, "compare needs the folders of two runs: before, then after");
    g_auto(StoredRun) before = {.path = args->operands->pdata[0]};
    g_auto(StoredRun) after = {.path = args->operands->pdata[1]};
    if (!read_threshold(args, &threshold, error))
        return false;
    parallel_for(2, read_run, (StoredRun *[]){&before, &after});
    if (!was_read(session, &before, error) || !was_read(session, &after, error))
        return false;
    g_autoptr(json_t) comparisons = compare_runs(before.records, after.records, threshold);
    g_autoptr(json_t) differences = compare_machines(before.records, after.records);
    if (session_prints(session) && json_array_size(comparisons) > 0)
        comparison_print(comparisons, differences, stdout);
    if (!has_a_finding(comparisons))
        return fail(
            error,
            "%s and %s timed no lock with the same threads and workload, or command; a hunt has "
            "no throughput",
            before.path, after.path);
    warn_about(session, comparisons);
    return emit_all(session, comparisons, error) && emit_all(session, differences, error);
}

static const Flag FLAGS[] = {
    {"threshold", "PERCENT", "Exit 1 when a slowdown is shown and is larger than this", NULL, NULL},
    REQUIRE_DECIDED_FLAG,
    {0},
};

const Command COMMAND_COMPARE = {
    .name = "compare",
    .operands = "DIR DIR",
    .summary = "Compare the lock throughput or application times of two stored runs",
    .kind = COMMAND_READS,
    .flags = FLAGS,
    .examples = (const char *const[]){"fenceline compare before after",
                                      "fenceline compare before after --threshold 10%", NULL},
    .run = run_compare,
};
