#include "base/key_set.h"

#include "base/hash.h"

#include <glib.h>

enum { FIRST_SLOTS = 256 };

static size_t capacity(size_t slots)
{
    return slots / 4 * 3;
}

static void resize(KeySet *set, uint32_t slot_count)
{
    KeySlot *slots = g_new0(KeySlot, slot_count);

    for (size_t old = 0; set->slots != NULL && old <= set->slot_mask; old++) {
        if (set->slots[old].number == 0)
            continue;
        uint32_t at = set->slots[old].hash;
        while (slots[at & (slot_count - 1)].number != 0)
            at++;
        slots[at & (slot_count - 1)] = set->slots[old];
    }
    g_free(set->slots);
    set->slots = slots;
    set->slot_mask = slot_count - 1;
    set->keys = g_realloc_n(set->keys, capacity(slot_count), set->key_size);
}

void key_set_init(KeySet *set, size_t key_size)
{
    *set = (KeySet){.key_size = key_size};
    resize(set, FIRST_SLOTS);
}

void key_set_clear(KeySet *set)
{
    g_free(set->keys);
    g_free(set->slots);
}

uint32_t key_set_prefetch(const KeySet *set, const void *key)
{
    uint32_t hash = (uint32_t)hash_bytes(key, set->key_size);
    key_set_prefetch_hashed(set, hash);
    return hash;
}

uint32_t key_set_add(KeySet *set, const void *key)
{
    return key_set_add_hashed(set, key, key_set_prefetch(set, key));
}

/* The slot that has the key, or else the empty one where it belongs. */
static inline uint32_t slot_for(const KeySet *set, const void *key, uint32_t hash)
{
    uint32_t at = hash & set->slot_mask;

    for (; set->slots[at].number != 0; at = (at + 1) & set->slot_mask) {
        KeySlot slot = set->slots[at];
        if (slot.hash == hash && memcmp(key_set_at(set, slot.number - 1), key, set->key_size) == 0)
            break;
    }
    return at;
}

uint32_t key_set_find(const KeySet *set, const void *key, uint32_t hash)
{
    return set->slots[slot_for(set, key, hash)].number - 1;
}

uint32_t key_set_add_hashed(KeySet *set, const void *key, uint32_t hash)
{
    uint32_t at = slot_for(set, key, hash);

    if (set->slots[at].number != 0)
        return set->slots[at].number - 1;
    memcpy(set->keys + set->count * set->key_size, key, set->key_size);
    set->slots[at] = (KeySlot){hash, ++set->count};
    if (set->count == capacity(set->slot_mask + (size_t)1))
        resize(set, 2 * (set->slot_mask + 1));
    return set->count - 1;
}

size_t key_set_bytes(const KeySet *set)
{
    return set->count * set->key_size + (set->slot_mask + (size_t)1) * sizeof(KeySlot);
}
