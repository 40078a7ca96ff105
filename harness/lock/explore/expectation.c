#include "lock/explore/expectation.h"

/* Opening comments describe two threads. More can only take properties away, and may take FIFO. */
static bool contradicts(const Task *task, const json_t *record, Property property, bool expected)
{
    const json_t *found = json_object_get(record, PROPERTY_FIELDS[property]);
    if (expected)
        return json_is_false(found) && (task->threads == 2 || property != PROPERTY_FIFO);
    return json_is_true(found) && task->threads == 2;
}

static bool is_listed(const LockSource *source, Property property)
{
    Property named = property == PROPERTY_PROTECTS_DATA ? PROPERTY_EXCLUSION : property;
    return property == PROPERTY_CRASH_FREE ||
           lock_source_lists(source, "Holds", PROPERTY_NAMES[named]);
}

bool check_is_unexpected(const Task *task, const json_t *record)
{
    const LockSource *source = task->source;

    if (source->file != NULL)
        return task->fence == FENCE_AS_WRITTEN && record_is(record, "verdict", "fails");
    if (task->threads == 1 || lock_source_lists(source, "Group", "library"))
        return false;
    if (task->fence == FENCE_NONE && task->model == MODEL_TSO)
        return contradicts(task, record, PROPERTY_EXCLUSION,
                           lock_source_lists(source, "Unfenced", "holds"));
    if (task->fence != FENCE_AS_WRITTEN && task->fence != FENCE_MFENCE)
        return false;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (contradicts(task, record, property, is_listed(source, property)))
            return true;
    return false;
}

/* Being told where fences go is the command's job. That none can help is the surprise. */
bool fences_are_unexpected(const Task *task, const json_t *record)
{
    const json_t *sets = json_object_get(record, "sets");
    return json_is_array(sets) && json_array_size(sets) == 0 &&
           (task->source->file != NULL || is_listed(task->source, PROPERTY_EXCLUSION));
}
