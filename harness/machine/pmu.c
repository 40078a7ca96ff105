#include "machine/pmu.h"

#include "base/units.h"
#include "machine/noise.h"

static const char DEVICES[] = "/sys/bus/event_source/devices";

static char *device_file(const char *device, const char *name)
{
    g_autofree char *path = g_build_filename(DEVICES, device, name, NULL);
    return kernel_file_text(path);
}

static bool lists_cpu(const char *list, int cpu)
{
    g_autoptr(GArray) cpus = parse_number_list(list, NULL);
    for (guint i = 0; cpus && i < cpus->len; i++)
        if (g_array_index(cpus, int, i) == cpu)
            return true;
    return false;
}

/* A core's PMU has the file `cpus`; the others have `cpumask`, or neither. */
Pmu pmu_of_cpu(int cpu)
{
    Pmu pmu = {0};
    int count = 0;
    g_autoptr(GDir) devices = g_dir_open(DEVICES, 0, NULL);
    for (const char *device; devices && (device = g_dir_read_name(devices));) {
        g_autofree char *cpus = device_file(device, "cpus");
        g_autofree char *type = cpus ? device_file(device, "type") : NULL;
        count += type != NULL;
        if (type && lists_cpu(cpus, cpu)) {
            g_strlcpy(pmu.name, device, sizeof pmu.name);
            pmu.type = (uint32_t)g_ascii_strtoull(type, NULL, 10);
        }
    }
    pmu.is_one_of_several = count > 1;
    return pmu;
}

bool pmu_lists_event(const Pmu *pmu, const char *event)
{
    g_autofree char *name = g_build_filename("events", event, NULL);
    g_autofree char *encoding = *pmu->name ? device_file(pmu->name, name) : NULL;
    return encoding != NULL;
}
