#include "lock/run/latency.h"
#include "machine/ticks.h"

#include <math.h>

enum { STEPS = 1 << LATENCY_STEP_BITS };

void latencies_add(Latencies *latencies, uint64_t ticks)
{
    unsigned dropped = ticks < STEPS ? 0 : g_bit_storage(ticks) - LATENCY_STEP_BITS - 1;
    uint64_t bucket = (uint64_t)dropped * STEPS + (ticks >> dropped);
    latencies->counts[MIN(bucket, LATENCY_BUCKETS - 1)]++;
    latencies->longest = MAX(latencies->longest, ticks);
}

void latencies_merge(Latencies *total, const Latencies *part)
{
    for (int i = 0; i < LATENCY_BUCKETS; i++)
        total->counts[i] += part->counts[i];
    total->longest = MAX(total->longest, part->longest);
}

static uint64_t bucket_middle(unsigned bucket)
{
    unsigned dropped = bucket < STEPS ? 0 : bucket / STEPS - 1;
    return ((uint64_t)(bucket - dropped * STEPS) << dropped) + (UINT64_C(1) << dropped) / 2;
}

static double quantile(const Latencies *latencies, uint64_t samples, double fraction)
{
    uint64_t rank = (uint64_t)ceil(fraction * (double)samples);
    uint64_t below = 0;
    for (unsigned i = 0; i < LATENCY_BUCKETS && rank < samples; i++) {
        below += latencies->counts[i];
        if (below >= rank)
            return (double)MIN(bucket_middle(i), latencies->longest);
    }
    return (double)latencies->longest;
}

json_t *latencies_describe(const Latencies *latencies, double ticks_per_ns)
{
    static const double CURVE[] = {0.01, 0.1,  0.25,  0.5,   0.75,  0.9,
                                   0.95, 0.99, 0.995, 0.999, 0.9999};
    static const struct {
        const char *field;
        double fraction;
    } NAMED[] = {{"p50_ns", 0.5}, {"p99_ns", 0.99}, {"p999_ns", 0.999}, {"max_ns", 1}};
    uint64_t samples = 0;
    for (int i = 0; i < LATENCY_BUCKETS; i++)
        samples += latencies->counts[i];
    if (samples == 0)
        return json_null();
    double tick_ns = 1 / ticks_per_ns;
    json_t *described = json_object();
    record_set_count(described, "samples", samples);
    record_set_number(described, "resolution_ns", ceil((double)clock_tick_step() * tick_ns));
    for (size_t i = 0; i < G_N_ELEMENTS(NAMED); i++)
        record_set_number(described, NAMED[i].field,
                          round(quantile(latencies, samples, NAMED[i].fraction) * tick_ns));
    json_t *curve = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(CURVE); i++)
        json_array_append_new(
            curve,
            json_pack("[f, f]", CURVE[i], round(quantile(latencies, samples, CURVE[i]) * tick_ns)));
    json_object_set_new(described, "quantiles", curve);
    return described;
}
