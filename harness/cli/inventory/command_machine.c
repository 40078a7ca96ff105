#include "cli/commands.h"
#include "cli/session/session.h"
#include "machine/costs/core_latency.h"
#include "machine/costs/instruction_cost.h"
#include "reports/inventory/machine_tables.h"

static bool measure_instructions(Session *session, GError **error)
{
    size_t steps = 2 * instruction_count();
    for (size_t step = 0; step < steps; step++) {
        const char *name = instruction_name(step / 2);
        bool full = step % 2;
        g_autofree char *job = g_strdup_printf("instruction %s|%s", name, full ? "full" : "empty");
        if (!session_wants(session, job))
            continue;
        session_progress(session, step, steps + 1, name);
        json_t *record = instruction_measure(step / 2, full,
                                             topology_cpu_for(session_topology(session), 0), error);
        if (!record || !session_emit(session, job, record, error))
            return false;
    }
    return true;
}

static bool measure_latencies(Session *session, GError **error)
{
    static const char JOB[] = "core-latency";
    if (session_topology(session)->count < 2) {
        session_warn(session, "core-to-core latency is unavailable with one CPU");
        return true;
    }
    if (!session_wants(session, JOB))
        return true;
    json_t *record = core_latency_measure(session_topology(session), error);
    return record && session_emit(session, JOB, record, error);
}

static bool run_machine(Session *session, const Args *args, GError **error)
{
    if (args->operands->len > 0)
        return fail(error, "machine takes only flags, not '%s'", (char *)args->operands->pdata[0]);
    bool ran = args_given(args, "measure")
                   ? session_begin(session, error) && measure_instructions(session, error) &&
                         measure_latencies(session, error)
                   : session_begin_unstored(session, error);
    session_progress(session, 1, 1, NULL);
    if (ran && session_prints(session))
        machine_tables_print(session_records(session), stdout);
    return ran;
}

static const Flag FLAGS[] = {
    {"measure", NULL, "Also time fences, atomic instructions and core-to-core latency", NULL, NULL},
    {0},
};

const Command COMMAND_MACHINE = {
    .name = "machine",
    .summary = "Describe the CPUs, their counters and the sources of noise",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){"fenceline machine", "fenceline machine --measure --out costs", NULL},
    .run = run_machine,
};
