#include "cli/commands.h"
#include "cli/session/session.h"
#include "records/sources.h"
#include "records/store.h"
#include "reports/format/csv.h"
#include "reports/format/files.h"
#include "reports/report.h"

#include <sys/stat.h>

/* In the order of the FigureFormat bits. */
static const char *const FORMATS[] = {"svg", "pdf", "png", NULL};

static const Flag FLAGS[] = {
    {"out", "DIR", "Where to write; by default one run's own folder, or results/merged", NULL,
     NULL},
    {"figures", "LIST", "The formats to draw the figures in", "svg,pdf,png", FORMATS},
    {0},
};

static bool read_formats(const Args *args, unsigned *formats, GError **error)
{
    g_autoptr(GArray) chosen = args_choices(args, "figures", NULL, error);
    for (guint i = 0; chosen && i < chosen->len; i++)
        *formats |= 1U << g_array_index(chosen, int, i);
    return chosen != NULL;
}

static char *results_file(const char *run)
{
    return g_file_test(run, G_FILE_TEST_IS_DIR) ? g_build_filename(run, "results.jsonl", NULL)
                                                : g_strdup(run);
}

static bool same_file(const char *one, const char *other)
{
    struct stat first;
    struct stat second;
    return stat(one, &first) == 0 && stat(other, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* A folder that holds a run keeps that run's own report and CSV. */
static char *output_folder(const Args *args, GError **error)
{
    const char *first = args->operands->pdata[0];
    bool alone = args->operands->len == 1;
    g_autofree char *input = results_file(first);
    g_autofree char *folder = g_strdup(args_text(args, "out"));
    if (!folder)
        folder = alone ? g_path_get_dirname(input) : g_strdup("results/merged");
    g_autofree char *held = g_build_filename(folder, "results.jsonl", NULL);
    if (!*folder)
        fail(error, "--out needs a folder's name");
    else if (g_file_test(held, G_FILE_TEST_EXISTS) && !(alone && same_file(held, input)))
        fail(error, "%s holds a run, whose report this one would replace; give --out a new folder",
             folder);
    else if (folder_is_ours_to_write(folder, error))
        return g_steal_pointer(&folder);
    return NULL;
}

/* A fault of the machine is no result once --resume has done the job. */
static void drop_retried(json_t *records)
{
    g_autoptr(GHashTable) later = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = json_array_size(records); i-- > 0;) {
        const json_t *record = json_array_get(records, i);
        const char *job = record_text(record, "job");
        if (record_flag(record, "retry") && g_hash_table_contains(later, job))
            json_array_remove(records, i);
        else
            g_hash_table_add(later, (void *)job);
    }
}

static json_t *read_runs(Session *session, const GPtrArray *runs)
{
    json_t *records = json_array();
    for (guint i = 0; i < runs->len; i++) {
        g_autofree char *warning = NULL;
        GError *error = NULL;
        g_autoptr(json_t) run = store_read(runs->pdata[i], &warning, &error);
        if (warning)
            session_warn(session, "%s", warning);
        if (run && json_array_size(run) == 0)
            fail(&error, "%s holds no record", (char *)runs->pdata[i]);
        if (error)
            session_bad_input(session, error);
        else
            json_array_extend(records, run);
    }
    drop_retried(records);
    g_autoptr(GPtrArray) changed = records_separate_versions(records);
    for (guint i = 0; i < changed->len; i++)
        session_warn(
            session,
            "%s changed between these runs; each version is shown by itself, with its hash",
            (char *)changed->pdata[i]);
    return records;
}

static bool announce(Session *session, const json_t *records, const char *folder, GError **error)
{
    g_auto(GStrv) contradictions = report_contradictions(records);
    if (*contradictions)
        session_contradiction(session);
    g_autofree char *finding = report_finding(records);
    g_autofree char *page = g_build_filename(folder, "report.html", NULL);
    if (session_prints(session)) {
        report_print_finding(finding);
        printf("Report: %s\n", page);
    }
    json_t *record = record_new("report", "report", NULL);
    record_set_text(record, "page", page);
    record_set_text(record, "finding", finding);
    return session_emit(session, NULL, record, error);
}

static bool run(Session *session, const Args *args, GError **error)
{
    if (args->operands->len == 0)
        return fail(error, "report needs the folder of at least one run");
    unsigned formats = 0;
    if (!read_formats(args, &formats, error))
        return false;
    g_autoptr(json_t) records = read_runs(session, args->operands);
    if (json_array_size(records) == 0)
        return true; /* every input has been reported as bad */
    g_autofree char *folder = output_folder(args, error);
    if (!folder || !session_begin(session, error))
        return false;

    g_auto(GStrv) warnings = report_write(records, folder, formats, error);
    if (!warnings)
        return false;
    for (char **warning = warnings; *warning; warning++)
        session_warn(session, "%s", *warning);
    g_autoptr(json_t) rows = report_merged_records(records);
    return csv_write_results(rows, folder, error) && announce(session, records, folder, error);
}

const Command COMMAND_REPORT = {
    .name = "report",
    .operands = "DIR...",
    .summary =
        "Write report.html, figures and tables from stored runs, merging shards and machines",
    .kind = COMMAND_READS,
    .flags = FLAGS,
    .examples = (const char *const[]){"fenceline report results/reference --out my-report",
                                      "fenceline report laptop server --out both",
                                      "fenceline report shards/* --out merged --figures svg", NULL},
    .run = run,
};
