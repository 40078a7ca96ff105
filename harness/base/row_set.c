#include "base/row_set.h"

#include <string.h>

enum { FIRST_SLOTS = 256, FIRST_WORDS = 256 };

void row_set_clear(RowSet *set)
{
    g_free(set->words);
    g_free(set->starts);
    g_free(set->slots);
    *set = (RowSet){0};
}

static uint32_t hash_row(const uint64_t *row, size_t length)
{
    uint64_t hash = length;
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ row[i]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
    }
    return (uint32_t)((hash * 0xbf58476d1ce4e5b9U) >> 32);
}

static size_t length_of(const RowSet *set, uint32_t index)
{
    return set->starts[index + 1] - set->starts[index];
}

/* The slot that holds the row, or the empty one where it belongs. */
static uint32_t *find_slot(const RowSet *set, const uint64_t *row, size_t length)
{
    for (uint32_t position = hash_row(row, length);; position++) {
        uint32_t *slot = &set->slots[position & (set->slot_count - 1)];
        if (*slot == 0 || (length_of(set, *slot - 1) == length &&
                           memcmp(row_set_at(set, *slot - 1), row, 8 * length) == 0))
            return slot;
    }
}

static void grow_slots(RowSet *set)
{
    set->slot_count = MAX(2 * set->slot_count, FIRST_SLOTS);
    g_free(set->slots);
    set->slots = g_new0(uint32_t, set->slot_count);
    set->starts = g_renew(uint32_t, set->starts, set->slot_count / 2 + 1);
    set->starts[0] = 0;
    for (uint32_t i = 0; i < set->count; i++)
        *find_slot(set, row_set_at(set, i), length_of(set, i)) = i + 1;
}

uint32_t row_set_add(RowSet *set, const uint64_t *row, int length)
{
    if (set->count == set->slot_count / 2)
        grow_slots(set);
    uint32_t *slot = find_slot(set, row, (size_t)length);
    if (*slot != 0)
        return *slot - 1;
    size_t end = set->starts[set->count] + (size_t)length;
    if (end >= set->word_capacity) {
        set->word_capacity = MAX(2 * end, FIRST_WORDS);
        set->words = g_renew(uint64_t, set->words, set->word_capacity);
    }
    memcpy(set->words + set->starts[set->count], row, 8 * (size_t)length);
    set->starts[++set->count] = (uint32_t)end;
    *slot = set->count;
    return set->count - 1;
}

bool row_set_has(const RowSet *set, const uint64_t *row, int length)
{
    return set->count > 0 && *find_slot(set, row, (size_t)length) != 0;
}
