#include "lock/run/measure.h"

#include "lock/run/counter_record.h"
#include "lock/run/lock_record.h"

static EventList all_events(const EventList *asked)
{
    EventList events = asked ? *asked : (EventList){0};
    events.names[events.count++] = EVENT_ACQUISITIONS;
    events.names[events.count++] = EVENT_VIOLATIONS;
    return events;
}

json_t *lock_measure(const LockConfig *config, const char *library, const Topology *topology,
                     uint64_t seed, GError **error)
{
    int cpus[LOCK_THREAD_LIMIT];
    if (!placement_choose(topology, config->placement, config->threads, cpus, error))
        return NULL;
    LockConfig placed = *config;
    if (placed.memory_node == NODE_OF_FIRST_THREAD)
        placed.memory_node = topology_find(topology, cpus[0])->node;
    g_autoptr(json_t) record = lock_record_new(&placed);
    EventList events = all_events(config->events);
    for (uint64_t pass = 1; events.count > 0; pass++) {
        g_autoptr(LockTrial) trial = lock_trial_run(&placed, library, cpus, &events, seed, error);
        if (!trial)
            return NULL;
        if (*trial->error) {
            record_set_text(record, "error", trial->error);
            break;
        }
        if (pass == 1)
            lock_record_add_trial(record, trial);
        events = lock_record_add_counters(record, trial);
        record_set_count(record, "passes", pass);
    }
    return g_steal_pointer(&record);
}
