#include "reports/analysis/like_for_like.h"

#include <math.h>

enum { FEWEST_REPEATS = 2 };

/* A time that each repeat records of the machine itself. */
typedef struct {
    const char *field;
    bool (*differ)(double one, double other);
} Condition;

static bool paces_differ(double one, double other)
{
    const double scatter = 1.15;
    return one > scatter * other || other > scatter * one;
}

static const Condition ALONE = {"core_pace_ns", paces_differ};
static const Condition CONTENDED = {"core_latency_ns", distances_differ};

/* All of them when `value` is NAN. */
static GArray *rates_near(const LockSummary *summary, Condition condition, double value)
{
    GArray *rates = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; i < summary->repeats->len; i++) {
        double rate = record_number(summary->repeats->pdata[i], "throughput");
        double own = record_number(summary->repeats->pdata[i], condition.field);
        if (rate > 0 && (isnan(value) || (!isnan(own) && !condition.differ(own, value))))
            g_array_append_val(rates, rate);
    }
    return rates;
}

/* The value that most repeats of both runs share, or NAN. */
static double common_value(const LockSummary *before, const LockSummary *after, Condition condition)
{
    g_autoptr(GArray) candidates = lock_summary_values(after, condition.field, NULL);
    double best = NAN;
    guint most = FEWEST_REPEATS - 1;
    for (guint i = 0; i < candidates->len; i++) {
        double value = g_array_index(candidates, double, i);
        g_autoptr(GArray) first = rates_near(before, condition, value);
        g_autoptr(GArray) second = rates_near(after, condition, value);
        if (MIN(first->len, second->len) > most) {
            most = MIN(first->len, second->len);
            best = value;
        }
    }
    return best;
}

LikeRates like_rates(const LockSummary *before, const LockSummary *after, bool same_machine)
{
    Condition condition = record_number(after->first, "threads") > 1 ? CONTENDED : ALONE;
    bool same_cpus = same_machine && json_equal(json_object_get(before->first, "cpus"),
                                                json_object_get(after->first, "cpus"));
    double value = same_cpus ? common_value(before, after, condition) : NAN;
    double slowdown = lock_summary_median(after, condition.field, NULL).value /
                      lock_summary_median(before, condition.field, NULL).value;
    bool apart = same_cpus && isnan(value) && condition.differ(slowdown, 1);
    return (LikeRates){rates_near(before, condition, value), rates_near(after, condition, value),
                       apart ? slowdown : NAN};
}

void like_rates_clear(LikeRates *rates)
{
    g_array_unref(rates->before);
    g_array_unref(rates->after);
}
