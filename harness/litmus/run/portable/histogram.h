/* Counts the final states of iterations. A state is a row, with a value for each column. */
#pragma once

#include "litmus/run/portable/tuner.h"

enum { KEY_CACHE_SIZE = 1024 };

typedef struct {
    uint64_t count;
    uint64_t recent; /* since the last histogram_score */
    double first_seen;
    bool is_goal;
} Bin;

/* Whether a run should be tuned to show this row. Each worker asks once, when it first sees it. */
typedef bool GoalTest(void *context, const uint64_t *row);

typedef struct {
    size_t width;
    GoalTest *is_goal;
    void *context;
    uint32_t count, capacity;
    uint64_t *rows;
    Bin *bins;
    uint32_t *slots; /* a hash table twice the capacity, of bins' numbers plus one */
    uint32_t *recent_bins, recent_count;
    struct {
        uint64_t key;
        uint32_t bin;
    } cache[KEY_CACHE_SIZE];
} Histogram;

/* Where one round left its values. */
typedef struct {
    const char *memory;
    size_t spacing;
    const char *columns[SHAPE_COLUMN_LIMIT]; /* the first iteration's value */
    size_t strides[SHAPE_COLUMN_LIMIT];
} RoundValues;

/* `is_goal` may be NULL. Running out of memory ends the process. */
Histogram *histogram_new(int width, GoalTest *is_goal, void *context);
void histogram_free(Histogram *histogram);

void histogram_count(Histogram *histogram, const TestShape *test, const RoundValues *values,
                     size_t first, size_t end);

/* Settles what was counted since the last call, and says what it was worth to each aim. */
void histogram_score(Histogram *histogram, double now, double scores[AIM_COUNT]);

/* Reads only as many columns of `row` as the histogram is wide. */
void histogram_add(Histogram *histogram, const uint64_t *row, Bin bin);

static inline const uint64_t *histogram_row(const Histogram *histogram, uint32_t index)
{
    return histogram->rows + index * histogram->width;
}
