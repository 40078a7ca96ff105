#include "reports/inventory/machine_tables.h"

#include "reports/analysis/select.h"
#include "reports/format/table.h"

#include <math.h>

enum { WIDEST_MATRIX = 16 };

static void add_fact(Table *table, const char *label, const char *value)
{
    table_add(table, TONE_PLAIN, "%s", label);
    table_add(table, *value ? TONE_PLAIN : TONE_FAINT, "%s", *value ? value : "unavailable");
}

static void print_description(const json_t *machine, FILE *stream)
{
    static const char *const FACTS[][2] = {
        {"cpu", "CPU"},
        {"architecture", "architecture"},
        {"kernel", "kernel"},
        {"virtualisation", "virtualisation"},
        {"governor", "governor"},
        {"compiler", "compiler"},
        {"compiler_flags", "compiler flags"},
        {"counter_source", "CPU counters"},
    };
    g_autoptr(Table) table = table_new("machine", record_text(machine, "host"), NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(FACTS); i++)
        add_fact(table, FACTS[i][1], record_text(machine, FACTS[i][0]));
    const json_t *topology = json_object_get(machine, "topology");
    g_autofree char *counts =
        g_strdup_printf("CPUs: %g, cores: %g, last-level caches: %g, NUMA nodes: %g, packages: %g",
                        record_number(topology, "cpus"), record_number(topology, "cores"),
                        record_number(topology, "caches"), record_number(topology, "nodes"),
                        record_number(topology, "packages"));
    g_autoptr(GString) cpus = g_string_new(NULL);
    FOR_EACH (cpu, json_object_get(machine, "cpus"))
        g_string_append_printf(cpus, "%s%g", cpus->len ? "," : "", number_of(cpu));
    add_fact(table, "topology", counts);
    add_fact(table, "CPUs, as threads take them", cpus->str);
    g_autofree char *events = texts_joined(json_object_get(machine, "default_events"), ", ");
    if (*events)
        add_fact(table, "events counted", events);
    if (record_number(machine, "cpu_quota") > 0)
        add_fact(table, "CPU quota", show_rounded(record_number(machine, "cpu_quota")).text);
    table_print(table, stream);
    if (*record_text(machine, "counter_note"))
        fprintf(stream, "\n%s.\n", record_text(machine, "counter_note"));
    if (json_array_size(json_object_get(machine, "noise")) > 0)
        fputs("\nSources of noise:\n", stream);
    FOR_EACH (sentence, json_object_get(machine, "noise"))
        fprintf(stream, "- %s\n", text_of(sentence));
}

static void add_nanoseconds(Table *table, double nanoseconds)
{
    if (isnan(nanoseconds))
        table_add(table, TONE_FAINT, NOT_MEASURED);
    else
        table_add(table, TONE_PLAIN, "%.1f", nanoseconds);
}

static void print_instructions(const json_t *records, FILE *stream)
{
    g_autoptr(json_t) costs = records_where(records, "kind", "instruction");
    g_autoptr(GPtrArray) names = records_values(costs, "name");
    g_autoptr(Table) table =
        table_new("instruction", ">ns, empty store buffer", ">ns, full store buffer", NULL);
    static const char *const BUFFERS[] = {"empty", "full"};
    for (guint i = 0; i < names->len; i++) {
        table_add(table, TONE_PLAIN, "%s", (char *)names->pdata[i]);
        for (size_t j = 0; j < G_N_ELEMENTS(BUFFERS); j++)
            add_nanoseconds(table, record_number(records_first(costs, "name", names->pdata[i],
                                                               "buffer", BUFFERS[j]),
                                                 "nanoseconds"));
    }
    if (names->len > 0) {
        fputc('\n', stream);
        table_print(table, stream);
    }
}

static void print_latencies(const json_t *record, FILE *stream)
{
    const json_t *cpus = json_object_get(record, "cpus");
    size_t shown = MIN(json_array_size(cpus), WIDEST_MATRIX);
    g_autoptr(Table) table = table_new("ns from CPU", NULL);
    for (size_t i = 0; i < shown; i++) {
        g_autofree char *heading = g_strdup_printf(">to %g", number_of(json_array_get(cpus, i)));
        table_add_column(table, heading);
    }
    for (size_t i = 0; i < shown; i++) {
        const json_t *row = json_array_get(json_object_get(record, "nanoseconds"), i);
        table_add(table, TONE_PLAIN, "%g", number_of(json_array_get(cpus, i)));
        for (size_t j = 0; j < shown; j++)
            add_nanoseconds(table, number_of(json_array_get(row, j)));
    }
    fputc('\n', stream);
    table_print(table, stream);
    if (shown < json_array_size(cpus))
        fputs("`fenceline report` draws the whole matrix.\n", stream);
}

void machine_tables_print(const json_t *records, FILE *stream)
{
    const json_t *latencies = records_first(records, "kind", "core-latency");
    print_description(records_first(records, "kind", "machine"), stream);
    print_instructions(records, stream);
    if (latencies)
        print_latencies(latencies, stream);
}
