#include "cli/commands.h"
#include "cli/session/session.h"
#include "reports/scenario/terminal.h"
#include "scenario/registry.h"
#include "scenario/runner.h"

/* With no name there are some fifty variants to run, so each gets less than the usual default. */
static const double SECONDS_WHEN_ALL_RUN = 0.5;

typedef struct {
    Session *session;
    ScenarioSettings settings;
    size_t done;
    size_t total;
} Batch;

/* Names that are not known are reported, and the rest still run. */
static GPtrArray *choose(Session *session, const GPtrArray *names)
{
    if (names->len == 0)
        return scenarios_all();
    GPtrArray *chosen = g_ptr_array_new();
    for (guint i = 0; i < names->len; i++) {
        GError *error = NULL;
        const Scenario *scenario = scenario_find(names->pdata[i], &error);
        if (!scenario)
            session_bad_input(session, error);
        else if (!g_ptr_array_find(chosen, scenario, NULL))
            g_ptr_array_add(chosen, (void *)scenario);
    }
    return chosen;
}

static size_t count_variants(const GPtrArray *scenarios)
{
    size_t count = 0;
    for (guint i = 0; i < scenarios->len; i++) {
        const Scenario *scenario = scenarios->pdata[i];
        for (const Variant *variant = scenario->variants; variant->name; variant++)
            count++;
    }
    return count;
}

static bool run_variants(Batch *batch, const Scenario *scenario, GError **error)
{
    for (const Variant *variant = scenario->variants; variant->name; variant++, batch->done++) {
        /* One shard gets all of a scenario's variants, so that their costs can be compared. */
        g_autofree char *job = g_strdup_printf("scenario %s|%s", scenario->name, variant->name);
        if (!session_wants(batch->session, job))
            continue;
        g_autofree char *label = g_strdup_printf("%s, %s", scenario->name, variant->name);
        session_progress(batch->session, batch->done, batch->total, label);
        json_t *record = scenario_run(scenario, variant, &batch->settings, error);
        if (!record || !session_emit(batch->session, job, record, error))
            return false;
    }
    return true;
}

static bool read_time(const Args *args, double *seconds, GError **error)
{
    if (!args_duration(args, "time", seconds, error))
        return false;
    if (*seconds <= 0)
        return fail(error, "--time: it must be more than 0");
    if (args->operands->len == 0 && !args_given(args, "time"))
        *seconds = SECONDS_WHEN_ALL_RUN;
    return true;
}

static bool run_scenario(Session *session, const Args *args, GError **error)
{
    Batch batch = {.session = session};
    if (!read_time(args, &batch.settings.seconds, error))
        return false;
    g_autoptr(GPtrArray) scenarios = choose(session, args->operands);
    if (scenarios->len == 0)
        return true;
    if (!session_begin(session, error))
        return false;
    batch.settings.topology = session_topology(session);
    batch.settings.seed = session_seed(session);
    batch.total = count_variants(scenarios);
    if (batch.settings.topology->count == 1 && session_prints(session))
        session_warn(session, "with one CPU, threads race only when one is preempted, so races "
                              "are few; a short run may show none, or one that costs a time slice");

    for (guint i = 0; i < scenarios->len; i++) {
        const Scenario *scenario = scenarios->pdata[i];
        if (!run_variants(&batch, scenario, error))
            return false;
        if (!session_prints(session))
            continue;
        session_progress(session, batch.total, batch.total, NULL);
        scenario_print(session_records(session), scenario->name, args->operands->len > 0, stdout);
    }
    session_progress(session, batch.total, batch.total, NULL);
    return true;
}

const Command COMMAND_SCENARIO = {
    .name = "scenario",
    .operands = "[NAME...]",
    .summary = "Run a classic synchronisation problem, broken and repaired",
    .kind = COMMAND_MEASURES,
    .flags = (const Flag[]){{.name = "time",
                             .value = "DURATION",
                             .help = "How long each variant runs; 500ms when no NAME is given",
                             .fallback = "1s"},
                            {0}},
    .examples =
        (const char *const[]){"fenceline scenario", "fenceline scenario philosophers",
                              "fenceline scenario counter spooler --time 200ms --out races", NULL},
    .run = run_scenario,
};
