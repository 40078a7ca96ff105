#include "lock/explore/threads/origin.h"

#include <string.h>

Origin *origin_new(void)
{
    Origin *origin = g_new0(Origin, 1);

    origin->words = g_array_new(FALSE, FALSE, sizeof(MemoryWord));
    for (int thread = 0; thread < MODEL_THREAD_LIMIT; thread++)
        origin->threads[thread].bytes = g_byte_array_new();
    return origin;
}

void origin_free(Origin *origin)
{
    g_array_unref(origin->words);
    for (int thread = 0; thread < MODEL_THREAD_LIMIT; thread++)
        g_byte_array_unref(origin->threads[thread].bytes);
    g_free(origin);
}

void origin_copy(Origin *into, const Origin *from, int threads)
{
    into->entries = from->entries;
    g_array_append_vals(g_array_set_size(into->words, 0), from->words->data, from->words->len);
    for (int thread = 0; thread < threads; thread++) {
        Suspended suspended = saved_thread_get(&from->threads[thread]);
        saved_thread_set(&into->threads[thread], &suspended);
        into->threads[thread].stack = from->threads[thread].stack;
        into->threads[thread].progress = from->threads[thread].progress;
    }
}

/* The real stack holds whatever ran on it last. A variable that was found to be shared only after
 * the origin was saved has its value in the saved stack. */
static uint64_t stack_byte(const Origin *origin, int thread, const char *address)
{
    if (origin == NULL || thread >= MODEL_THREAD_LIMIT)
        return 0;
    const SavedThread *saved = &origin->threads[thread];
    uintptr_t offset = (uintptr_t)address - (uintptr_t)saved->stack;
    return offset < saved->bytes->len ? saved->bytes->data[offset] : 0;
}

static uint64_t byte_at(const Origin *origin, const char *address)
{
    for (guint i = 0; origin != NULL && i < origin->words->len; i++) {
        const MemoryWord *word = &g_array_index(origin->words, MemoryWord, i);
        uintptr_t offset = (uintptr_t)address - (uintptr_t)word->address;
        if (offset < sizeof word->value)
            return word->value >> (8 * offset) & UINT8_MAX;
    }
    const Region *region = probe_region(address, 1);
    if (region == NULL)
        return 0;
    return region->kind == REGION_STACK ? stack_byte(origin, region->owner, address)
                                        : peek(address, 1);
}

WideValue origin_peek(const Origin *origin, const char *address, uint64_t size)
{
    WideValue value = 0;

    g_assert(size <= sizeof value);
    for (uint64_t i = 0; i < size; i++)
        value |= (WideValue)byte_at(origin, address + i) << (8 * i);
    return value;
}

void saved_thread_set(SavedThread *saved, const Suspended *suspended)
{
    g_byte_array_set_size(saved->bytes, (guint)suspended->bytes.size);
    memcpy(saved->bytes->data, suspended->bytes.start, suspended->bytes.size);
    saved->stack = suspended->bytes.start;
    memcpy(saved->callers, suspended->callers, sizeof saved->callers);
    saved->event = *suspended->event;
    saved->calls = suspended->calls;
    saved->nodes_in_use = suspended->nodes_in_use;
}

Suspended saved_thread_get(const SavedThread *saved)
{
    return (Suspended){.bytes = {(char *)saved->bytes->data, saved->bytes->len},
                       .event = &saved->event,
                       .callers = saved->callers,
                       .calls = saved->calls,
                       .nodes_in_use = saved->nodes_in_use};
}

Progress progress_at(const Event *event, Progress before, Reply reply)
{
    if (event->kind == EVENT_REQUEST)
        return (Progress){PHASE_OUTSIDE, WAY_LOCK};
    if (before.phase == PHASE_OUTSIDE)
        return (Progress){PHASE_TRYING, (Way)reply.value};
    if (event->kind == EVENT_LEAVE)
        return (Progress){PHASE_INSIDE, before.way};
    return (Progress){before.phase == PHASE_TRYING ? PHASE_TRYING : PHASE_LEAVING, before.way};
}

static unsigned ways_of(const Event *request)
{
    g_assert(request->kind == EVENT_REQUEST);
    return (unsigned)request->operand | 1U << WAY_LOCK;
}

Way request_way(const Event *request, int choice)
{
    unsigned ways = ways_of(request);

    while (choice-- > 0)
        ways &= ways - 1;
    return (Way)__builtin_ctz(ways);
}

int request_way_count(const Event *request)
{
    return __builtin_popcount(ways_of(request));
}
