#include "lock/explore/expectation.h"

/* Opening comments describe two threads. More can only take properties away, and may take FIFO. */
static bool contradicts(const Task *task, const json_t *record, Property property, bool expected)
{
    const json_t *found = json_object_get(record, PROPERTIES[property].field);
    if (expected)
        return json_is_false(found) && (task->threads == 2 || property != PROPERTY_FIFO);
    return json_is_true(found) && task->threads == 2;
}

static bool is_listed(const LockSource *source, Property property)
{
    Property named = property == PROPERTY_PROTECTS_DATA ? PROPERTY_EXCLUSION : property;
    bool implied = (property == PROPERTY_READER_STARVATION_FREE ||
                    property == PROPERTY_WRITER_STARVATION_FREE) &&
                   is_listed(source, PROPERTY_STARVATION_FREE);
    return property == PROPERTY_CRASH_FREE || implied ||
           lock_source_lists(source, "Holds", PROPERTY_NAMES[named]);
}

bool check_is_unexpected(const Task *task, const json_t *record)
{
    const LockSource *source = task->source;

    if (record_flag(record, "advisory"))
        return false;
    if (source->file != NULL)
        return task->fence != FENCE_PLAIN && !fence_weakens(task->fence) &&
               record_is(record, "verdict", "fails");
    if (json_is_false(json_object_get(record, PROPERTIES[PROPERTY_INVARIANT].field)))
        return true;
    if (task->threads == 1 || lock_source_lists(source, "Group", "library"))
        return false;
    if (task->fence == FENCE_NONE && task->model == MODEL_TSO)
        return contradicts(task, record, PROPERTY_EXCLUSION,
                           lock_source_lists(source, "Unfenced", "holds"));
    if (task->fence != FENCE_AS_WRITTEN && task->fence != FENCE_MFENCE)
        return false;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (property != PROPERTY_INVARIANT &&
            contradicts(task, record, property, is_listed(source, property)))
            return true;
    return false;
}
