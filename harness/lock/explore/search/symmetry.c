/* Symmetry reduction (Ip and Dill; Emerson and Sistla). Threads are sorted by what they are about
 * to do, and ties are broken by exchanges that make the state's bytes smaller.
 * Invariant: a reduced state is the image of the given one under symmetries, and so has the same
 * futures. Two symmetric states may reduce to different ones, which costs only time. */
#include "lock/explore/search/symmetry.h"

#include "lock/explore/search/buffers.h"
#include "lock/explore/search/view_layout.h"

struct Symmetry {
    Swap swaps[MODEL_THREAD_LIMIT * (MODEL_THREAD_LIMIT - 1) / 2];
    int count;
    uint16_t *orbits; /* by instruction: the lowest one that swaps can make of it */
    uint32_t order;
};

static int image_of(const Swap *swap, int thread)
{
    return thread == swap->one ? swap->other : thread == swap->other ? swap->one : thread;
}

/* A view that is kept for one thread and slot must have a place for their images. */
static bool fits_views(const Machine *machine, const Swap *swap)
{
    const Views *views = machine->views;

    for (int thread = 0; views != NULL && thread < machine->tables->threads; thread++)
        for (int slot = 0; slot < views->slots; slot++)
            if ((views->released[thread][slot] == 0) !=
                (views->released[image_of(swap, thread)][swap->slots[slot]] == 0))
                return false;
    return true;
}

static void find_orbits(Symmetry *symmetry, uint32_t count)
{
    uint16_t *orbits = symmetry->orbits = g_new(uint16_t, count);

    for (uint32_t i = 0; i < count; i++)
        orbits[i] = (uint16_t)i;
    for (bool fell = true; fell;) {
        fell = false;
        for (const Swap *swap = symmetry->swaps; swap < symmetry->swaps + symmetry->count; swap++) {
            for (uint32_t i = 0; i < count; i++) {
                fell |= orbits[swap->instructions[i]] < orbits[i];
                orbits[i] = MIN(orbits[i], orbits[swap->instructions[i]]);
            }
        }
    }
}

Symmetry *symmetry_of(const Machine *machine)
{
    Symmetry *symmetry = g_new0(Symmetry, 1);

    symmetry->order = 1;
    for (int other = 1; other < machine->tables->threads; other++) {
        int before = symmetry->count;
        for (int one = 0; one < other; one++) {
            Swap *swap = &symmetry->swaps[symmetry->count];
            if (!swap_find(machine->tables, one, other, swap))
                continue;
            if (fits_views(machine, swap))
                symmetry->count++;
            else
                swap_clear(swap);
        }
        symmetry->order *= (uint32_t)(1 + symmetry->count - before);
    }
    if (symmetry->count == 0)
        g_free(g_steal_pointer(&symmetry));
    else
        find_orbits(symmetry, machine->tables->count);
    return symmetry;
}

void symmetry_free(Symmetry *symmetry)
{
    if (symmetry == NULL)
        return;
    for (int i = 0; i < symmetry->count; i++)
        swap_clear(&symmetry->swaps[i]);
    g_free(symmetry->orbits);
    g_free(symmetry);
}

uint32_t symmetry_order(const Symmetry *symmetry)
{
    return symmetry->order;
}

/* In every view, exchanges the bits in `lower` with those `distance` above them. */
static void exchange_bits(const Views *views, State *state, uint64_t lower, int distance)
{
    for (size_t view = views->global; view < views->packed_end; view++) {
        uint64_t differing = (state->words[view] ^ state->words[view] >> distance) & lower;
        state->words[view] ^= differing | differing << distance;
    }
}

static void rename_slot(const Machine *machine, const Swap *swap, int slot, const State *from,
                        State *to)
{
    const Views *views = machine->views;
    int image = swap->slots[slot];
    const History *history = history_of(views, from, slot);
    History *renamed = history_of(views, to, image);

    *renamed = *history;
    for (int position = 0; position < views->depth; position++) {
        renamed->values[position] = swap->values[slot][history->values[position]];
        to->words[store_view(views, image, position)] =
            from->words[store_view(views, slot, position)];
    }
    for (int thread = 0; thread < machine->tables->threads; thread++)
        if (views->released[thread][slot] != 0)
            to->words[views->released[image_of(swap, thread)][image]] =
                from->words[views->released[thread][slot]];
}

static void rename_views(const Machine *machine, const Swap *swap, const State *from, State *to)
{
    const Views *views = machine->views;

    for (size_t thread = 0; thread < (size_t)machine->tables->threads; thread++) {
        size_t image = (size_t)image_of(swap, (int)thread);
        to->words[views->current + image] = from->words[views->current + thread];
        to->words[views->acquirable + image] = from->words[views->acquirable + thread];
    }
    for (int slot = 0; slot < views->slots; slot++)
        rename_slot(machine, swap, slot, from, to);
    for (int slot = 0; slot < views->slots; slot++)
        if (swap->slots[slot] > slot)
            exchange_bits(views, to, field_of(views, slot),
                          (swap->slots[slot] - slot) * views->depth);
    if (machine->tables->has_readers)
        exchange_bits(views, to, SEES_DATA << (1 + swap->one), swap->other - swap->one);
}

static void apply(const Machine *machine, const Swap *swap, const State *from, State *to)
{
    const ThreadTables *tables = machine->tables;

    memcpy(to, from, machine->word_count * sizeof(uint64_t));
    for (int thread = 0; thread < tables->threads; thread++)
        to->halves[image_of(swap, thread)] = swap->instructions[from->halves[thread]];
    for (int slot = 0; slot < tables->slot_count; slot++)
        to->bytes[machine->values_at + swap->slots[slot]] =
            swap->values[slot][machine_value(machine, from, slot)];
    buffers_rename(machine, to, swap->one, swap->other, swap->writes);
    if (machine->views != NULL)
        rename_views(machine, swap, from, to);
}

static Renumbering then_swapped(Renumbering before, const Swap *swap)
{
    Renumbering after = 0;

    for (int thread = 0; thread < MODEL_THREAD_LIMIT; thread++)
        after |= (Renumbering)image_of(swap, renumbered(before, thread)) << (4 * thread);
    return after;
}

typedef struct {
    const Symmetry *symmetry;
    const Machine *machine;
    State *best;
    State *spare;
    Renumbering renumbering;
} Reduction;

/* Makes each swap that sorts its threads; with `ties`, each that lowers a sorted state's bytes. */
static bool improve(Reduction *reduction, bool ties)
{
    const Symmetry *symmetry = reduction->symmetry;
    size_t size = reduction->machine->word_count * sizeof(uint64_t);
    bool improved = false;

    for (const Swap *swap = symmetry->swaps; swap < symmetry->swaps + symmetry->count; swap++) {
        State *best = reduction->best;
        int difference =
            symmetry->orbits[best->halves[swap->one]] - symmetry->orbits[best->halves[swap->other]];
        if (ties ? difference != 0 : difference <= 0)
            continue;
        apply(reduction->machine, swap, best, reduction->spare);
        if (ties && memcmp(reduction->spare, best, size) >= 0)
            continue;
        reduction->best = reduction->spare;
        reduction->spare = best;
        reduction->renumbering = then_swapped(reduction->renumbering, swap);
        improved = true;
    }
    return improved;
}

Renumbering symmetry_reduce(const Symmetry *symmetry, const Machine *machine, State *state)
{
    State spare;
    Reduction reduction = {symmetry, machine, state, &spare, SAME_NUMBERS};

    while (improve(&reduction, false))
        continue;
    while (improve(&reduction, true))
        continue;
    if (reduction.best != state)
        memcpy(state, reduction.best, machine->word_count * sizeof(uint64_t));
    return reduction.renumbering;
}
