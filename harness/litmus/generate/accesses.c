#include "litmus/generate/accesses.h"

/* Where the stretch that holds the first access begins. A cycle on one location has no break of
 * its own; it is cut at an edge of program order, which its final state then contradicts. */
static int first_stretch(const Cycle *cycle)
{
    for (int i = 0; i < cycle->length; i++)
        if (cycle_edge(cycle, -i - 1)->changes_location)
            return (cycle->length - i) % cycle->length;
    int cut = cycle->length - 1;
    while (!edge_is_program_order(&cycle->edges[cut]))
        cut--;
    return (cut + 1) % cycle->length;
}

static int combined(Combination combination, int old, int operand)
{
    const int results[] = {[COMBINE_REPLACE] = operand,
                           [COMBINE_ADD] = old + operand,
                           [COMBINE_OR] = old | operand,
                           [COMBINE_XOR] = old ^ operand,
                           [COMBINE_CLEAR] = old & ~operand};
    return results[combination];
}

static void add_write(const Cycle *cycle, const Edge *incoming, AccessValues *access,
                      LocationValues *location)
{
    bool updates = incoming->kind == EDGE_UPDATE;
    access->operand = location->writes + 1;
    for (int i = 0; i < location->writes && !updates; i++)
        access->operand = MAX(access->operand, location->values[i] + 1);
    access->after =
        combined(updates ? cycle->target->updates[incoming->row].combination : COMBINE_REPLACE,
                 access->before, access->operand);
    location->values[location->writes++] = access->after;
}

void cycle_values(const Cycle *cycle, CycleValues *values)
{
    int start = first_stretch(cycle);
    LocationValues *location = NULL;
    bool unwitnessed = false; /* whether the latest two writes could be in either order */
    values->location_count = 0;
    for (int i = start; i < start + cycle->length; i++) {
        const Edge *incoming = cycle_edge(cycle, i - 1);
        if (location == NULL || incoming->changes_location) {
            location = &values->locations[values->location_count++];
            location->writes = 0;
            location->needs_observer = unwitnessed = false;
        }
        AccessValues *access = &values->accesses[i % cycle->length];
        *access = (AccessValues){
            .location = values->location_count - 1,
            .before = location->writes > 0 ? location->values[location->writes - 1] : 0};
        if (incoming->to != ACCESS_WRITE)
            continue;
        location->needs_observer |= unwitnessed;
        unwitnessed = location->writes > 0 && incoming->changes_thread;
        add_write(cycle, incoming, access, location);
    }
}
