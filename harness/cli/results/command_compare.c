#include "cli/commands.h"
#include "cli/session/session.h"
#include "records/store.h"
#include "reports/analysis/comparison.h"
#include "reports/analysis/select.h"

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

static json_t *read_run(Session *session, const char *path, GError **error)
{
    g_autofree char *warning = NULL;
    json_t *records = store_read(path, &warning, error);
    if (warning)
        session_warn(session, "%s", warning);
    return records;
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
    const char *first = args->operands->pdata[0];
    const char *second = args->operands->pdata[1];
    g_autoptr(json_t) before =
        read_threshold(args, &threshold, error) ? read_run(session, first, error) : NULL;
    g_autoptr(json_t) after = before ? read_run(session, second, error) : NULL;
    if (!after)
        return false;
    g_autoptr(json_t) comparisons = compare_runs(before, after, threshold);
    g_autoptr(json_t) differences = compare_machines(before, after);
    if (json_array_size(comparisons) == 0)
        return fail(error,
                    "%s and %s timed no lock with the same threads and workload; a hunt has "
                    "no throughput",
                    first, second);
    if (records_first(comparisons, "verdict", "too few repeats"))
        session_warn(session, "an interval needs at least 2 repeats on each side; use --repeat 7");
    if (!isnan(records_most(comparisons, "machine_slowdown")))
        session_warn(session,
                     "the machine itself changed speed between the runs, as when a hypervisor "
                     "moves or shares its CPUs; a change that this would explain is not counted");
    if (session_prints(session))
        comparison_print(comparisons, differences, stdout);
    return emit_all(session, comparisons, error) && emit_all(session, differences, error);
}

static const Flag FLAGS[] = {
    {"threshold", "PERCENT", "Exit 1 when a slowdown is shown and is larger than this", NULL, NULL},
    {0},
};

const Command COMMAND_COMPARE = {
    .name = "compare",
    .operands = "DIR DIR",
    .summary = "Compare the lock throughput of two stored runs",
    .kind = COMMAND_READS,
    .flags = FLAGS,
    .examples = (const char *const[]){"fenceline compare before after",
                                      "fenceline compare before after --threshold 10%", NULL},
    .run = run_compare,
};
