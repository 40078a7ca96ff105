#include "graphs/threads/running.h"

#include "base/hash.h"

#include <string.h>

Order running_order(const GraphTask *task, const Event *event, EventKind kind, Order order)
{
    if (event->kind != EVENT_FENCE && event->access != ACCESS_ATOMIC)
        return task->threads > 0 ? ORDER_RELAXED : ORDER_PLAIN;
    return event->internal ? order : fence_changed_order(task->fence, kind, order);
}

static bool is_ignored(const GraphTask *task, const Event *event)
{
    StoreVisibility stores = model_row(task->model)->stores;

    if (event->kind == EVENT_FENCE)
        return stores == STORES_AT_ONCE ||
               !order_synchronises(running_order(task, event, EVENT_FENCE, event->order));
    if (event->kind == EVENT_DRAIN)
        return stores == STORES_AT_ONCE || stores == STORES_BY_HAPPENS_BEFORE;
    return event->kind == EVENT_FENCE_POINT || event->kind == EVENT_LONG_RUN;
}

Suspended running_settle(const GraphTask *task, int thread, Suspended stop)
{
    /* A loop of nothing but ignored events must still come to a stop, to be seen as a loop. */
    enum { SKIP_LIMIT = 1 << 16 };

    for (int skipped = 0; skipped < SKIP_LIMIT && is_ignored(task, stop.event); skipped++)
        stop = probe_resume(thread, stop.bytes, (Reply){0});
    return stop;
}

Suspended running_resume(const GraphTask *task, int thread, Block saved, Reply reply)
{
    return running_settle(task, thread, probe_resume(thread, saved, reply));
}

/* The number of the rank-th way that a lock offers. */
static uint64_t nth_way(uint64_t ways, uint64_t rank)
{
    for (; rank > 0; rank--)
        ways &= ways - 1;
    return ways != 0 ? (uint64_t)__builtin_ctzll(ways) : WAY_LOCK;
}

Reply running_reply(const History *history)
{
    const History *from = history->parent;
    WideValue value = history->answer;

    if (from->event.kind == EVENT_REQUEST)
        return (Reply){.value = nth_way(from->event.operand, (uint64_t)value)};
    if (event_marks_phase(&from->event))
        return (Reply){0};
    if (event_accesses(&from->event))
        value = event_reads(&from->event) ? history_part(from, value) : 0;
    bool wrote = from->event.kind == EVENT_UPDATE && !history->spurious &&
                 event_accepts(&from->event, value);
    return (Reply){(uint64_t)value, from->size, wrote, (uint64_t)(value >> 64)};
}

bool running_matches(const Suspended *stop, const History *history)
{
    /* A thread's end is placed at the last block that it ran, which nothing depends on. */
    if (stop->event->kind == EVENT_FINISH && history->event.kind == EVENT_FINISH)
        return stop->event->operand == history->event.operand;
    return stop->calls == history->calls &&
           memcmp(stop->event, &history->event, sizeof history->event) == 0;
}

bool running_is_held(const History *history)
{
    const History *from = history->parent;
    return from->event.blocks && !event_accepts(&from->event, history_part(from, history->answer));
}

static Reply made_up_reply(const Event *event, uint64_t dice)
{
    const uint64_t values[] = {0, 0, 1, 1, 2, dice >> 40 & 15, UINT64_MAX, event->expected};
    uint64_t value =
        event_reads(event) ? low_bytes(values[dice % G_N_ELEMENTS(values)], event->size) : 0;

    return (Reply){value, MIN(event->size, sizeof value),
                   .wrote = event->kind == EVENT_UPDATE && event_accepts(event, value)};
}

bool running_may_finish(Histories *histories, const History *from)
{
    enum { TRIES = 64, STEPS = 256 };
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&histories->mutex);
    uint64_t dice = 0;

    for (int attempt = 0; attempt < TRIES; attempt++) {
        Suspended stop = {from->saved, .event = &from->event};
        for (int step = 0; step < STEPS && !event_is_last(stop.event); step++) {
            if (stop.event->kind == EVENT_SPAWN || stop.event->kind == EVENT_JOIN)
                return true;
            dice = hash_mix(dice, (uint64_t)step);
            stop = running_resume(histories->task, from->thread, stop.bytes,
                                  made_up_reply(stop.event, dice));
        }
        bool fails = stop.event->kind == EVENT_CRASH && stop.event->operand == CRASH_ASSERTION;
        if (event_is_last(stop.event) && !fails)
            return true;
    }
    return false;
}
