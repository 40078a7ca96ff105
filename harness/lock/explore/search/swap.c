/* Finds an automorphism of the tables that exchanges two threads, by walking each thread's
 * instructions in step with its image's and pairing the slots and values that they use. So
 * nodes[id] and the pointers to it are renamed along with the thread, with no annotation.
 * Invariant: paired instructions do the same to paired slots, and go on to paired instructions for
 * paired values. The pairs cover all that can be reached, or no symmetry is claimed. */
#include "lock/explore/search/symmetry.h"

enum { UNPAIRED = UINT16_MAX };

typedef struct {
    const ThreadTables *tables;
    Swap *swap;
    bool grew;
} Pairing;

static uint16_t *unpaired(size_t count)
{
    return memset(g_new(uint16_t, count + 1), 0xff, (count + 1) * sizeof(uint16_t));
}

static bool pair(Pairing *pairing, uint16_t *map, uint32_t one, uint32_t other)
{
    if (map[one] != UNPAIRED || map[other] != UNPAIRED)
        return map[one] == other;
    map[one] = (uint16_t)other;
    map[other] = (uint16_t)one;
    return pairing->grew = true;
}

static bool pair_values(Pairing *pairing, int slot, int value, int image)
{
    uint8_t *forth = &pairing->swap->values[slot][value];
    uint8_t *back = &pairing->swap->values[pairing->swap->slots[slot]][image];

    if (value >= VALUE_KEPT || image >= VALUE_KEPT)
        return value == image;
    if (*forth != VALUE_UNKNOWN || *back != VALUE_UNKNOWN)
        return *forth == image && *back == value;
    *forth = (uint8_t)image;
    *back = (uint8_t)value;
    return pairing->grew = true;
}

static bool are_alike(const Instruction *one, const Instruction *other)
{
    return one->event.kind == other->event.kind && one->event.order == other->event.order &&
           one->event.failure_order == other->event.failure_order &&
           one->event.update == other->event.update && one->shared == other->shared &&
           one->phase == other->phase && one->way == other->way;
}

static bool pair_stores(Pairing *pairing, const Instruction *one, const Instruction *other)
{
    const ThreadTables *tables = pairing->tables;
    const Write *write = tables_write(tables, one->write);
    const Write *image = tables_write(tables, other->write);

    if (!pair(pairing, pairing->swap->writes, one->write, other->write))
        return false;
    /* What a store to part of a word leaves depends on the rest, which the walk cannot pair. */
    if (one->event.size < tables->slots[one->slot].variable->size ||
        other->event.size < tables->slots[other->slot].variable->size)
        return false;
    return pair_values(pairing, one->slot, write->value, image->value);
}

static bool pair_edges(Pairing *pairing, uint32_t one, uint32_t other)
{
    const ThreadTables *tables = pairing->tables;
    const Instruction *at = &tables->instructions[one];
    bool reads = event_reads(&at->event);

    if (!reads && tables_edge_count(tables, one) != tables_edge_count(tables, other))
        return false;
    for (uint32_t value = 0; value < tables_edge_count(tables, one); value++) {
        uint32_t image = reads ? pairing->swap->values[at->slot][value] : value;
        if (reads && image == VALUE_UNKNOWN)
            continue;
        uint32_t edge = tables->first_edge[one] + value;
        uint32_t image_edge = tables->first_edge[other] + image;
        if (!pair(pairing, pairing->swap->instructions, tables->targets[edge],
                  tables->targets[image_edge]) ||
            (at->event.kind == EVENT_UPDATE &&
             !pair_values(pairing, at->slot, tables->written[edge], tables->written[image_edge])))
            return false;
    }
    return true;
}

static bool pair_instructions(Pairing *pairing, uint32_t index, uint32_t image)
{
    const Instruction *one = &pairing->tables->instructions[index];
    const Instruction *other = &pairing->tables->instructions[image];
    Swap *swap = pairing->swap;

    if (!are_alike(one, other))
        return false;
    if (event_accesses(&one->event) &&
        !(pair(pairing, swap->slots, (uint32_t)one->slot, (uint32_t)other->slot) &&
          pair_values(pairing, one->slot, 0, 0)))
        return false;
    if (one->event.kind == EVENT_STORE && !pair_stores(pairing, one, other))
        return false;
    if (one->event.kind == EVENT_UPDATE && one->event.update == UPDATE_WEAK_CAS &&
        !pair(pairing, swap->instructions, one->spurious, other->spurious))
        return false;
    return pair_edges(pairing, index, image);
}

static bool pair_all(Pairing *pairing)
{
    const ThreadTables *tables = pairing->tables;
    const Swap *swap = pairing->swap;

    for (int thread = 0; thread < tables->threads; thread++) {
        int image = thread == swap->one ? swap->other : thread == swap->other ? swap->one : thread;
        if (!pair(pairing, swap->instructions, tables->starts[thread], tables->starts[image]))
            return false;
    }
    while (pairing->grew) {
        pairing->grew = false;
        for (uint32_t i = 0; i < tables->count; i++)
            if (swap->instructions[i] != UNPAIRED &&
                !pair_instructions(pairing, i, swap->instructions[i]))
                return false;
    }
    return true;
}

/* What was never paired is in no reachable state, or keeps its first value in all of them. */
static void leave_the_rest(uint16_t *map, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        map[i] = map[i] == UNPAIRED ? (uint16_t)i : map[i];
}

bool swap_find(const ThreadTables *tables, int one, int other, Swap *swap)
{
    size_t slots = (size_t)tables->slot_count;
    Pairing pairing = {tables, swap, false};

    *swap = (Swap){one,
                   other,
                   unpaired(tables->count),
                   unpaired(tables->writes->len),
                   unpaired(slots),
                   g_malloc_n(slots + 1, sizeof *swap->values)};
    memset(swap->values, VALUE_UNKNOWN, slots * sizeof *swap->values);
    if (!pair_all(&pairing)) {
        swap_clear(swap);
        return false;
    }
    leave_the_rest(swap->instructions, tables->count);
    leave_the_rest(swap->writes, tables->writes->len);
    leave_the_rest(swap->slots, (uint32_t)slots);
    for (size_t slot = 0; slot < slots; slot++)
        swap->values[slot][0] = 0;
    return true;
}

void swap_clear(Swap *swap)
{
    g_free(swap->instructions);
    g_free(swap->writes);
    g_free(swap->slots);
    g_free(swap->values);
}
