#include "lock/run/lock_record.h"

#include "base/statistics.h"
#include "lock/run/evidence.h"
#include "machine/noise.h"

#include <math.h>

/* The share of its CPUs' time that a run may lose before it is flagged. */
static const double TOLERATED_LOSS = 0.03;
static const double MOSTLY_HANDOVERS = 0.9;

json_t *lock_record_new(const LockConfig *config)
{
    static const char *const MEASURES[] = {
        "status",
        "cause",
        "error",
        "cpus",
        "pinned",
        "oversubscribed",
        "memory_node",
        "seconds",
        "acquisitions",
        "reads",
        "concurrent_tries",
        "per_thread",
        "violations",
        "lost_updates",
        "warm_up_faults",
        "first_violation_seconds",
        "throughput",
        "latency",
        "fairness",
        "handovers",
        "handover_ns",
        "core_latency_ns",
        "core_pace_ns",
        "cpu_seconds",
        "voluntary_switches",
        "involuntary_switches",
        "steal_seconds",
        "noise",
        "counters",
        "counters_per_thread",
        "counters_per_acquisition",
        "counter_sources",
        "counter_note",
        "passes",
    };
    const LockSource *source = config->build.source;
    json_t *record = record_new("lock", source->name, source->file);
    g_autofree char *group = source->file ? NULL : lock_source_field(source, "Group");
    record_set_text(record, "fence", FENCE_NAMES[config->build.fence]);
    record_set_count(record, "threads", (uint64_t)config->threads);
    record_set_text(record, "group", group);
    record_set_flag(record, "hunt", config->hunt);
    record_set_number(record, "cs_ns", config->cs_ns);
    record_set_number(record, "ncs_ns", config->ncs_ns);
    record_set_count(record, "lines", (uint64_t)config->lines);
    record_set_number(record, "readers",
                      config->readers == READERS_UNSET ? NAN : (double)config->readers);
    record_set_text(record, "layout", LAYOUT_NAMES[config->build.layout]);
    record_set_text(record, "spin", SPIN_NAMES[config->build.spin]);
    record_set_text(record, "placement", PLACEMENT_NAMES[config->placement]);
    record_set_text(record, "expected", lock_should_hold(&config->build) ? "holds" : "may-fail");
    record_set_flag(record, "unexpected", false);
    lock_source_describe(source, record);
    for (size_t i = 0; i < G_N_ELEMENTS(MEASURES); i++)
        json_object_set_new(record, MEASURES[i], json_null());
    return record;
}

/* The tallies of all threads as one. */
static FencelineTally total_of(const LockTrial *trial, Phase phase)
{
    FencelineTally total = {0};
    for (int i = 0; i < trial->config.threads; i++) {
        const FencelineTally *tally = &trial->workers[i].tallies[phase];
        total.entries += tally->entries;
        total.reads += tally->reads;
        total.violations += tally->violations;
        total.handovers += tally->handovers;
        total.longest_overtaking = MAX(total.longest_overtaking, tally->longest_overtaking);
    }
    return total;
}

/* A thread that was killed inside may have moved the stamp and not yet its tally. */
static uint64_t lost_updates(const LockTrial *trial, Phase phase)
{
    FencelineTally total = total_of(trial, phase);
    uint64_t accounted = (trial->stamps[phase].word >> FENCELINE_COUNT_SHIFT) + total.reads;
    return total.entries > accounted ? total.entries - accounted : 0;
}

static void add_threads(json_t *record, const LockTrial *trial)
{
    json_t *cpus = json_array();
    bool pinned = true;
    for (int i = 0; i < trial->config.threads; i++) {
        json_array_append_new(cpus, json_integer(trial->workers[i].cpu));
        pinned = pinned && trial->workers[i].stayed_pinned;
    }
    json_object_set_new(record, "cpus", cpus);
    record_set_flag(record, "oversubscribed", trial->threads_per_cpu > 1);
    if (lock_trial_finished_workers(trial) == trial->config.threads)
        record_set_flag(record, "pinned", pinned);
    if (trial->memory_placed)
        record_set_count(record, "memory_node", (uint64_t)trial->config.memory_node);
}

static void add_counts(json_t *record, const LockTrial *trial)
{
    FencelineTally total = total_of(trial, trial->reported);
    json_t *per_thread = json_array();
    double first_violation = NAN;
    for (int i = 0; i < trial->config.threads; i++) {
        const LockWorker *worker = &trial->workers[i];
        json_array_append_new(per_thread,
                              json_integer((json_int_t)worker->tallies[trial->reported].entries));
        first_violation = fmin(first_violation, worker->first_violation_at);
    }
    json_object_set_new(record, "per_thread", per_thread);
    record_set_number(record, "seconds", trial->stopped_at - trial->started_at);
    record_set_count(record, "acquisitions", total.entries);
    if (trial->config.readers != READERS_UNSET)
        record_set_count(record, "reads", total.reads);
    record_set_count(record, "violations", total.violations);
    record_set_count(record, "lost_updates", lost_updates(trial, trial->reported));
    record_set_count(record, "handovers", total.handovers);
    record_set_number(record, "first_violation_seconds", first_violation - trial->started_at);
    if (trial->reported == PHASE_MEASURE && lock_trial_entries(trial, PHASE_WARM_UP) > 0)
        record_set_count(record, "warm_up_faults",
                         total_of(trial, PHASE_WARM_UP).violations +
                             lost_updates(trial, PHASE_WARM_UP));
}

static void add_speed(json_t *record, const LockTrial *trial)
{
    int threads = trial->config.threads;
    FencelineTally total = total_of(trial, PHASE_MEASURE);
    double seconds = trial->stopped_at - trial->started_at;
    g_autofree Latencies *latencies = g_new0(Latencies, 1);
    g_autofree double *shares = g_new(double, (size_t)threads);
    json_t *listed = json_array();
    for (int i = 0; i < threads; i++) {
        latencies_merge(latencies, &trial->workers[i].latencies);
        shares[i] =
            (double)trial->workers[i].tallies[PHASE_MEASURE].entries / (double)total.entries;
        json_array_append_new(listed, json_measured(shares[i]));
    }
    record_set_number(record, "core_pace_ns",
                      pace_nanoseconds(&trial->workers[0].pace, trial->ticks_per_ns));
    record_set_number(record, "throughput", (double)total.entries / seconds);
    json_object_set_new(record, "latency", latencies_describe(latencies, trial->ticks_per_ns));
    json_object_set_new(
        record, "fairness",
        json_pack("{s:o, s:o, s:I}", "jain", json_measured(jain_index(shares, (size_t)threads)),
                  "shares", listed, "longest_overtaking", (json_int_t)total.longest_overtaking));
    if ((double)total.handovers >= MOSTLY_HANDOVERS * (double)total.entries)
        record_set_number(record, "handover_ns", seconds * 1e9 / (double)total.handovers);
}

static void add_usage(json_t *record, const LockTrial *trial)
{
    const Usage *usage = &trial->usage;
    int threads = trial->config.threads;
    record_set_number(record, "cpu_seconds", usage->cpu_seconds);
    record_set_count(record, "voluntary_switches", (uint64_t)fmax(usage->voluntary_switches, 0));
    record_set_count(record, "involuntary_switches",
                     (uint64_t)fmax(usage->involuntary_switches, 0));
    if (trial->child.end != CHILD_FINISHED)
        return;
    if (threads > 1 && trial->reported == PHASE_MEASURE)
        record_set_count(
            record, "concurrent_tries",
            (uint64_t)concurrent_tries(trial, *usage, trial->stopped_at - trial->started_at));
    record_set_number(record, "steal_seconds", trial->steal_seconds);
    double available = (trial->stopped_at - trial->started_at) * threads;
    json_t *noise = json_array();
    /* Time missing from a lock that sleeps was given away, not taken. */
    if (usage->cpu_seconds < (1 - TOLERATED_LOSS) * available &&
        usage->involuntary_switches > usage->voluntary_switches)
        json_array_append_new(noise, json_string("preempted"));
    if (trial->steal_seconds > TOLERATED_LOSS * available)
        json_array_append_new(noise, json_string("steal"));
    if (noise_frequency_scales(trial->workers[0].cpu))
        json_array_append_new(noise, json_string("frequency-scaling"));
    double before = trial->core_latency_ns[0];
    double after = trial->core_latency_ns[1];
    if (distances_differ(before, after))
        json_array_append_new(noise, json_string("cpus-moved"));
    else
        record_set_number(record, "core_latency_ns", (before + after) / 2);
    json_object_set_new(record, "noise", noise);
}

static const char *stall_cause(const LockTrial *trial)
{
    if (trial->initialising)
        return "lock_init did not return";
    if (trial->stalled_in_step)
        return "no thread could enter while the hunt kept them in step, an instruction at a time";
    return lock_trial_finished_workers(trial) > 0
               ? "a thread could not enter once the others had stopped"
               : "no thread could enter";
}

static void add_status(json_t *record, const LockTrial *trial)
{
    bool violated = record_number(record, "violations") > 0 ||
                    record_number(record, "lost_updates") > 0 ||
                    record_number(record, "warm_up_faults") > 0;
    bool crashed = trial->child.end == CHILD_CRASHED;
    bool stalled = !crashed && (trial->stalled || trial->child.end != CHILD_FINISHED);
    /* A correct spinning lock can grind to a halt when its threads outnumber the CPUs. */
    bool excused = trial->threads_per_cpu > 1 && !trial->config.build.source->file;
    /* Only a stall of every thread outranks a violation. */
    bool stuck = stalled && !(violated && lock_trial_finished_workers(trial) > 0);
    bool scant = tries_are_too_few(trial, record_number(record, "concurrent_tries"));
    record_set_text(record, "status",
                    crashed    ? "crashed"
                    : stuck    ? "stalled"
                    : violated ? "violated"
                    : scant    ? "inconclusive"
                               : "ok");
    if (record_is(record, "status", "inconclusive"))
        record_set_text(
            record, "cause",
            trial->threads_per_cpu >= trial->config.threads
                ? "its threads shared one CPU, so none raced another"
                : "too few entries raced another CPU's: the machine is busy, or the lock slow");
    if (crashed || stalled)
        record_set_text(record, "cause", crashed ? trial->child.cause : stall_cause(trial));
    record_set_flag(record, "unexpected",
                    record_is(record, "expected", "holds") &&
                        (violated || crashed || (stalled && !excused)));
}

void lock_record_add_trial(json_t *record, const LockTrial *trial)
{
    bool ran_to_the_end = trial->child.end == CHILD_FINISHED && trial->reported == PHASE_MEASURE &&
                          (!trial->stalled || lock_trial_finished_workers(trial) > 0);
    add_threads(record, trial);
    if (!isnan(trial->started_at))
        add_counts(record, trial);
    if (ran_to_the_end && !trial->config.hunt)
        add_speed(record, trial);
    add_usage(record, trial);
    add_status(record, trial);
}
