#include "reports/analysis/distances.h"

#include "base/statistics.h"
#include "reports/analysis/select.h"

#include <math.h>

/* Enough to find the largest cluster, however many runs there are. */
enum { CANDIDATES = 64 };

bool run_at_distance(const json_t *run, double latency)
{
    double own = record_number(run, "core_latency_ns");
    return own > 0 && !distances_differ(own, latency);
}

/* The latencies of the runs at that distance. */
static GArray *latencies_near(const json_t *runs, double latency)
{
    GArray *near = g_array_new(FALSE, FALSE, sizeof(double));
    FOR_EACH (run, runs) {
        double own = record_number(run, "core_latency_ns");
        if (run_at_distance(run, latency))
            g_array_append_val(near, own);
    }
    return near;
}

/* NAN when all the runs were at one distance. */
static double most_shared(const json_t *runs)
{
    size_t count = json_array_size(runs);
    guint most = 0;
    double usual = NAN;
    for (size_t i = 0; i < count; i += 1 + count / CANDIDATES) {
        g_autoptr(GArray) near =
            latencies_near(runs, record_number(json_array_get(runs, i), "core_latency_ns"));
        if (near->len > most) {
            most = near->len;
            usual = estimate_median((const double *)(void *)near->data, near->len).value;
        }
    }
    return most < count ? usual : NAN;
}

json_t *usual_distances(const json_t *records)
{
    g_autoptr(json_t) runs = json_array();
    FOR_EACH (record, records)
        if (record_is(record, "kind", "lock") && record_number(record, "core_latency_ns") > 0)
            json_array_append(runs, record);
    g_autoptr(json_t) groups = records_grouped(runs, "cpus");
    json_t *distances = json_array();
    FOR_EACH (group, groups) {
        double usual = most_shared(group);
        if (!isnan(usual))
            json_array_append_new(distances,
                                  json_pack("{sO?sf}", "cpus",
                                            json_object_get(json_array_get(group, 0), "cpus"),
                                            "core_latency_ns", usual));
    }
    return distances;
}

double usual_distance(const json_t *distances, const json_t *run)
{
    FOR_EACH (distance, distances)
        if (json_equal(json_object_get(distance, "cpus"), json_object_get(run, "cpus")))
            return record_number(distance, "core_latency_ns");
    return NAN;
}
