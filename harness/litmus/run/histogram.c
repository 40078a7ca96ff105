#include "litmus/run/histogram.h"

#include <string.h>

enum { CHUNK = 256 };

Histogram *histogram_new(const Test *test, bool (*is_goal)(const void *, const uint64_t *),
                         const void *context)
{
    Histogram *histogram = g_new0(Histogram, 1);
    histogram->test = test;
    histogram->is_goal = is_goal;
    histogram->context = context;
    histogram->bins = g_array_new(FALSE, FALSE, sizeof(Bin));
    histogram->recent_bins = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (int i = 0; i < KEY_CACHE_SIZE; i++)
        histogram->cache[i].key = UINT64_MAX; /* keys have at most 63 bits */
    return histogram;
}

void histogram_free(Histogram *histogram)
{
    row_set_clear(&histogram->rows);
    g_array_unref(histogram->bins);
    g_array_unref(histogram->recent_bins);
    g_free(histogram);
}

static uint32_t bin_of_row(Histogram *histogram, const uint64_t *row)
{
    uint32_t index = row_set_add(&histogram->rows, row, histogram->test->column_count);
    if (index == histogram->bins->len) {
        Bin bin = {.is_goal = histogram->is_goal && histogram->is_goal(histogram->context, row)};
        g_array_append_val(histogram->bins, bin);
    }
    return index;
}

/* Every value can be read as the low bytes of a word: the lanes have room after their last. */
static uint64_t word_at(const char *place)
{
    uint64_t word = 0;
    memcpy(&word, place, sizeof word);
    return word;
}

/* A pointer into the iteration's own memory becomes the address that the models use. */
static uint64_t as_model_value(const Test *test, uint64_t value, const char *memory)
{
    uint64_t distance = value - (uintptr_t)memory;
    uint64_t lane = distance / LANE_STRIDE;
    if (!test->has_pointers || lane >= (uint64_t)test->location_count ||
        distance % LANE_STRIDE >= ADDRESS_SPAN)
        return value;
    return location_address((int)lane) + distance % LANE_STRIDE;
}

static uint32_t bin_of_iteration(Histogram *histogram, const RoundValues *values, size_t iteration)
{
    const Test *test = histogram->test;
    uint64_t row[COLUMN_LIMIT];
    for (int i = 0; i < test->column_count; i++) {
        uint64_t word = word_at(values->columns[i] + iteration * values->strides[i]);
        row[i] = as_model_value(test, int_convert(word, test->columns[i].type),
                                values->memory + iteration * values->spacing);
    }
    return bin_of_row(histogram, row);
}

static void add_recent(Histogram *histogram, uint32_t index, uint64_t count)
{
    Bin *bin = &g_array_index(histogram->bins, Bin, index);
    if (bin->recent == 0)
        g_array_append_val(histogram->recent_bins, index);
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
static bool pack_keys(const Test *test, const RoundValues *values, size_t first, size_t count,
                      uint64_t *keys)
{
    int bits = MIN(63 / MAX(test->column_count, 1), 16);
    uint64_t all = 0;
    memset(keys, 0, count * sizeof *keys);
    for (int i = 0; i < test->column_count; i++) {
        uint64_t mask = int_convert(UINT64_MAX, (IntType){test->columns[i].type.size, false});
        size_t stride = values->strides[i];
        const char *place = values->columns[i] + first * stride;
        /* With constant arguments, compilers vectorise the commonest case. */
        all |= stride == 8 && count == CHUNK ? pack_column(keys, place, 8, CHUNK, mask, bits)
                                             : pack_column(keys, place, stride, count, mask, bits);
    }
    return all >> bits == 0;
}

static uint32_t bin_of_key(Histogram *histogram, uint64_t key, const RoundValues *values,
                           size_t iteration)
{
    size_t slot = (key * 0x9e3779b97f4a7c15U >> 48) % KEY_CACHE_SIZE;
    if (G_UNLIKELY(histogram->cache[slot].key != key)) {
        histogram->cache[slot].key = key;
        histogram->cache[slot].bin = bin_of_iteration(histogram, values, iteration);
    }
    return histogram->cache[slot].bin;
}

static void count_chunk(Histogram *histogram, const RoundValues *values, size_t first, size_t count)
{
    uint64_t keys[CHUNK];
    if (!pack_keys(histogram->test, values, first, count, keys)) {
        for (size_t k = 0; k < count; k++)
            add_recent(histogram, bin_of_iteration(histogram, values, first + k), 1);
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
    add_recent(histogram, bin_of_key(histogram, usual, values, first + count / 2),
               count - other_count);
    for (size_t i = 0; i < other_count; i++)
        add_recent(histogram, bin_of_key(histogram, keys[others[i]], values, first + others[i]), 1);
}

void histogram_count(Histogram *histogram, const RoundValues *values, size_t first, size_t end)
{
    for (; first < end; first += CHUNK)
        count_chunk(histogram, values, first, MIN(end - first, CHUNK));
}

void histogram_score(Histogram *histogram, double now, double scores[AIM_COUNT])
{
    double goal = 0;
    double rarity = 0;
    for (guint i = 0; i < histogram->recent_bins->len; i++) {
        Bin *bin = &g_array_index(histogram->bins, Bin,
                                  g_array_index(histogram->recent_bins, uint32_t, i));
        bin->first_seen = bin->count == 0 ? now : bin->first_seen;
        bin->count += bin->recent;
        goal += bin->is_goal ? (double)bin->recent : 0;
        rarity += (double)bin->recent / (double)bin->count;
        bin->recent = 0;
    }
    g_array_set_size(histogram->recent_bins, 0);
    scores[AIM_GOAL] = goal;
    scores[AIM_RARITY] = rarity;
}

void histogram_add(Histogram *histogram, const uint64_t *row, Bin bin)
{
    uint32_t index = bin_of_row(histogram, row);
    Bin *total = &g_array_index(histogram->bins, Bin, index);
    if (total->count == 0 || bin.first_seen < total->first_seen)
        total->first_seen = bin.first_seen;
    total->count += bin.count;
}

void histogram_save(const Histogram *histogram, GString *bytes)
{
    for (uint32_t i = 0; i < histogram->rows.count; i++) {
        g_string_append_len(bytes, (const char *)histogram_bin(histogram, i), sizeof(Bin));
        g_string_append_len(bytes, (const char *)row_set_at(&histogram->rows, i),
                            8 * (gssize)histogram->test->column_count);
    }
}

void histogram_add_saved(Histogram *histogram, const char *bytes, size_t size)
{
    size_t row_size = 8 * (size_t)histogram->test->column_count;
    for (size_t at = 0; at + sizeof(Bin) + row_size <= size; at += sizeof(Bin) + row_size) {
        Bin bin;
        uint64_t row[COLUMN_LIMIT];
        memcpy(&bin, bytes + at, sizeof bin);
        memcpy(row, bytes + at + sizeof bin, row_size);
        histogram_add(histogram, row, bin);
    }
}
