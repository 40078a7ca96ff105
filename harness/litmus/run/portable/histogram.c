#include "litmus/run/portable/histogram.h"

#include "base/random.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK = 256, FIRST_CAPACITY = 32 };

static void *resized(void *memory, size_t size)
{
    void *moved = realloc(memory, MAX(size, 1));
    if (moved == NULL)
        abort();
    return moved;
}

/* The slot that holds the row, or the empty one where it belongs. */
static uint32_t *slot_of(const Histogram *histogram, const uint64_t *row)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < histogram->width; i++)
        hash = random_next(&(uint64_t){hash ^ row[i]});
    for (;; hash++) {
        uint32_t *slot = &histogram->slots[hash & (2 * histogram->capacity - 1)];
        if (*slot == 0 ||
            memcmp(histogram_row(histogram, *slot - 1), row, 8 * histogram->width) == 0)
            return slot;
    }
}

static void grow(Histogram *histogram)
{
    size_t capacity = histogram->capacity = MAX(2 * histogram->capacity, FIRST_CAPACITY);
    histogram->rows = resized(histogram->rows, capacity * 8 * histogram->width);
    histogram->bins = resized(histogram->bins, capacity * sizeof(Bin));
    histogram->recent_bins = resized(histogram->recent_bins, capacity * sizeof(uint32_t));
    histogram->slots = resized(histogram->slots, 2 * capacity * sizeof(uint32_t));
    memset(histogram->slots, 0, 2 * capacity * sizeof(uint32_t));
    for (uint32_t i = 0; i < histogram->count; i++)
        *slot_of(histogram, histogram_row(histogram, i)) = i + 1;
}

Histogram *histogram_new(int width, GoalTest *is_goal, void *context)
{
    Histogram *histogram = resized(NULL, sizeof *histogram);
    *histogram = (Histogram){.width = (size_t)width, .is_goal = is_goal, .context = context};
    for (int i = 0; i < KEY_CACHE_SIZE; i++)
        histogram->cache[i].key = UINT64_MAX; /* keys have at most 63 bits */
    grow(histogram);
    return histogram;
}

void histogram_free(Histogram *histogram)
{
    free(histogram->rows);
    free(histogram->bins);
    free(histogram->slots);
    free(histogram->recent_bins);
    free(histogram);
}

static uint32_t bin_of_row(Histogram *histogram, const uint64_t *row)
{
    if (histogram->count == histogram->capacity)
        grow(histogram);
    uint32_t *slot = slot_of(histogram, row);
    if (*slot == 0) {
        memcpy(histogram->rows + histogram->count * histogram->width, row, 8 * histogram->width);
        histogram->bins[histogram->count] =
            (Bin){.is_goal = histogram->is_goal && histogram->is_goal(histogram->context, row)};
        *slot = ++histogram->count;
    }
    return *slot - 1;
}

/* Every value can be read as the low bytes of a word: the lanes have room after their last. */
static uint64_t word_at(const char *place)
{
    uint64_t word = 0;
    memcpy(&word, place, sizeof word);
    return word;
}

static uint64_t as_column_value(uint64_t word, int size, bool is_signed)
{
    unsigned spare = 64U - 8U * (unsigned)size;
    return is_signed ? (uint64_t)((int64_t)(word << spare) >> spare) : word << spare >> spare;
}

/* A pointer into the iteration's own memory becomes the address that the models use. */
static uint64_t as_model_value(const TestShape *test, uint64_t value, const char *memory)
{
    uint64_t distance = value - (uintptr_t)memory;
    uint64_t lane = distance / LANE_STRIDE;
    if (!test->has_pointers || lane >= (uint64_t)test->location_count ||
        distance % LANE_STRIDE >= STATE_ADDRESS_SPAN)
        return value;
    return STATE_FIRST_ADDRESS + lane * STATE_ADDRESS_SPAN + distance % LANE_STRIDE;
}

static uint32_t bin_of_iteration(Histogram *histogram, const TestShape *test,
                                 const RoundValues *values, size_t iteration)
{
    uint64_t row[SHAPE_COLUMN_LIMIT] = {0};
    for (int i = 0; i < test->column_count; i++) {
        uint64_t word = word_at(values->columns[i] + iteration * values->strides[i]);
        row[i] = as_model_value(
            test, as_column_value(word, test->columns[i].size, test->columns[i].is_signed),
            values->memory + iteration * values->spacing);
    }
    return bin_of_row(histogram, row);
}

static void add_recent(Histogram *histogram, uint32_t index, uint64_t count)
{
    Bin *bin = &histogram->bins[index];
    if (bin->recent == 0)
        histogram->recent_bins[histogram->recent_count++] = index;
    bin->recent += count;
}

/* Shifts one column into the keys, and returns all the bits that its values have. */
static inline uint64_t pack_column(uint64_t *restrict keys, const char *restrict place,
                                   size_t stride, size_t count, uint64_t mask, int bits)
{
    uint64_t all = 0;
#pragma GCC unroll 4
    for (size_t k = 0; k < count; k++) {
        uint64_t value = word_at(place + k * stride) & mask;
        all |= value;
        keys[k] = keys[k] << bits | value;
    }
    return all;
}

/* Nearly all values are small, so a whole state fits in one word. False when one does not. */
static bool pack_keys(const TestShape *test, const RoundValues *values, size_t first, size_t count,
                      uint64_t *keys)
{
    int bits = MIN(63 / MAX(test->column_count, 1), 16);
    uint64_t all = 0;
    memset(keys, 0, count * sizeof *keys);
    for (int i = 0; i < test->column_count; i++) {
        uint64_t mask = as_column_value(UINT64_MAX, test->columns[i].size, false);
        size_t stride = values->strides[i];
        const char *place = values->columns[i] + first * stride;
        /* With constant arguments, compilers vectorise the commonest case. */
        all |= stride == 8 && count == CHUNK ? pack_column(keys, place, 8, CHUNK, mask, bits)
                                             : pack_column(keys, place, stride, count, mask, bits);
    }
    return all >> bits == 0;
}

static uint32_t bin_of_key(Histogram *histogram, const TestShape *test, uint64_t key,
                           const RoundValues *values, size_t iteration)
{
    size_t slot = (key * 0x9e3779b97f4a7c15U >> 48) % KEY_CACHE_SIZE;
    if (__builtin_expect(histogram->cache[slot].key != key, 0)) {
        histogram->cache[slot].key = key;
        histogram->cache[slot].bin = bin_of_iteration(histogram, test, values, iteration);
    }
    return histogram->cache[slot].bin;
}

static void count_chunk(Histogram *histogram, const TestShape *test, const RoundValues *values,
                        size_t first, size_t count)
{
    uint64_t keys[CHUNK];
    if (!pack_keys(test, values, first, count, keys)) {
        for (size_t k = 0; k < count; k++)
            add_recent(histogram, bin_of_iteration(histogram, test, values, first + k), 1);
        return;
    }
    /* One state tends to fill most of a chunk, and those are counted without a look-up each. */
    uint64_t usual = keys[count / 2];
    uint16_t others[CHUNK];
    size_t other_count = 0;
#pragma GCC unroll 4
    for (size_t k = 0; k < count; k++) {
        others[other_count] = (uint16_t)k;
        other_count += keys[k] != usual;
    }
    add_recent(histogram, bin_of_key(histogram, test, usual, values, first + count / 2),
               count - other_count);
    for (size_t i = 0; i < other_count; i++)
        add_recent(histogram,
                   bin_of_key(histogram, test, keys[others[i]], values, first + others[i]), 1);
}

void histogram_count(Histogram *histogram, const TestShape *test, const RoundValues *values,
                     size_t first, size_t end)
{
    for (; first < end; first += CHUNK)
        count_chunk(histogram, test, values, first, MIN(end - first, CHUNK));
}

void histogram_score(Histogram *histogram, double now, double scores[AIM_COUNT])
{
    double goal = 0;
    double rarity = 0;
    for (uint32_t i = 0; i < histogram->recent_count; i++) {
        Bin *bin = &histogram->bins[histogram->recent_bins[i]];
        bin->first_seen = bin->count == 0 ? now : bin->first_seen;
        bin->count += bin->recent;
        goal += bin->is_goal ? (double)bin->recent : 0;
        rarity += (double)bin->recent / (double)bin->count;
        bin->recent = 0;
    }
    histogram->recent_count = 0;
    scores[AIM_GOAL] = goal;
    scores[AIM_RARITY] = rarity;
}

void histogram_add(Histogram *histogram, const uint64_t *row, Bin bin)
{
    uint32_t index = bin_of_row(histogram, row);
    Bin *total = &histogram->bins[index];
    if (total->count == 0 || bin.first_seen < total->first_seen)
        total->first_seen = bin.first_seen;
    total->count += bin.count;
}
