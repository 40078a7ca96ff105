#include "scenario/trial_record.h"

#include <math.h>

static const char *const CONDITION_NAMES[] = {
    [EXCLUSIVE_USE] = "exclusive use",
    [HOLD_AND_WAIT] = "hold and wait",
    [NO_PREEMPTION] = "no preemption",
    [CIRCULAR_WAIT] = "circular wait",
};

static const char *const RELATION_NAMES[] = {[HOLDS] = "holds", [AWAITS] = "awaits"};

static void append_edges(json_t *edges, const Allocation *graph, int thread, int resource)
{
    for (Relation relation = 0; relation < RELATION_COUNT; relation++) {
        int count = graph->edges[relation][thread][resource];
        bool on_cycle = allocation_on_cycle(graph, relation, thread, resource);
        if (count > 0)
            json_array_append_new(edges, json_pack("{si si ss si sb}", "thread", thread, "resource",
                                                   resource, "relation", RELATION_NAMES[relation],
                                                   "count", count, "on_cycle", on_cycle));
    }
}

static json_t *graph_json(const Allocation *graph, int threads)
{
    if (graph->resources == 0)
        return json_null();
    json_t *resources = json_array();
    for (int i = 0; i < graph->resources; i++)
        json_array_append_new(resources, json_pack("{ss si}", "name", graph->types[i]->name,
                                                   "instances", graph->types[i]->instances));
    json_t *edges = json_array();
    json_t *deadlocked = json_array();
    unsigned left = allocation_reduce(graph);
    for (int thread = 0; thread < threads; thread++) {
        for (int resource = 0; resource < graph->resources; resource++)
            append_edges(edges, graph, thread, resource);
        if (left >> thread & 1)
            json_array_append_new(deadlocked, json_integer(thread));
    }
    return json_pack("{so so so}", "resources", resources, "edges", edges, "deadlocked",
                     deadlocked);
}

static json_t *worker_json(const Trial *trial, const Worker *worker)
{
    double open_wait = worker->waiting_since > 0 ? MAX(trial->ended - worker->waiting_since, 0) : 0;
    long waits = worker->waits + (open_wait > 0);
    json_t *json = json_object();
    record_set_text(json, "name", trial->scenario->thread_names[worker->id]);
    record_set_count(json, "operations", (uint64_t)worker->completed);
    record_set_number(json, "cpu_seconds", worker->cpu_seconds);
    record_set_number(json, "mean_wait",
                      waits ? (worker->waited + open_wait) / (double)waits : NAN);
    record_set_number(json, "longest_wait", waits ? MAX(worker->longest_wait, open_wait) : NAN);
    return json;
}

static void add_threads(json_t *into, const Trial *trial)
{
    json_t *per_thread = json_array();
    double cpu_seconds = 0;
    bool strayed = false;
    for (int i = 0; i < trial->threads; i++) {
        json_array_append_new(per_thread, worker_json(trial, &trial->workers[i]));
        cpu_seconds += trial->workers[i].cpu_seconds;
        strayed |= trial->workers[i].strayed;
    }
    record_set_number(into, "cpu_seconds", cpu_seconds);
    record_set_count(into, "voluntary_switches", (uint64_t)MAX(trial->voluntary_switches, 0));
    record_set_count(into, "involuntary_switches", (uint64_t)MAX(trial->involuntary_switches, 0));
    record_set_flag(into, "pinned", !strayed);
    json_object_set_new(into, "per_thread", per_thread);
}

static void add_faults(json_t *into, const Trial *trial)
{
    json_t *kinds = json_object();
    uint64_t total = 0;
    for (int i = 0; i < FAULT_KIND_LIMIT && trial->faults[i].kind; i++) {
        record_set_count(kinds, trial->faults[i].kind, (uint64_t)trial->faults[i].count);
        total += (uint64_t)trial->faults[i].count;
    }
    record_set_count(into, "faults", total);
    json_object_set_new(into, "fault_counts", kinds);
    record_set_number(into, "first_fault_seconds",
                      total ? trial->first_fault - trial->started : NAN);
    record_set_number(into, "detection_seconds",
                      trial->ledger.deadlocked ? clock_seconds() - trial->first_fault : NAN);
}

static json_t *measurements(const Trial *trial)
{
    json_t *fields = json_object();
    double seconds = trial->ended - trial->started;
    long operations = trial_completed(trial);
    add_faults(fields, trial);
    record_set_number(fields, "seconds", seconds);
    record_set_count(fields, "operations", (uint64_t)operations);
    record_set_number(fields, "throughput",
                      trial->ledger.deadlocked ? NAN : (double)operations / seconds);
    add_threads(fields, trial);
    json_object_set_new(fields, "timeline", timeline_json(&trial->timeline));
    json_object_set_new(fields, "graph", graph_json(&trial->ledger.most_tangled, trial->threads));
    json_object_set_new(fields, "cycles",
                        trial->ledger.tangle ? json_integer(trial->ledger.cycles) : json_null());
    return fields;
}

typedef struct {
    const char *status;
    const char *reason;
    bool unexpected;
} Verdict;

static Verdict judge(const Trial *trial, const ChildResult *child)
{
    bool repaired = trial->variant->repaired;
    if (trial->skipped)
        return (Verdict){"skipped", trial->skipped, false};
    if (child->end == CHILD_CRASHED)
        return (Verdict){"crashed", child->cause, true};
    if (child->end != CHILD_FINISHED)
        return (Verdict){"stalled", "the threads stopped completing work", repaired};
    if (trial->ledger.deadlocked)
        return (Verdict){"stalled", "deadlock", repaired};
    if (trial->faults[0].kind)
        return (Verdict){"violated", NULL, repaired};
    return (Verdict){"ok", NULL, false};
}

json_t *trial_record(const Trial *trial, const ChildResult *child)
{
    const Variant *variant = trial->variant;
    Verdict verdict = judge(trial, child);
    json_t *record = record_new("scenario", trial->scenario->name, NULL);
    record_set_text(record, "variant", variant->name);
    record_set_flag(record, "repaired", variant->repaired);
    record_set_text(record, "status", verdict.status);
    record_set_text(record, "reason", verdict.reason);
    record_set_flag(record, "unexpected", verdict.unexpected);
    record_set_text(record, "lesson", trial->scenario->lesson);
    record_set_text(record, "description", variant->description);
    record_set_text(record, "removes", CONDITION_NAMES[variant->removes]);
    record_set_text(record, "unit", trial->scenario->unit);
    record_set_count(record, "threads", (uint64_t)trial->threads);
    json_t *cpus = json_array();
    for (int i = 0; i < trial->threads; i++)
        json_array_append_new(cpus, json_integer(trial->workers[i].cpu));
    json_object_set_new(record, "cpus", cpus);

    bool measured = !trial->skipped && child->end == CHILD_FINISHED;
    g_autoptr(json_t) fields = measurements(trial);
    const char *key;
    json_t *value;
    json_object_foreach (fields, key, value)
        json_object_set(record, key, measured ? value : json_null());
    return record;
}
