/* A set of arrays of 64-bit words, numbered in the order they were added. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t *words;
    uint32_t *starts; /* of each row in `words`, and of the end */
    uint32_t *slots;  /* a row's number plus one, or 0 */
    size_t word_capacity;
    uint32_t count, slot_count;
} RowSet;

/* A RowSet of zeros is empty. */
void row_set_clear(RowSet *set);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(RowSet, row_set_clear)

/* Returns the row's number, which is the old `count` if the row is new. */
uint32_t row_set_add(RowSet *set, const uint64_t *row, int length);

bool row_set_has(const RowSet *set, const uint64_t *row, int length);

/* Valid until the next row is added. */
static inline const uint64_t *row_set_at(const RowSet *set, uint32_t index)
{
    return set->words + set->starts[index];
}

static inline size_t row_set_bytes(const RowSet *set)
{
    return set->count == 0 ? 0 : 8 * (size_t)set->starts[set->count] + 6 * (size_t)set->slot_count;
}
