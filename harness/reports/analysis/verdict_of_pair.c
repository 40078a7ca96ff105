#include "reports/analysis/verdict_of_pair.h"

#include "reports/analysis/conditions.h"

#include <math.h>

enum { FEWEST_REPEATS = 2 };

/* A machine drifts between two runs, and the more so the more its repeats scatter. A difference is
 * shown only when its whole interval is beyond that scatter, held between these fractions. */
static const double LEAST_DRIFT = 0.03;
static const double MOST_DRIFT = 0.08;
/* No drift makes a lock this many times slower, so it needs no interval to fail a threshold. */
static const double GROSS_SLOWDOWN = 10;

static void conclude(json_t *record, const char *verdict, const char *reason, bool unexpected)
{
    record_set_text(record, "verdict", verdict);
    record_set_text(record, "reason", reason);
    record_set_flag(record, "unexpected", unexpected);
}

static void leave_open(json_t *record, const char *verdict, const char *reason)
{
    conclude(record, verdict, reason, false);
    record_set_text(record, "undecided", reason);
}

static void leave_mismatched(json_t *record, const LockSummary *before, const LockSummary *after)
{
    g_autofree char *reason =
        g_strdup_printf("the threads were %g, and then %g", record_number(before->first, "threads"),
                        record_number(after->first, "threads"));
    leave_open(record, "mismatched", reason);
}

static bool is_app(const LockSummary *summary)
{
    return summary && record_is(summary->first, "kind", "app");
}

bool has_same_threads(const LockSummary *one, const LockSummary *other)
{
    return (is_app(one) && is_app(other)) ||
           record_number(one->first, "threads") == record_number(other->first, "threads");
}

/* Of all the repeats when `speed` is NAN. */
static GArray *rates_at(const LockSummary *summary, double speed)
{
    GArray *rates = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; summary && i < summary->repeats->len; i++) {
        const json_t *run = summary->repeats->pdata[i];
        double rate =
            is_app(summary) ? 1 / record_number(run, "seconds") : record_number(run, "throughput");
        if (rate > 0 && (isnan(speed) || run_at_speed(run, speed)))
            g_array_append_val(rates, rate);
    }
    return rates;
}

static const double *values_of(const GArray *array)
{
    return (const double *)(void *)array->data;
}

/* A lock's entries a second, or an application's seconds. */
static double figure_of(const LockSummary *summary, const GArray *rates)
{
    return is_app(summary) ? lock_summary_median(summary, "seconds", NULL).value
                           : estimate_median(values_of(rates), rates->len).value;
}

/* Over all the repeats: those left out of a comparison still show how restless the machine was. */
static double scatter_of(const LockSummary *summary)
{
    g_autoptr(GArray) rates = rates_at(summary, NAN);
    return relative_scatter(values_of(rates), rates->len);
}

/* The speed of the machine at which to compare, or NAN for all repeats. Where the runs share none,
 * sets how many times slower the machine was in the second. On different machines or CPUs the
 * conditions are part of what is compared. */
static double common_speed(json_t *record, const LockSummary *before, const LockSummary *after,
                           bool same_machine)
{
    if (!same_machine || is_app(after) ||
        !json_equal(json_object_get(before->first, "cpus"), json_object_get(after->first, "cpus")))
        return NAN;
    const char *field = speed_field(after->first);
    double speed = shared_speed(before->repeats, after->repeats, FEWEST_REPEATS);
    double slowdown = lock_summary_median(after, field, NULL).value /
                      lock_summary_median(before, field, NULL).value;
    if (isnan(speed) && speeds_differ(after->first, slowdown, 1))
        record_set_number(record, "machine_slowdown", slowdown);
    return speed;
}

static bool is_violated(const LockSummary *summary)
{
    for (guint i = 0; summary && i < summary->repeats->len; i++)
        if (record_is(summary->repeats->pdata[i], "status", "violated") ||
            record_number(summary->repeats->pdata[i], "violations") > 0)
            return true;
    return false;
}

static bool is_known_to_fail(const LockSummary *summary)
{
    return !summary || record_is(summary->first, "expected", "may-fail");
}

/* The speed of a lock that let two threads in is no result. */
static bool judge_exclusion(json_t *record, const LockSummary *before, const LockSummary *after)
{
    bool first = is_violated(before);
    bool second = is_violated(after);
    bool expected = is_known_to_fail(before) && is_known_to_fail(after);
    g_autofree char *reason = g_strconcat("two threads were inside at once in ",
                                          first && second ? "both runs"
                                          : first         ? "the first run"
                                                          : "the second run",
                                          expected ? ", as expected" : "", NULL);
    if (first || second)
        conclude(record, "violated", reason, !expected);
    return first || second;
}

static bool judge_endings(json_t *record, const LockSummary *before, const LockSummary *after,
                          double threshold)
{
    bool ran = record_number(record, "before") > 0;
    bool runs = record_number(record, "after") > 0;
    bool broke =
        ran && (!runs || (lock_summary_has_failed(after) && !lock_summary_has_failed(before)));
    g_autofree char *reason = g_strdup_printf(
        "the %s run's status is %s", broke ? "second" : "first", (broke ? after : before)->status);
    if (broke)
        conclude(record, "no longer runs", reason, !isnan(threshold));
    else if (!ran)
        leave_open(record, "not timed", reason);
    return broke || !ran;
}

/* As much of a change as the machine's own would explain is not held to be the lock's. */
static void judge_ratio(json_t *record, Estimate ratio, double scatter, double threshold)
{
    double drift = 1 + fmax(LEAST_DRIFT, fmin(scatter, MOST_DRIFT));
    double machine = record_number(record, "machine_slowdown");
    bool past = ratio.value < 1 - threshold;
    record_set_number(record, "ratio", ratio.value);
    record_set_number(record, "low", ratio.low);
    record_set_number(record, "high", ratio.high);
    if (ratio.low * fmin(machine, 1) > drift)
        conclude(record, "faster", NULL, false);
    else if (ratio.high * fmax(machine, 1) < 1 / drift)
        conclude(record, "slower", past ? "past the threshold" : NULL, past);
    else if (ratio.value * fmax(machine, 1) * GROSS_SLOWDOWN < 1)
        conclude(record, "slower", "over ten times, which no drift explains", past);
    else if (isnan(ratio.low))
        leave_open(record, "too few repeats", "an interval needs 2 repeats on each side");
    else
        conclude(record, "no difference shown", NULL, false);
}

void judge_pair(json_t *record, const LockSummary *before, const LockSummary *after,
                ComparisonTerms terms)
{
    static const char *const UNKNOWN[] = {"machine_slowdown", "ratio", "low", "high", "undecided"};
    for (size_t i = 0; i < G_N_ELEMENTS(UNKNOWN); i++)
        json_object_set_new(record, UNKNOWN[i], json_null());
    bool alike = before && after && has_same_threads(before, after);
    double speed = alike ? common_speed(record, before, after, terms.same_machine) : NAN;
    g_autoptr(GArray) first = rates_at(before, speed);
    g_autoptr(GArray) second = rates_at(after, speed);
    record_set_number(record, "before", figure_of(before, first));
    record_set_number(record, "after", figure_of(after, second));
    json_object_set_new(record, "repeats", json_pack("[i, i]", first->len, second->len));

    if (judge_exclusion(record, before, after))
        return;
    if (!before || !after)
        leave_open(record, "missing",
                   before ? "only the first run has it" : "only the second run has it");
    else if (!alike)
        leave_mismatched(record, before, after);
    else if (!judge_endings(record, before, after, terms.threshold))
        judge_ratio(record,
                    estimate_ratio(values_of(first), first->len, values_of(second), second->len),
                    fmax(scatter_of(before), scatter_of(after)), terms.threshold);
}
