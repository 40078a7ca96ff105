#include "reports/analysis/conditions.h"

#include "base/statistics.h"
#include "reports/analysis/select.h"

#include <math.h>

/* Enough to find the largest cluster, however many runs there are. */
enum { CANDIDATES = 64 };

static const double PACE_SCATTER = 1.15;

static bool is_alone(const json_t *run)
{
    return record_number(run, "threads") <= 1;
}

const char *speed_field(const json_t *run)
{
    return is_alone(run) ? "core_pace_ns" : "core_latency_ns";
}

static bool differ(bool alone, double one, double other)
{
    return alone ? one > PACE_SCATTER * other || other > PACE_SCATTER * one
                 : distances_differ(one, other);
}

bool speeds_differ(const json_t *run, double one, double other)
{
    return differ(is_alone(run), one, other);
}

static double speed_of(const json_t *run)
{
    return record_number(run, speed_field(run));
}

bool run_at_speed(const json_t *run, double speed)
{
    double own = speed_of(run);
    return own > 0 && speed > 0 && !speeds_differ(run, own, speed);
}

GPtrArray *runs_at_speed(const GPtrArray *runs, double speed)
{
    GPtrArray *near = g_ptr_array_new();
    for (guint i = 0; i < runs->len; i++)
        if (run_at_speed(runs->pdata[i], speed))
            g_ptr_array_add(near, runs->pdata[i]);
    return near;
}

static double *speeds_of(const GPtrArray *runs)
{
    double *speeds = g_new(double, runs->len);
    for (guint i = 0; i < runs->len; i++)
        speeds[i] = speed_of(runs->pdata[i]);
    return speeds;
}

static guint count_near(const GPtrArray *runs, const double *speeds, double speed)
{
    const json_t *run = runs->len > 0 ? runs->pdata[0] : NULL;
    bool alone = is_alone(run);
    guint count = 0;
    for (guint i = 0; i < runs->len; i++)
        count += speeds[i] > 0 && speed > 0 && !differ(alone, speeds[i], speed);
    return count;
}

double shared_speed(const GPtrArray *one, const GPtrArray *other, guint fewest)
{
    g_autofree double *first = speeds_of(one);
    g_autofree double *second = speeds_of(other);
    double best = NAN;
    guint most = fewest - 1;
    for (guint i = 0; i < other->len; i += 1 + other->len / CANDIDATES) {
        guint shared = MIN(count_near(one, first, second[i]), count_near(other, second, second[i]));
        if (shared > most) {
            most = shared;
            best = second[i];
        }
    }
    return best;
}

/* NAN when all the runs were at one distance. */
static double usual_of(const json_t *group)
{
    g_autoptr(GPtrArray) runs = g_ptr_array_new();
    FOR_EACH (run, group)
        g_ptr_array_add(runs, run);
    g_autoptr(GPtrArray) near = runs_at_speed(runs, shared_speed(runs, runs, 1));
    g_autofree double *speeds = speeds_of(near);
    return near->len < runs->len ? estimate_median(speeds, near->len).value : NAN;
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
        double usual = usual_of(group);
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
