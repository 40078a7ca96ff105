#include "lock/explore/threads/variant.h"

Event variant_event(const Variant *variant, const Node *node)
{
    Event event = node->event;

    if (event.internal)
        return event;
    if (event.kind == EVENT_FENCE_POINT) {
        event.order = ORDER_RELAXED;
    } else if (event.kind == EVENT_FENCE || event.access == ACCESS_ATOMIC) {
        event.order = (uint8_t)fence_changed_order(variant->fence, event.kind, event.order);
        event.failure_order =
            (uint8_t)fence_changed_order(variant->fence, EVENT_LOAD, event.failure_order);
    }
    if (variant->edit == NULL)
        return event;
    if (event.kind == EVENT_FENCE_POINT || event.kind == EVENT_FENCE ||
        (event_accesses(&event) && event.access == ACCESS_ATOMIC)) {
        bool kept = variant->edit(variant->context, node->site, &event);
        if (event.kind == EVENT_FENCE_POINT && !kept && event.order == ORDER_RELAXED)
            event.kind = EVENT_FENCE;
    }
    return event;
}
