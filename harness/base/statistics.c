#include "base/statistics.h"

#include <glib.h>
#include <math.h>

static const double TAIL = 0.025;
static const double NORMAL_QUANTILE = 1.959964;

/* Fewer values than these cannot give a 95% interval from ranks alone. */
enum { RANKED_MEDIAN_FROM = 6, RANKED_RATIO_FROM = 4 };

static int ascending(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

static double sort_for_median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, ascending);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* Student's 97.5% quantile. Beyond the table its last entry errs on the wide side. */
static double t_quantile(size_t degrees)
{
    static const double TABLE[] = {12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306};
    return TABLE[MIN(degrees, G_N_ELEMENTS(TABLE)) - 1];
}

static double squared_deviations(const double *values, size_t count)
{
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        mean += values[i] / (double)count;
    for (size_t i = 0; i < count; i++)
        squares += (values[i] - mean) * (values[i] - mean);
    return squares;
}

/* How many values to drop from each end, by the binomial distribution of the sign test. */
static size_t median_trim(size_t count)
{
    double n = (double)count;
    double tail = 0;
    for (size_t below = 0;; below++) {
        double k = (double)below;
        tail += exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) - n * M_LN2);
        if (tail > TAIL)
            return below - 1;
    }
}

Estimate estimate_median(const double *values, size_t count)
{
    if (count == 0)
        return (Estimate){NAN, NAN, NAN};
    g_autofree double *sorted = g_memdup2(values, count * sizeof *values);
    double median = sort_for_median(sorted, count);
    if (count == 1)
        return (Estimate){median, NAN, NAN};
    if (count >= RANKED_MEDIAN_FROM) {
        size_t trim = median_trim(count);
        return (Estimate){median, sorted[trim], sorted[count - 1 - trim]};
    }
    double variance = squared_deviations(values, count) / (double)(count - 1);
    double margin = t_quantile(count - 1) * sqrt(variance / (double)count);
    double lowest = sorted[0] >= 0 ? 0 : -INFINITY;
    return (Estimate){median, MAX(MIN(median - margin, sorted[0]), lowest),
                      MAX(median + margin, sorted[count - 1])};
}

static double *logarithms(const double *values, size_t count)
{
    double *logs = g_new(double, count);
    for (size_t i = 0; i < count; i++)
        logs[i] = log(values[i]);
    return logs;
}

/* Two sorted samples, which stand for every difference second[i] - first[j]. */
typedef struct {
    const double *first, *second;
    size_t first_count, second_count;
} Differences;

static size_t count_at_most(Differences all, double limit)
{
    size_t count = 0;
    for (size_t i = 0, j = 0; i < all.second_count; i++) {
        while (j < all.first_count && all.second[i] - all.first[j] > limit)
            j++;
        count += all.first_count - j;
    }
    return count;
}

/* The one at `rank`, from 0. Bisecting on the value needs no list of the pairs. */
static double difference_at(Differences all, size_t rank)
{
    enum { HALVINGS = 80 };
    double low = all.second[0] - all.first[all.first_count - 1] - 1;
    double high = all.second[all.second_count - 1] - all.first[0];
    for (int i = 0; i < HALVINGS; i++) {
        double middle = (low + high) / 2;
        *(count_at_most(all, middle) > rank ? &high : &low) = middle;
    }
    return high;
}

/* Hodges and Lehmann's estimate: the median of all pairwise differences, here of logarithms. */
Estimate estimate_ratio(const double *before, size_t before_count, const double *after,
                        size_t after_count)
{
    size_t pairs = before_count * after_count;
    if (before_count == 0 || after_count == 0)
        return (Estimate){NAN, NAN, NAN};
    g_autofree double *first = logarithms(before, before_count);
    g_autofree double *second = logarithms(after, after_count);
    qsort(first, before_count, sizeof *first, ascending);
    qsort(second, after_count, sizeof *second, ascending);
    Differences all = {first, second, before_count, after_count};
    double shift = (difference_at(all, (pairs - 1) / 2) + difference_at(all, pairs / 2)) / 2;
    size_t fewer = MIN(before_count, after_count);
    size_t total = before_count + after_count;
    if (fewer < 2)
        return (Estimate){exp(shift), NAN, NAN};
    if (fewer >= RANKED_RATIO_FROM) {
        /* The Mann-Whitney critical value, by its normal approximation with continuity. */
        double spread = sqrt((double)pairs * (double)(total + 1) / 12);
        size_t trim = (size_t)MAX(floor((double)pairs / 2 - NORMAL_QUANTILE * spread - 0.5), 0);
        return (Estimate){exp(shift), exp(difference_at(all, trim)),
                          exp(difference_at(all, pairs - 1 - trim))};
    }
    double variance =
        (squared_deviations(first, before_count) + squared_deviations(second, after_count)) /
        (double)(total - 2);
    double margin = t_quantile(total - 2) * sqrt(variance * (double)total / (double)pairs);
    return (Estimate){exp(shift), exp(shift - margin), exp(shift + margin)};
}

double relative_scatter(const double *values, size_t count)
{
    g_autofree double *logs = logarithms(values, count);
    return count > 1 ? sqrt(squared_deviations(logs, count) / (double)(count - 1)) : NAN;
}

double rate_bound_for_zero(double tries)
{
    return tries > 0 ? -expm1(log(2 * TAIL) / tries) : NAN;
}

double jain_index(const double *values, size_t count)
{
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
        squares += values[i] * values[i];
    }
    return squares > 0 ? sum * sum / ((double)count * squares) : NAN;
}

bool distances_differ(double one, double other)
{
    const double scatter = 1.4;
    return one > scatter * other || other > scatter * one;
}
