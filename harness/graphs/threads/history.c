#include "graphs/threads/history.h"

#include "graphs/threads/loops.h"
#include "graphs/threads/merging.h"
#include "graphs/threads/running.h"
#include "machine/arch.h"

#include <math.h>
#include <string.h>

enum { BLOCK_SIZE = 1 << 18, THREAD_ROOM_STEP = 4 };
enum { TRIES_BEFORE_SLEEPING = 64, PAUSES_BETWEEN_TRIES = 32 };

/* Blocks are used again after a reset, as fresh pages cost more than the histories in them. */
static void *allocate(Histories *histories, size_t size)
{
    size = (size + _Alignof(History) - 1) & ~(_Alignof(History) - 1);
    if (size > BLOCK_SIZE / 2) {
        histories->bytes += size;
        g_ptr_array_add(histories->large_blocks, g_malloc(size));
        return histories->large_blocks->pdata[histories->large_blocks->len - 1];
    }
    if (size > histories->spare.size) {
        if (histories->blocks_used == histories->blocks->len)
            g_ptr_array_add(histories->blocks, g_malloc(BLOCK_SIZE));
        histories->spare = (Block){histories->blocks->pdata[histories->blocks_used++], BLOCK_SIZE};
        histories->bytes += BLOCK_SIZE;
    }
    void *memory = histories->spare.start;
    histories->spare = (Block){histories->spare.start + size, histories->spare.size - size};
    return memory;
}

static void give_back_if_latest(Histories *histories, Block block)
{
    Block spare = histories->spare;

    if (spare.start >= block.start + block.size &&
        spare.start < block.start + block.size + _Alignof(History))
        histories->spare = (Block){block.start, (size_t)(spare.start - block.start) + spare.size};
}

static WideValue mask_of(const History *history)
{
    return history->size == sizeof(WideValue) ? ~(WideValue)0
                                              : ((WideValue)1 << 8 * history->size) - 1;
}

static int shift_of(const History *history)
{
    const char *start = history->cell->bytes.start;
    return start == NULL ? 0 : 8 * (int)(history->event.address - start);
}

WideValue history_part(const History *history, WideValue value)
{
    return value >> shift_of(history) & mask_of(history);
}

static WideValue with_part(const History *history, WideValue value, WideValue part)
{
    int shift = shift_of(history);
    return (value & ~(mask_of(history) << shift)) | (part & mask_of(history)) << shift;
}

static void refuse(History *history, const char *what)
{
    history->event.kind = history->kind = EVENT_REFUSED;
    history->event.text = what;
}

/* The thread is followed no further, as the search is about to start again. */
static void make_void(Histories *histories, History *history)
{
    history->kind = EVENT_ESCAPE;
    histories->is_void = true;
}

static bool is_indivisible(const GraphTask *task, const Event *event)
{
    bool is_scalar = event->size <= sizeof(uint64_t) && (event->size & (event->size - 1)) == 0 &&
                     (uintptr_t)event->address % event->size == 0;
    return event->access == ACCESS_ATOMIC ||
           (is_scalar && (event->access == ACCESS_VOLATILE || task->threads > 0));
}

static uint8_t count_spurious_failures(const History *history)
{
    uint8_t count = 0;
    for (const History *at = history; at->parent != NULL; at = at->parent)
        if (at->spurious && at->parent->event.pc == history->event.pc &&
            at->parent->calls == history->calls)
            count++;
    return count;
}

static void classify_access(Histories *histories, History *history)
{
    const GraphTask *task = histories->task;
    const Event *event = &history->event;
    Block bytes = {event->address, event->size};
    bool whole = is_indivisible(task, event);

    if (whole && !cells_can_join(bytes))
        return refuse(history, "an atomic access that is not aligned");
    const MemoryCell *cell = history->cell = cells_find(histories->cells, bytes, whole);
    if (cell == NULL)
        return make_void(histories, history);
    if (cell->index >= CELL_LIMIT)
        return refuse(history, "more than a million shared variables");
    size_t rest = (size_t)(cell->bytes.start + cell->bytes.size - event->address);
    history->size = (uint8_t)MIN(MIN(event->size, rest), whole ? rest : sizeof(uint64_t));
    history->order = (uint8_t)running_order(task, event, event->kind, event->order);
    history->failure_order = (uint8_t)running_order(task, event, EVENT_LOAD, event->failure_order);
    history->is_weak = event->kind == EVENT_UPDATE && event->update == UPDATE_WEAK_CAS;
    history->spurious_failures = history->is_weak ? count_spurious_failures(history) : 0;
    history->merges = event->kind == EVENT_STORE && history->size < cell->bytes.size;
    if (history->merges)
        history->kind = EVENT_UPDATE;
    if (history->size < cell->bytes.size && model_row(task->model)->stores != STORES_AT_ONCE)
        histories_note(histories, LIMIT_MIXED_SIZES);
}

/* A critical section reads the protected data on entry, and a writer's stores to it on leaving. */
static void classify_phase(Histories *histories, History *history)
{
    const Event *event = &history->event;

    if (event->kind == EVENT_REQUEST) {
        history->kind = history->entries++ < histories->task->entries ? EVENT_CHOICE : EVENT_FINISH;
        return;
    }
    bool writes = event->kind == EVENT_LEAVE && event->operand != WAY_READ_LOCK;
    history->kind = writes ? EVENT_STORE : EVENT_LOAD;
    history->cell = cells_protected_data(histories->cells);
    history->size = 1;
    history->order = ORDER_PLAIN;
}

/* The probe says when a program reaches into another thread's stack, but not when a lock does. */
static bool escapes(const Histories *histories, const History *history)
{
    const Event *event = &history->event;

    if (histories->task->threads == 0 || !event_accesses(event))
        return event->kind == EVENT_ESCAPE;
    const Region *region = probe_region(event->address, event->size);
    if (region == NULL || region->kind != REGION_STACK || region->owner == history->thread)
        return false;
    for (guint i = 0; i < histories->escapes->len; i++) {
        Block shared = g_array_index(histories->escapes, Block, i);
        if (event->address >= shared.start &&
            event->address + event->size <= shared.start + shared.size)
            return false;
    }
    return true;
}

static void classify(Histories *histories, History *history)
{
    const Event *event = &history->event;

    history->kind = (uint8_t)event->kind;
    history->order = ORDER_RELAXED;
    if (escapes(histories, history)) {
        g_array_append_val(histories->escapes, ((Block){event->address, event->size}));
        make_void(histories, history);
    } else if (histories->is_void) {
        make_void(histories, history);
    } else if (event_accesses(event)) {
        classify_access(histories, history);
    } else if (event_marks_phase(event)) {
        classify_phase(histories, history);
    } else if (event->kind == EVENT_FENCE) {
        history->order = (uint8_t)running_order(histories->task, event, EVENT_FENCE, event->order);
    } else if (event->kind == EVENT_RANDOM) {
        history->kind = EVENT_CHOICE;
        histories_note(histories, LIMIT_RANDOM);
    } else if (probe_limits_clock(event)) {
        histories_note(histories, LIMIT_CLOCK);
    } else if (event->kind == EVENT_CHOICE && event->text != NULL && strstr(event->text, "wait")) {
        history->may_wake = true;
        histories_note(histories, LIMIT_SPURIOUS_WAKE_UPS);
    } else if (event->kind == EVENT_BOUND || event->kind == EVENT_OUT_OF_NODES) {
        history->kind = EVENT_BOUND;
        histories->library_limit = event->kind == EVENT_BOUND
                                       ? event->text
                                       : "a thread holds only a few blocks of its own";
        histories_note(histories, LIMIT_LIBRARY);
    }
}

static void stop_at(Histories *histories, History *history, Suspended stop)
{
    history->event = *stop.event;
    history->calls = stop.calls;
    history->state_hash = probe_state_hash(&stop);
    history->saved = (Block){0};
    if (!event_is_last(stop.event))
        history->saved =
            (Block){memcpy(allocate(histories, stop.bytes.size), stop.bytes.start, stop.bytes.size),
                    stop.bytes.size};
    classify(histories, history);
}

static const History *start_thread(Histories *histories, int thread, Suspended stop)
{
    History *history = allocate(histories, sizeof *history);
    *history = (History){.twin = history, .thread = (uint8_t)thread};
    stop_at(histories, history, running_settle(histories->task, thread, stop));
    return history;
}

int histories_number_child(Histories *histories, int parent, int older_siblings)
{
    void *key = GINT_TO_POINTER(older_siblings * PROBE_THREAD_LIMIT + parent);
    int number = GPOINTER_TO_INT(g_hash_table_lookup(histories->numbers, key));

    if (number == 0 && histories->threads == PROBE_THREAD_LIMIT)
        return PROBE_THREAD_LIMIT;
    if (number == 0) {
        number = histories->threads++;
        g_hash_table_insert(histories->numbers, key, GINT_TO_POINTER(number));
    }
    return number;
}

static void set_written(History *history)
{
    const History *from = history->parent;
    WideValue part = wide_value(from->event.operand, from->event.operand_high);

    if (from->event.kind == EVENT_UPDATE)
        history->updated =
            update_writes_wide(&from->event, history_part(from, history->answer), &part) &&
            !history->spurious;
    history->updated |= from->merges;
    if (history_follows_write(history))
        history->written = with_part(from, history->answer, part);
}

static void run_to(Histories *histories, History *history)
{
    const History *from = history->parent;
    Reply reply = running_reply(history);

    if (from->kind == EVENT_SPAWN) {
        int child = histories_number_child(histories, from->thread, from->spawns);
        if (child >= PROBE_THREAD_LIMIT) {
            history->event = from->event;
            history->calls = from->calls;
            return refuse(history, "more than 62 threads");
        }
        if (child >= histories->thread_room)
            return make_void(histories, history);
        history->spawned = start_thread(histories, child, probe_start_spawned(child, &from->event));
        history->spawns++;
        reply.value = (uint64_t)child;
    }
    stop_at(histories, history, running_resume(histories->task, from->thread, from->saved, reply));
    Block skipped = histories->is_void ? (Block){0} : loops_examine(histories, history);
    if (skipped.start != NULL)
        stop_at(histories, history,
                running_resume(histories->task, from->thread, skipped, running_reply(history)));
    history->twin = merging_find_twin(histories, history);
    if (history->twin != history) {
        give_back_if_latest(histories, history->saved);
        history->saved = history->twin->saved;
    }
}

static History *make_child(Histories *histories, const History *from, WideValue answer,
                           bool spurious)
{
    History *history = allocate(histories, sizeof *history);

    *history = (History){
        answer,         .thread = from->thread,   .spurious = spurious,  .depth = from->depth + 1,
        .parent = from, .entries = from->entries, .spawns = from->spawns};
    history->twin = history;
    set_written(history);
    if (running_is_held(history)) {
        history->event = from->event;
        history->calls = from->calls;
        history->saved = from->saved;
        history->state_hash = from->state_hash;
        classify(histories, history);
        history->repeat = REPEAT_IDLE;
        history->repeated = history->like = from;
    } else {
        run_to(histories, history);
    }
    return history;
}

const History *history_extend_locked(Histories *histories, const History *from, WideValue answer,
                                     bool spurious)
{
    _Atomic(History *) *link = &from->twin->children;

    for (uint64_t path = history_path(answer); *link != NULL; path <<= 1) {
        History *child = *link;
        if (child->answer == answer && child->spurious == spurious)
            return child;
        link = &child->siblings[path >> 63];
    }
    History *child = make_child(histories, from->twin, answer, spurious);
    atomic_store_explicit(link, child, memory_order_release);
    return child;
}

/* A step of a thread takes under a microsecond, and sleeping for it would take ten. */
static void take_probe(Histories *histories)
{
    for (int tries = 0; tries < TRIES_BEFORE_SLEEPING; tries++) {
        if (g_mutex_trylock(&histories->mutex))
            return;
        for (int i = 0; i < PAUSES_BETWEEN_TRIES; i++)
            arch_spin_hint();
    }
    g_mutex_lock(&histories->mutex);
}

const History *history_extend(Histories *histories, const History *from, WideValue answer,
                              bool spurious)
{
    take_probe(histories);
    const History *child = history_extend_locked(histories, from, answer, spurious);
    g_mutex_unlock(&histories->mutex);
    return child;
}

bool histories_reset(Histories *histories)
{
    const GraphTask *task = histories->task;

    while (histories->escapes_shared < histories->escapes->len)
        if (!probe_share_stack(
                g_array_index(histories->escapes, Block, histories->escapes_shared++)))
            return false;
    if (histories->is_void) {
        histories->generation++;
        cells_forget(histories->cells);
        loops_forget(histories->loops);
    }
    merging_forget(histories->merging);
    g_ptr_array_set_size(histories->large_blocks, 0);
    histories->blocks_used = 0;
    histories->spare = (Block){0};
    histories->bytes = 0;
    histories->is_void = false;
    histories->thread_room =
        (histories->threads + THREAD_ROOM_STEP - 1) / THREAD_ROOM_STEP * THREAD_ROOM_STEP;
    if (task->threads == 0)
        histories->first[0] = start_thread(histories, 0, probe_start_main());
    for (int thread = 0; thread < task->threads; thread++)
        histories->first[thread] = start_thread(histories, thread, probe_start(thread));
    return true;
}

Histories *histories_new(const GraphTask *task)
{
    Histories *histories = g_new0(Histories, 1);

    histories->task = task;
    histories->deadline = INFINITY;
    histories->cells = cells_new();
    histories->loops = loops_new();
    histories->threads = MAX(task->threads, 1);
    histories->blocks = g_ptr_array_new_with_free_func(g_free);
    histories->large_blocks = g_ptr_array_new_with_free_func(g_free);
    histories->merging = merging_new();
    histories->escapes = g_array_new(FALSE, FALSE, sizeof(Block));
    histories->numbers = g_hash_table_new(NULL, NULL);
    g_mutex_init(&histories->mutex);
    histories_reset(histories);
    return histories;
}

void histories_free(Histories *histories)
{
    cells_free(histories->cells);
    loops_free(histories->loops);
    g_ptr_array_unref(histories->blocks);
    g_ptr_array_unref(histories->large_blocks);
    merging_free(histories->merging);
    g_array_unref(histories->escapes);
    g_hash_table_unref(histories->numbers);
    g_mutex_clear(&histories->mutex);
    g_free(histories);
}
