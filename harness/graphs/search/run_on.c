#include "graphs/search/run_on.h"

#include "base/clock.h"
#include "base/hash.h"
#include "graphs/threads/running.h"

#include <string.h>

enum {
    CHUNK = CELL_SIZE_LIMIT,
    PATIENCE = 6,          /* steps that change nothing, after which a thread may be spinning */
    QUIET_LIMIT = 1 << 24, /* such steps by all threads, after which they are taken to */
    STEPS_BETWEEN_CLOCKS = 1 << 14,
    SHORT_TURN = 16,
    RECENT_CHUNKS = 64,
    BUFFER_SIZE = 8,
    SPIN_STEPS = 1 << 12,    /* within which a spinning thread must repeat a state */
    MINGLED_STEPS = 1 << 15, /* the first, in which every turn is short */
};

typedef struct {
    char *address;
    size_t size;
    WideValue value;
} BufferedStore;

typedef struct {
    BufferedStore buffer[BUFFER_SIZE]; /* oldest first */
    int buffered;
    GByteArray *saved;
    Event event;
    const CallPath *calls;
    int spawns;
} Runner;

typedef struct {
    Histories *histories;
    GHashTable *memory; /* CHUNK bytes, by their address */
    struct {
        char *address, *chunk;
    } recent[RECENT_CHUNKS];
    GHashTable *sizes; /* of heap blocks */
    Runner threads[PROBE_THREAD_LIMIT];
    ThreadSet started, unfinished;
    uint64_t steps, last_change;
    bool has_buffers; /* until MINGLED_STEPS */
    bool was_buffered;
} Run;

static char *chunk_at(Run *run, char *start)
{
    char *chunk = g_hash_table_lookup(run->memory, start);

    if (chunk == NULL) {
        WideValue initial = 0;
        for (int i = 0; i < CHUNK; i++)
            if (probe_region(start + i, 1) != NULL)
                initial |= probe_initial_value(start + i, 1) << 8 * i;
        chunk = g_memdup2(&initial, CHUNK);
        g_hash_table_insert(run->memory, start, chunk);
    }
    return chunk;
}

static char *bytes_at(Run *run, char *address)
{
    char *start = address - (uintptr_t)address % CHUNK;
    size_t slot = (uintptr_t)address / CHUNK % RECENT_CHUNKS;

    if (run->recent[slot].chunk == NULL || run->recent[slot].address != start) {
        run->recent[slot].address = start;
        run->recent[slot].chunk = chunk_at(run, start);
    }
    return run->recent[slot].chunk + (address - start);
}

static void drain(Run *run, Runner *runner, int count)
{
    if (count == 0)
        return;
    for (const BufferedStore *store = runner->buffer; store < runner->buffer + count; store++)
        memcpy(bytes_at(run, store->address), &store->value, store->size);
    runner->buffered -= count;
    memmove(runner->buffer, runner->buffer + count,
            (size_t)runner->buffered * sizeof(BufferedStore));
    run->last_change = run->steps;
}

/* False if every buffer was empty. */
static bool drain_all(Run *run)
{
    bool had_any = false;

    for (ThreadSet rest = run->started; rest != 0;) {
        Runner *runner = &run->threads[take_thread(&rest)];
        had_any |= runner->buffered > 0;
        drain(run, runner, runner->buffered);
    }
    return had_any;
}

/* Only the program's own loads and weak stores leave its buffer as it is. A drain is always
 * allowed, so every model with buffers has these executions. */
static bool passes_buffer(const Run *run, const Event *event)
{
    if (event->internal || event->blocks)
        return false;
    return event->kind == EVENT_LOAD ||
           (event->kind == EVENT_STORE &&
            running_order(run->histories->task, event, EVENT_STORE, event->order) != ORDER_SEQ_CST);
}

static void read_own_stores(Run *run, Runner *runner, char *address, size_t size, WideValue *value)
{
    for (int i = runner->buffered; i-- > 0;) {
        const BufferedStore *store = &runner->buffer[i];
        if (store->address >= address + size || address >= store->address + store->size)
            continue;
        if (store->address == address && store->size == size) {
            memcpy(value, &store->value, size);
        } else {
            drain(run, runner, i + 1);
            memcpy(value, bytes_at(run, address), size);
        }
        return;
    }
}

static void keep(Run *run, int thread, Suspended stop)
{
    Runner *runner = &run->threads[thread];

    runner->saved = runner->saved != NULL ? runner->saved : g_byte_array_new();
    if (stop.bytes.start != (char *)runner->saved->data)
        g_byte_array_append(g_byte_array_set_size(runner->saved, 0), (guint8 *)stop.bytes.start,
                            (guint)stop.bytes.size);
    runner->event = *stop.event;
    runner->calls = stop.calls;
    run->started |= only_thread(thread);
    run->unfinished |= only_thread(thread);
    if (runner->event.kind == EVENT_FINISH) {
        drain(run, runner, runner->buffered);
        run->unfinished &= ~only_thread(thread);
    }
}

typedef enum { STEP_TAKEN, STEP_WAITS, STEP_IMPOSSIBLE } StepResult;

static StepResult access_memory(Run *run, Runner *runner, const Event *event, Reply *reply)
{
    size_t room = CHUNK - (uintptr_t)event->address % CHUNK;
    size_t size = event->access == ACCESS_ATOMIC ? event->size : MIN(MIN(event->size, room), 8);
    WideValue old = 0, written = wide_value(event->operand, event->operand_high);

    if (size > room)
        return STEP_IMPOSSIBLE;
    char *bytes = bytes_at(run, event->address);
    memcpy(&old, bytes, size);
    read_own_stores(run, runner, event->address, size, &old);
    if (event->blocks && !event_accepts(event, old))
        return STEP_WAITS;
    bool updates = event->kind == EVENT_UPDATE && update_writes_wide(event, old, &written);
    if (updates || event->kind == EVENT_STORE) {
        run->last_change = written != old ? run->steps : run->last_change;
        if (run->has_buffers && passes_buffer(run, event)) {
            drain(run, runner, runner->buffered == BUFFER_SIZE);
            runner->buffer[runner->buffered++] = (BufferedStore){event->address, size, written};
            run->was_buffered = true;
        } else {
            memcpy(bytes, &written, size);
        }
    }
    old = event_reads(event) ? old : 0;
    *reply = (Reply){(uint64_t)old, size, updates, (uint64_t)(old >> 64)};
    return STEP_TAKEN;
}

static StepResult spawn(Run *run, int parent, Reply *reply)
{
    Runner *runner = &run->threads[parent];
    int child = histories_number_child(run->histories, parent, runner->spawns++);

    /* The searches must have room for every thread that has a number. */
    run->histories->is_void |= child >= run->histories->thread_room;
    if (child >= PROBE_THREAD_LIMIT)
        return STEP_IMPOSSIBLE;
    keep(run, child,
         running_settle(run->histories->task, child, probe_start_spawned(child, &runner->event)));
    reply->value = (uint64_t)child;
    return STEP_TAKEN;
}

static StepResult answer(Run *run, int thread, Suspended *stop, Reply *reply)
{
    const Event *event = stop->event;
    Runner *runner = &run->threads[thread];

    if (runner->buffered > 0 && !passes_buffer(run, event))
        drain(run, runner, runner->buffered);
    if (event_accesses(event))
        return access_memory(run, runner, event, reply);
    if (event->kind == EVENT_SPAWN) {
        keep(run, thread, *stop);
        stop->bytes = (Block){(char *)runner->saved->data, runner->saved->len};
        return spawn(run, thread, reply);
    }
    if (event->kind == EVENT_JOIN) {
        if (event->operand >= PROBE_THREAD_LIMIT || !(run->started >> event->operand & 1))
            return STEP_IMPOSSIBLE;
        reply->value = run->threads[event->operand].event.operand;
        return run->unfinished >> event->operand & 1 ? STEP_WAITS : STEP_TAKEN;
    }
    if (event->kind == EVENT_ALLOCATE)
        g_hash_table_insert(run->sizes, event->address, GSIZE_TO_POINTER(event->size));
    if (event->kind == EVENT_MEASURE)
        reply->value = GPOINTER_TO_SIZE(g_hash_table_lookup(run->sizes, event->address));
    if (event->kind == EVENT_FINISH || event->kind == EVENT_IDLE)
        return STEP_WAITS;
    return event_is_last(event) ? STEP_IMPOSSIBLE : STEP_TAKEN;
}

static StepResult take_turn(Run *run, int thread, uint64_t most_steps)
{
    Runner *runner = &run->threads[thread];
    Event first = runner->event;
    Suspended stop = {
        {(char *)runner->saved->data, runner->saved->len}, &first, .calls = runner->calls};
    uint64_t start = run->steps;
    StepResult result = STEP_TAKEN;

    while (run->steps - start < most_steps &&
           run->steps - MAX(start, run->last_change) < PATIENCE) {
        Reply reply = {0};
        if ((result = answer(run, thread, &stop, &reply)) != STEP_TAKEN)
            break;
        stop = running_resume(run->histories->task, thread, stop.bytes, reply);
        run->steps++;
    }
    keep(run, thread, stop);
    return result;
}

static Ending ending_at(Run *run, EndingKind kind, int thread)
{
    return (Ending){kind,
                    run->steps,
                    thread,
                    run->threads[thread].event,
                    run->threads[thread].calls,
                    run->was_buffered};
}

static Ending stopped_by(Run *run, int thread)
{
    const Event *event = &run->threads[thread].event;

    if (event->kind == EVENT_ESCAPE) {
        g_array_append_val(run->histories->escapes, ((Block){event->address, event->size}));
        run->histories->is_void = true;
    }
    EndingKind kind = event->kind == EVENT_CRASH  ? ENDING_CRASH
                      : event->kind == EVENT_EXIT ? ENDING_CLEAN
                                                  : ENDING_UNKNOWN;
    return ending_at(run, kind, thread);
}

/* Whether the thread waits, or comes back to a state (Brent's cycle test) by accesses alone. */
static bool is_stuck(Run *run, int thread)
{
    const Runner *runner = &run->threads[thread];
    uint64_t earlier = 0;

    for (unsigned step = 1; step <= SPIN_STEPS; step++) {
        EventKind kind = runner->event.kind;
        if (!event_accesses(&runner->event) && kind != EVENT_FENCE && kind != EVENT_DRAIN &&
            kind != EVENT_JOIN && kind != EVENT_IDLE)
            return false;
        StepResult result = take_turn(run, thread, 1);
        if (result != STEP_TAKEN)
            return result == STEP_WAITS;
        uint64_t now = hash_bytes(runner->saved->data, runner->saved->len);
        if (now == earlier)
            return true;
        earlier = (step & (step - 1)) == 0 ? now : earlier;
    }
    return false;
}

static bool all_are_stuck(Run *run)
{
    ThreadSet unfinished = run->unfinished;
    uint64_t last_change = run->last_change;

    for (ThreadSet rest = unfinished; rest != 0;)
        if (!is_stuck(run, take_thread(&rest)))
            return false;
    return unfinished != 0 && run->unfinished == unfinished && run->last_change == last_change;
}

static Ending take_turns(Run *run, double until)
{
    uint64_t next_clock = 0, dice = 0, quiet_enough = SPIN_STEPS;

    while (run->unfinished != 0) {
        uint64_t before = run->steps;
        for (ThreadSet rest = run->unfinished; rest != 0;) {
            int thread = take_thread(&rest);
            StepResult result = STEP_TAKEN;
            /* Threads that take turns at a lock hand it over at every entry. An odd short turn
             * leaves one of them outside it, and the other then runs freely. */
            dice = hash_mix(dice, run->steps);
            if (run->has_buffers && run->steps > MINGLED_STEPS) {
                drain_all(run);
                run->has_buffers = false;
            }
            Runner *runner = &run->threads[thread];
            drain(run, runner, (int)((dice >> 8 & 0xffff) % (uint64_t)(runner->buffered + 1)));
            bool is_long = run->steps > MINGLED_STEPS && dice >> 63;
            uint64_t length = is_long ? STEPS_BETWEEN_CLOCKS : 1 + (dice >> 32) % SHORT_TURN;
            for (bool goes_on = true; goes_on && clock_seconds() < until;) {
                next_clock = run->steps + length;
                result = take_turn(run, thread, length);
                goes_on = run->steps == next_clock && length == STEPS_BETWEEN_CLOCKS;
            }
            if (result == STEP_IMPOSSIBLE)
                return stopped_by(run, thread);
        }
        if (clock_seconds() >= until || run->steps - run->last_change > QUIET_LIMIT)
            return ending_at(run, ENDING_UNKNOWN, 0);
        bool may_spin = !run->has_buffers && run->steps - run->last_change > quiet_enough;
        quiet_enough *= may_spin ? 2 : 1;
        if ((run->steps == before && run->unfinished != 0 && !drain_all(run)) ||
            (may_spin && all_are_stuck(run)))
            return ending_at(run, ENDING_DEADLOCK, 63 - __builtin_clzll(run->unfinished));
    }
    return ending_at(run, ENDING_CLEAN, 0);
}

Ending run_on(const Graph *graph, double until)
{
    g_autoptr(GHashTable) memory = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    g_autoptr(GHashTable) sizes = g_hash_table_new(NULL, NULL);
    Run run = {graph->histories, memory, .sizes = sizes,
               .has_buffers = graph->stores == STORES_BUFFERED_BY_THREAD ||
                              graph->stores == STORES_BUFFERED_BY_LOCATION};

    for (const GraphEvent *event = graph->events->newer; event != graph->events;
         event = event->newer) {
        if (event->kind == EVENT_STORE && is_initial(event->co_after))
            memcpy(bytes_at(&run, event->cell->bytes.start), &event->value,
                   event->cell->bytes.size);
        if (event->kind == EVENT_ALLOCATE)
            g_hash_table_insert(sizes, event->at->event.address,
                                GSIZE_TO_POINTER(event->at->event.size));
    }
    for (int thread = 0; thread < PROBE_THREAD_LIMIT; thread++) {
        if (graph->last[thread] == NULL)
            continue;
        const History *next = graph->next[thread];
        keep(&run, thread, (Suspended){next->saved, &next->event, .calls = next->calls});
        run.threads[thread].spawns = next->spawns;
    }
    Ending ending = take_turns(&run, until);
    for (ThreadSet rest = run.started; rest != 0;)
        g_byte_array_unref(run.threads[take_thread(&rest)].saved);
    return ending;
}

uint64_t graph_final_state(const Graph *graph)
{
    uint64_t hash = 0;

    for (const GraphEvent *event = graph->events->newer; event != graph->events;
         event = event->newer)
        if (event->kind == EVENT_STORE && is_initial(event->co_after))
            hash += hash_mix((uintptr_t)event->cell, history_path(event->value));
    for (ThreadSet rest = graph->unfinished; rest != 0;)
        hash = hash_mix(hash, graph->next[take_thread(&rest)]->state_hash);
    return hash;
}
