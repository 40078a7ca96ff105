/* Counts the final states of iterations. */
#pragma once

#include "base/row_set.h"
#include "litmus/run/tuner.h"

enum { KEY_CACHE_SIZE = 1024 };

typedef struct {
    uint64_t count;
    uint64_t recent; /* since the last histogram_score */
    double first_seen;
    bool is_goal;
} Bin;

typedef struct {
    const Test *test;
    bool (*is_goal)(const void *context, const uint64_t *row);
    const void *context;
    RowSet rows; /* with every column, shown or not */
    GArray *bins;
    GArray *recent_bins; /* uint32_t */
    struct {
        uint64_t key;
        uint32_t bin;
    } cache[KEY_CACHE_SIZE];
} Histogram;

/* Where one round left its values. */
typedef struct {
    const char *memory;
    size_t spacing;
    const char *columns[COLUMN_LIMIT]; /* the first iteration's value */
    size_t strides[COLUMN_LIMIT];
} RoundValues;

/* `is_goal` may be NULL. */
Histogram *histogram_new(const Test *test, bool (*is_goal)(const void *, const uint64_t *),
                         const void *context);
void histogram_free(Histogram *histogram);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Histogram, histogram_free)

void histogram_count(Histogram *histogram, const RoundValues *values, size_t first, size_t end);

/* Settles what was counted since the last call, and says what it was worth to each aim. */
void histogram_score(Histogram *histogram, double now, double scores[AIM_COUNT]);

void histogram_add(Histogram *histogram, const uint64_t *row, Bin bin);

/* As bytes that histogram_add_saved reads in another process. */
void histogram_save(const Histogram *histogram, GString *bytes);
void histogram_add_saved(Histogram *histogram, const char *bytes, size_t size);

static inline const Bin *histogram_bin(const Histogram *histogram, uint32_t index)
{
    return &g_array_index(histogram->bins, Bin, index);
}
