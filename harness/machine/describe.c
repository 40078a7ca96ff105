#include "machine/describe.h"

#include "base/processors.h"
#include "machine/arch.h"
#include "machine/counter_probe.h"
#include "machine/noise.h"

#include <stddef.h>
#include <string.h>
#include <sys/utsname.h>
#if defined(__x86_64__)
#include <cpuid.h>
#endif

static char *cpuinfo_field(const char *cpuinfo, const char *name)
{
    g_autofree char *pattern = g_strdup_printf("^%s\\s*: *(.+)$", name);
    g_autoptr(GRegex) line = g_regex_new(pattern, G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return g_regex_match(line, cpuinfo, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

/* Hypervisors hide the model's name but keep its numbers, and Arm gives only numbers. */
static char *cpu_name(void)
{
    static const char *const DETAILS[] = {"cpu family", "model", "CPU implementer", "CPU part",
                                          "uarch"};
    g_autofree char *cpuinfo = kernel_file_text("/proc/cpuinfo");
    if (!cpuinfo)
        return NULL;
    g_autofree char *model = cpuinfo_field(cpuinfo, "model name");
    GString *name = g_string_new(model ? model : ARCH_NAME);
    bool detailed = false;
    for (size_t i = 0; i < G_N_ELEMENTS(DETAILS); i++) {
        g_autofree char *value = cpuinfo_field(cpuinfo, DETAILS[i]);
        if (!value)
            continue;
        const char *last_word = strrchr(DETAILS[i], ' ');
        g_string_append_printf(name, "%s%s %s", detailed ? ", " : " (",
                               last_word ? last_word + 1 : DETAILS[i], value);
        detailed = true;
    }
    g_string_append(name, detailed ? ")" : "");
    return g_string_free(name, FALSE);
}

static char *hypervisor_name(void)
{
#if defined(__x86_64__)
    const unsigned hypervisor_present = 1U << 31;
    unsigned ignored[3] = {0};
    unsigned words[4] = {0};
    __cpuid(1, ignored[0], ignored[1], words[0], ignored[2]);
    if (!(words[0] & hypervisor_present))
        return g_strdup("none");
    __cpuid(0x40000000, ignored[0], words[0], words[1], words[2]);
    const char *signature = (const char *)words;
    return g_strdup(g_str_has_prefix(signature, "KVM") ? "KVM" : signature);
#else
    return kernel_file_text("/sys/hypervisor/type");
#endif
}

static int count_distinct(const Topology *topology, size_t field)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_int_hash, g_int_equal);
    for (int i = 0; i < topology->count; i++)
        g_hash_table_add(seen, (char *)&topology->cpus[i] + field);
    return (int)g_hash_table_size(seen);
}

static json_t *sources_of_noise(const json_t *record, const Topology *topology)
{
    const char *hypervisor = record_text(record, "virtualisation");
    double load = 0;
    getloadavg(&load, 1);
    const struct {
        bool found;
        const char *sentence;
    } CHECKS[] = {
        {*hypervisor && strcmp(hypervisor, "none") != 0,
         "This is a virtual machine: the host may pause its CPUs or move them between cores."},
        {noise_frequency_scales(topology->cpus[0].id),
         "The governor changes the CPU's frequency; `cpupower frequency-set -g performance` stops "
         "that."},
        {noise_boost_is_on(), "Frequency boost is on, so speed depends on heat and on load."},
        {topology->cores < topology->count, "Some CPUs are SMT siblings and share a core."},
        {topology->cpus[0].speed_rank != topology->cpus[topology->cores - 1].speed_rank,
         "The cores are not all equally fast."},
        {record_number(record, "cpu_quota") <= topology->count,
         "A container's CPU quota may pause every thread at once. No more CPUs are used than it "
         "pays for, but at least two."},
        {load > 0.5 * g_get_num_processors(),
         "Other programs kept the CPUs busy in the last minute."},
    };
    json_t *sentences = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(CHECKS); i++)
        if (CHECKS[i].found)
            json_array_append_new(sentences, json_string(CHECKS[i].sentence));
    return sentences;
}

static void describe_cpus(json_t *record, const Topology *topology)
{
    json_t *cpus = json_array();
    for (int i = 0; i < topology->count; i++)
        json_array_append_new(cpus, json_integer(topology->cpus[i].id));
    json_object_set_new(record, "cpus", cpus);
    json_object_set_new(
        record, "topology",
        json_pack("{s:i, s:i, s:i, s:i, s:i, s:i}", "cpus", topology->count, "cores",
                  topology->cores, "caches", count_distinct(topology, offsetof(Cpu, cache)),
                  "nodes", count_distinct(topology, offsetof(Cpu, node)), "packages",
                  count_distinct(topology, offsetof(Cpu, package)), "line_size", ARCH_LINE_SIZE));
    g_autofree char *governor = noise_governor(topology->cpus[0].id);
    record_set_text(record, "governor", governor);
    record_set_number(record, "cpu_quota", processor_quota());
    describe_counters(record, topology->cpus[0].id);
    json_object_set_new(record, "noise", sources_of_noise(record, topology));
}

void describe_machine(json_t *record, const Topology *topology)
{
    struct utsname system;
    bool named = uname(&system) == 0;
    g_autofree char *cpu = cpu_name();
    g_autofree char *hypervisor = hypervisor_name();
    record_set_text(record, "host", named ? system.nodename : NULL);
    record_set_text(record, "cpu", cpu);
    record_set_text(record, "architecture", ARCH_NAME);
    record_set_text(record, "kernel", named ? system.release : NULL);
    record_set_text(record, "virtualisation", hypervisor);
    if (topology)
        describe_cpus(record, topology);
}
