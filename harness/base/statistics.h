/* Estimates with 95% intervals. docs/method.md says what each assumes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* NAN stands for whatever there are too few values to estimate. */
typedef struct {
    double value;
    double low;
    double high;
} Estimate;

Estimate estimate_median(const double *values, size_t count);

/* How many times larger `after` is than `before`. All values must be positive. */
Estimate estimate_ratio(const double *before, size_t before_count, const double *after,
                        size_t after_count);

/* The standard deviation of the values' logarithms: 0.05 for a scatter of about 5%. */
double relative_scatter(const double *values, size_t count);

/* The 95% upper bound on the rate of something never seen in `tries` independent tries. */
double rate_bound_for_zero(double tries);

/* Jain's fairness index: 1 when all are equal, 1/count when one has everything. */
double jain_index(const double *values, size_t count);

/* Whether two core-to-core latencies are too unlike to be the same pair of cores. False for NAN. */
bool distances_differ(double one, double other);
