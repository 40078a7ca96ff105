#include "graphs/threads/merging.h"

#include <string.h>

/* By then most threads that wait have shown it, and a fresh start is seldom needed. */
enum { BYTES_BEFORE_MERGING = 1 << 19 };

struct Merging {
    GHashTable *states; /* History */
    bool has_merged[PROBE_THREAD_LIMIT], has_loops[PROBE_THREAD_LIMIT];
};

static guint hash_state(const void *history)
{
    return (guint)((const History *)history)->state_hash;
}

static gboolean states_equal(const void *left, const void *right)
{
    const History *a = left, *b = right;

    return a->state_hash == b->state_hash && a->thread == b->thread && a->depth == b->depth &&
           a->entries == b->entries && a->spawns == b->spawns && a->saved.size == b->saved.size &&
           memcmp(a->saved.start, b->saved.start, a->saved.size) == 0;
}

Merging *merging_new(void)
{
    Merging *merging = g_new0(Merging, 1);
    merging->states = g_hash_table_new(hash_state, states_equal);
    return merging;
}

void merging_free(Merging *merging)
{
    g_hash_table_unref(merging->states);
    g_free(merging);
}

void merging_forget(Merging *merging)
{
    g_hash_table_remove_all(merging->states);
    memset(merging->has_merged, 0, sizeof merging->has_merged);
}

History *merging_find_twin(Histories *histories, History *history)
{
    Merging *merging = histories->merging;
    int thread = history->thread;

    if (history->is_shaped_by_loop || history->is_weak) {
        merging->has_loops[thread] = true;
        if (merging->has_merged[thread])
            histories->is_void = true;
    }
    if (merging->has_loops[thread] || history->saved.size == 0 || histories->is_void ||
        histories->bytes < BYTES_BEFORE_MERGING)
        return history;
    History *twin = g_hash_table_lookup(merging->states, history);
    if (twin == NULL)
        g_hash_table_add(merging->states, history);
    merging->has_merged[thread] |= twin != NULL;
    return twin != NULL ? twin : history;
}
