#include "lock/explore/answers/candidates.h"

typedef struct {
    const ThreadTables *tables;
    PlaceSet points;
    int *deepest; /* by instruction: the highest `depth` that it was visited with, or 0 */
} Walk;

/* Adds the fence points that follow `from` with no shared access between, in calls less than
 * `depth` deep. */
static void walk_on(Walk *walk, uint32_t from, int depth)
{
    const ThreadTables *tables = walk->tables;

    for (uint32_t edge = tables->first_edge[from]; edge < tables->first_edge[from + 1]; edge++) {
        uint32_t next = tables->targets[edge];
        const Instruction *at = &tables->instructions[next];
        if (at->shared || walk->deepest[next] >= depth)
            continue;
        walk->deepest[next] = depth;
        bool counts = at->event.kind == EVENT_FENCE_POINT && at->depth < depth;
        if (counts)
            place_set_add(&walk->points, (unsigned)at->event.operand);
        walk_on(walk, next, counts ? at->depth : depth);
    }
}

PlaceSet points_after_accesses(const ThreadTables *tables, bool after_loads)
{
    g_autofree int *deepest = g_new0(int, tables->count);
    Walk walk = {tables, {{0}}, deepest};

    for (uint32_t i = 0; i < tables->count; i++) {
        const Instruction *at = &tables->instructions[i];
        if (at->event.kind == EVENT_LEAVE ||
            (at->shared && (after_loads || at->event.kind == EVENT_STORE)))
            walk_on(&walk, i, PROBE_CALL_DEPTH + 1);
    }
    return walk.points;
}
