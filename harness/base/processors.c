#include "base/processors.h"

#include <glib.h>
#include <math.h>
#include <sched.h>

static const char CGROUP_ROOT[] = "/sys/fs/cgroup";

static char *text_in(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    char *text = NULL;
    return g_file_get_contents(path, &text, NULL, NULL) ? text : g_strdup("");
}

/* Version 2 keeps "QUOTA PERIOD" in one file, and version 1 has a file for each. */
static double quota_in(const char *folder)
{
    g_autofree char *both = text_in(folder, "cpu.max");
    g_autofree char *quota = text_in(folder, "cpu.cfs_quota_us");
    g_autofree char *period = text_in(folder, "cpu.cfs_period_us");
    g_autofree char *text = *both ? g_strdup(both) : g_strconcat(quota, " ", period, NULL);
    char *rest = NULL;
    double microseconds = g_ascii_strtod(text, &rest);
    double share = microseconds / g_ascii_strtod(rest, NULL);
    return isfinite(share) && share > 0 ? share : NAN;
}

/* Any ancestor may be the one that is limited. */
static double least_quota(const char *controllers, const char *group)
{
    double least = NAN;
    for (g_autofree char *path = g_strdup(group); strrchr(path, '/'); *strrchr(path, '/') = '\0') {
        g_autofree char *folder = g_build_filename(CGROUP_ROOT, controllers, path, NULL);
        least = fmin(least, quota_in(folder));
    }
    g_autofree char *root = g_build_filename(CGROUP_ROOT, controllers, NULL);
    return fmin(least, quota_in(root));
}

double processor_quota(void)
{
    g_autofree char *listing = text_in("/proc/self", "cgroup");
    g_auto(GStrv) lines = g_strsplit(listing, "\n", -1);
    double least = NAN;
    for (char **line = lines; *line; line++) {
        g_auto(GStrv) fields = g_strsplit(*line, ":", 3);
        if (g_strv_length(fields) == 3 && g_regex_match_simple("^$|\\bcpu\\b", fields[1], 0, 0))
            least = fmin(least, least_quota(fields[1], fields[2]));
    }
    return least;
}

int usable_processors(void)
{
    /* GLib counts the CPUs that are online, and not those that taskset or Slurm leaves us. */
    cpu_set_t allowed;
    int count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                    : (int)g_get_num_processors();
    return (int)fmin(count, ceil(processor_quota()));
}
