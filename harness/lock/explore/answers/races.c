#include "lock/explore/answers/races.h"

static const char *const WARNINGS[] = {
    [ACCESS_PLAIN] = "is a plain variable that threads race on: the compiler may reorder its "
                     "accesses or hoist them out of a loop, which no model here does. Make it "
                     "_Atomic",
    [ACCESS_VOLATILE] = "is volatile, not atomic: the compiler may move the protected data's "
                        "accesses past it, and C11 calls this a data race. The models take it as "
                        "a relaxed atomic",
};

static bool races(const Instruction *one, const Instruction *other)
{
    return one->shared && other->shared && one->slot == other->slot &&
           one->event.access != ACCESS_ATOMIC &&
           (one->event.kind != EVENT_LOAD || other->event.kind != EVENT_LOAD);
}

static void note_races(const Search *search, uint32_t state, const Instruction **by_slot)
{
    for (int thread = 0; thread < search->tables->threads; thread++) {
        const Instruction *one = search_at(search, state, thread);
        for (int other = 0; other < search->tables->threads; other++)
            if (other != thread && races(one, search_at(search, state, other)) &&
                (by_slot[one->slot] == NULL ||
                 one->event.access < by_slot[one->slot]->event.access))
                by_slot[one->slot] = one;
    }
}

json_t *race_warnings(const LoadedLock *lock, const Search *search)
{
    json_t *warnings = json_array();
    if (search->states.count == 0 || lock->task->fence == FENCE_PLAIN)
        return warnings;
    g_autofree const Instruction **by_slot =
        g_new0(const Instruction *, (size_t)search->tables->shared_count);
    g_autoptr(GHashTable) told = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (uint32_t state = 0; state < search->states.count; state++)
        note_races(search, state, by_slot);
    for (int slot = 0; slot < search->tables->shared_count; slot++) {
        const Instruction *at = by_slot[slot];
        if (at == NULL || search->tables->slots[slot].usage.frozen)
            continue;
        g_autofree char *name =
            symbols_name(lock->automaton->symbols, (Block){at->event.address, at->event.size});
        g_autoptr(GRegex) indices = g_regex_new("\\[\\d+\\]|^T\\d\\.", 0, 0, NULL);
        char *family = g_regex_replace_literal(indices, name, -1, 0, "", 0, NULL);
        g_autofree char *text = g_strdup_printf(
            "%s:%d: %s %s", at->site->file != NULL ? at->site->file : lock->task->source->label,
            at->line, family, WARNINGS[at->event.access]);
        if (g_hash_table_add(told, family))
            json_array_append_new(warnings, json_text(text));
    }
    return warnings;
}
