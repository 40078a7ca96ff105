#include "lock/explore/answers/candidates.h"

#include "native/rewrite/fence_points.h"

typedef struct {
    const ThreadTables *tables;
    GArray *lines;
    int *deepest; /* by instruction: the highest `depth` that it was visited with, or 0 */
} Walk;

static int by_number(const void *left, const void *right)
{
    return *(const int *)left - *(const int *)right;
}

static void add_line(GArray *lines, int line)
{
    if (line > 0 && !lines_contain(lines, line)) {
        g_array_append_val(lines, line);
        g_array_sort(lines, by_number);
    }
}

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
            add_line(walk->lines, at->line);
        walk_on(walk, next, counts ? at->depth : depth);
    }
}

GArray *candidate_lines(const ThreadTables *tables, bool after_loads)
{
    g_autofree int *deepest = g_new0(int, tables->count);
    Walk walk = {tables, g_array_new(FALSE, FALSE, sizeof(int)), deepest};

    for (uint32_t i = 0; i < tables->count; i++) {
        const Instruction *at = &tables->instructions[i];
        if (at->event.kind == EVENT_LEAVE ||
            (at->shared && (after_loads || at->event.kind == EVENT_STORE)))
            walk_on(&walk, i, PROBE_CALL_DEPTH + 1);
    }
    return walk.lines;
}

GArray *fence_lines(const ThreadTables *tables)
{
    GArray *lines = g_array_new(FALSE, FALSE, sizeof(int));

    for (uint32_t i = 0; i < tables->count; i++) {
        const Instruction *at = &tables->instructions[i];
        if (at->event.kind == EVENT_FENCE && at->event.order != ORDER_RELAXED)
            add_line(lines, at->line);
    }
    return lines;
}
