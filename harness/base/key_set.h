/* Numbers keys of one size in the order in which they are first added. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t hash;
    uint32_t number; /* plus one; 0 in an empty slot */
} KeySlot;

typedef struct {
    size_t key_size;
    uint32_t count;
    uint32_t slot_mask;
    char *keys;
    KeySlot *slots;
} KeySet;

void key_set_init(KeySet *set, size_t key_size);
void key_set_clear(KeySet *set);

/* The key's number, which is the old count if the key is new. */
uint32_t key_set_add(KeySet *set, const void *key);

/* The same in two halves, so that the waits on memory for several keys overlap. */
uint32_t key_set_prefetch(const KeySet *set, const void *key);
uint32_t key_set_add_hashed(KeySet *set, const void *key, uint32_t hash);

static inline void key_set_prefetch_hashed(const KeySet *set, uint32_t hash)
{
    __builtin_prefetch(&set->slots[hash & set->slot_mask]);
}

static const uint32_t NO_KEY = UINT32_MAX;

/* The key's number, or NO_KEY. Many threads may look at once while none adds. */
uint32_t key_set_find(const KeySet *set, const void *key, uint32_t hash);

size_t key_set_bytes(const KeySet *set);

/* Valid until the next key is added. */
static inline const void *key_set_at(const KeySet *set, uint32_t number)
{
    return set->keys + number * set->key_size;
}
