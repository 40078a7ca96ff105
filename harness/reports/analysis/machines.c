#include "reports/analysis/machines.h"

#include "reports/analysis/select.h"
#include "reports/page/prose.h"

enum { SHARD_LIMIT = 1 << 20, SHARDS_NAMED = 40 };

static void machine_free(void *element)
{
    Machine *machine = element;
    g_free(machine->label);
    json_decref(machine->records);
    g_free(machine);
}

static double shard_field(const json_t *run, const char *key)
{
    return record_number(json_object_get(run, "shard"), key);
}

/* The machine records of the shards, grouped by the work that they split. */
static json_t *splits_of(const json_t *records)
{
    g_autoptr(json_t) shards = json_array();
    FOR_EACH (run, records) {
        double count = shard_field(run, "count");
        double index = shard_field(run, "index");
        if (!record_is(run, "kind", "machine") || record_flag(run, "resumed") ||
            !(index >= 1 && index <= count && count <= SHARD_LIMIT))
            continue;
        json_t *experiment = json_object_get(run, "experiment");
        json_array_append_new(shards,
                              json_pack("{sfsfsO?sO?}", "index", index, "count", count, "command",
                                        json_object_get(experiment, "command"), "operands",
                                        json_object_get(experiment, "operands")));
    }
    return records_grouped(shards, "count", "command", "operands");
}

/* Adds "I/N" to `missing` or `repeated` for each shard of a split that is not there just once. */
static void audit_split(const json_t *split, GPtrArray *missing, GPtrArray *repeated)
{
    guint count = (guint)record_number(json_array_get(split, 0), "count");
    g_autofree guint *copies = g_new0(guint, count + 1);
    FOR_EACH (shard, split)
        copies[(guint)record_number(shard, "index")]++;
    for (guint index = 1; index <= count; index++)
        if (copies[index] != 1)
            g_ptr_array_add(copies[index] ? repeated : missing,
                            g_strdup_printf("%u/%u", index, count));
}

static void audit_shards(const json_t *records, GPtrArray *missing, GPtrArray *repeated)
{
    g_autoptr(json_t) splits = splits_of(records);
    FOR_EACH (split, splits)
        audit_split(split, missing, repeated);
}

static bool lacks_shards(const json_t *records)
{
    g_autoptr(GPtrArray) missing = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) repeated = g_ptr_array_new_with_free_func(g_free);
    audit_shards(records, missing, repeated);
    return missing->len > 0;
}

static void add_notice(GPtrArray *notices, const char *key, const Machine *machine,
                       const GPtrArray *shards)
{
    g_autofree char *list = prose_list(shards, SHARDS_NAMED);
    if (shards->len > 0)
        g_ptr_array_add(notices, prose(key, "machine", machine->label, "shards", list));
}

void machine_check_shards(const Machine *machine, GPtrArray *notices)
{
    g_autoptr(GPtrArray) missing = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) repeated = g_ptr_array_new_with_free_func(g_free);
    audit_shards(machine->records, missing, repeated);
    add_notice(notices, "shards-missing", machine, missing);
    add_notice(notices, "shards-repeated", machine, repeated);
}

bool records_are_unfinished(const json_t *records)
{
    bool open = false;
    FOR_EACH (record, records) {
        if (record_is(record, "kind", "machine") && !record_flag(record, "resumed")) {
            if (open)
                return true;
            open = record_flag(record, "marks_its_end");
        }
        open &= !record_is(record, "kind", "end");
    }
    return open;
}

/* An array of runs, each an array led by its machine record. */
static json_t *runs_of(const json_t *records)
{
    json_t *runs = json_array();
    json_t *run = NULL;
    FOR_EACH (record, records) {
        if (!run || record_is(record, "kind", "machine")) {
            run = json_array();
            json_array_append_new(runs, run);
        }
        json_array_append(run, record);
    }
    return runs;
}

static bool same_field(const json_t *one, const json_t *other, const char *key)
{
    return strcmp(record_text(json_array_get(one, 0), key),
                  record_text(json_array_get(other, 0), key)) == 0;
}

static bool same_hardware(const json_t *one, const json_t *other)
{
    return same_field(one, other, "cpu") && same_field(one, other, "architecture");
}

/* Leaves out the measurements that an earlier copy of the run has already given. */
static void append_run(json_t *records, const json_t *runs, size_t position)
{
    const json_t *run = json_array_get(runs, position);
    size_t known = 0;
    for (size_t earlier = 0; earlier < position; earlier++) {
        size_t shared = 0;
        while (json_equal(json_array_get(run, shared),
                          json_array_get(json_array_get(runs, earlier), shared)))
            shared++;
        known = MAX(known, shared);
    }
    FOR_EACH (record, run)
        if (record_index == 0 || record_index >= known)
            json_array_append(records, record);
}

/* An array with each host's records. */
static json_t *hosts_of(const json_t *records)
{
    g_autoptr(json_t) runs = runs_of(records);
    json_t *hosts = json_array();
    json_t *home = NULL;
    FOR_EACH (run, runs) {
        /* A cluster may resume a run on another node. */
        if (!record_flag(json_array_get(run, 0), "resumed") || !same_hardware(home, run)) {
            home = NULL;
            FOR_EACH (host, hosts)
                if (same_hardware(host, run) && same_field(host, run, "host"))
                    home = host;
        }
        if (!home) {
            home = json_array();
            json_array_append_new(hosts, home);
        }
        append_run(home, runs, run_index);
    }
    return hosts;
}

static char *machine_label(const Machine *machine)
{
    g_autoptr(json_t) runs = records_where(machine->records, "kind", "machine");
    g_autoptr(GPtrArray) hosts = records_values(runs, "host");
    const char *cpu = record_text(json_array_get(runs, 0), "cpu");
    if (hosts->len > 0 && *(char *)hosts->pdata[0])
        return prose_list(hosts, hosts->len > 2 ? 1 : 2);
    return g_strdup(*cpu ? cpu : "unknown machine");
}

static void label_machines(const GPtrArray *machines)
{
    g_autoptr(GHashTable) labels = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < machines->len; i++) {
        Machine *machine = machines->pdata[i];
        g_autofree char *label = machine_label(machine);
        machine->label = g_hash_table_contains(labels, label)
                             ? g_strdup_printf("%s (%u)", label, i + 1)
                             : g_strdup(label);
        g_hash_table_add(labels, machine->label);
    }
}

GPtrArray *machines_split(const json_t *records)
{
    g_autoptr(json_t) hosts = hosts_of(records);
    if (json_array_size(hosts) == 0)
        json_array_append_new(hosts, json_array());
    GPtrArray *machines = g_ptr_array_new_with_free_func(machine_free);
    g_autoptr(json_t) pools = json_array(); /* the machines that began with only some shards */
    FOR_EACH (host, hosts) {
        bool partial = lacks_shards(host);
        json_t *home = NULL;
        FOR_EACH (pool, pools)
            if (partial && same_hardware(pool, host))
                home = pool;
        if (home) {
            json_array_extend(home, host);
            continue;
        }
        Machine *machine = g_new0(Machine, 1);
        machine->records = json_incref(host);
        g_ptr_array_add(machines, machine);
        if (partial)
            json_array_append(pools, host);
    }
    label_machines(machines);
    return machines;
}
