/* The hooks that -fsanitize=thread calls for each memory access, here turned into events. */
#include "native/probe/internal.h"

#include <string.h>

/* Fills the target of a plain store, to show whether the store has happened yet. */
enum { NOT_YET_WRITTEN = 0xd7 };

static bool is_shared_stack(const char *address, size_t size)
{
    for (size_t i = 0; i < probe.shared_stack_count; i++) {
        Block shared = probe.shared_stack[i];
        if (address < shared.start + shared.size && shared.start < address + size)
            return true;
    }
    return false;
}

/* Whether the access may go straight to real memory. A stray one ends the thread. */
static bool is_direct(const char *address, size_t size, const void *pc)
{
    const Region *region = probe_region(address, size);
    if (region == NULL) {
        const char *import = probe_import_at(address);
        if (import != NULL)
            probe_end(EVENT_REFUSED, import, pc);
        probe_end(EVENT_CRASH, "follows a null or stray pointer", pc);
    }
    if (!probe.modelled || region->kind == REGION_STREAMS)
        return true;
    return region->kind == REGION_STACK && region->owner == probe.thread &&
           !is_shared_stack(address, size);
}

static Event access_event(EventKind kind, const void *address, size_t size, Access access,
                          const void *pc)
{
    return (Event){.kind = (uint16_t)kind,
                   .address = (char *)address,
                   .size = size,
                   .access = (uint16_t)access,
                   .pc = pc};
}

/* Stacks need no undoing: each is restored whole before its thread runs. */
static void remember(Undo *undo, char *address, size_t size)
{
    if (probe_region(address, size)->kind == REGION_STACK)
        return;
    undo->bytes = (Block){address, size};
    memcpy(undo->old, address, size);
}

void probe_undo(void)
{
    Undo *latest_first[] = {&probe.stored, &probe.loaded};
    for (size_t i = 0; i < 2; i++) {
        Undo *undo = latest_first[i];
        for (size_t at = 0; at < undo->bytes.size; at++)
            if (undo->bytes.start[at] != undo->old[at]) /* constants are read-only */
                undo->bytes.start[at] = undo->old[at];
        undo->bytes.size = 0;
    }
}

/* Memory is not part of a suspended thread, so a copy of the bytes is kept on the stack. */
static void announce_pieces(Event event, char *copy)
{
    while (event.size > 0) {
        if (event.kind == EVENT_STORE)
            event.operand = peek(copy, event.size);
        probe_suspend(event);
        if (event.kind == EVENT_LOAD)
            poke(copy, probe.reply.size, probe.reply.value);
        copy += probe.reply.size;
        event.address += probe.reply.size;
        event.size -= probe.reply.size;
    }
}

/* A hook runs before its store and is not given the value, so the next hook announces it. */
void probe_flush_store(void)
{
    PendingStore store = probe.pending;
    if (store.bytes.size == 0)
        return;

    char copy[store.bytes.size];
    memcpy(copy, store.bytes.start, store.bytes.size);
    probe.pending.bytes.size = 0;
    announce_pieces(
        access_event(EVENT_STORE, store.bytes.start, store.bytes.size, store.access, store.pc),
        copy);
}

/* For `a = b` on structs, gcc calls the store's hook, then the load's, and then copies. */
static bool store_awaits_load(size_t size)
{
    for (size_t i = 0; i < probe.pending.bytes.size; i++)
        if ((unsigned char)probe.pending.bytes.start[i] != NOT_YET_WRITTEN)
            return false;
    return probe.pending.bytes.size == size;
}

static bool is_modelled(const void *address, size_t size, const void *pc)
{
    if (size == 0 || is_direct(address, size, pc))
        return false;
    if (size > PROBE_COPY_LIMIT)
        probe_end(EVENT_REFUSED, "a copy of more than 256 shared bytes at once", pc);
    return true;
}

void probe_before_load(const void *address, size_t size, Access access, const void *pc)
{
    if (!is_modelled(address, size, pc))
        return;
    if (!store_awaits_load(size))
        probe_flush_store();
    PendingStore postponed = probe.pending;
    probe.pending = (PendingStore){0};

    char copy[size];
    announce_pieces(access_event(EVENT_LOAD, address, size, access, pc), copy);
    remember(&probe.loaded, (char *)address, size);
    if (memcmp(address, copy, size) != 0) /* constants are read-only */
        memcpy((char *)address, copy, size);
    if (postponed.bytes.size > 0)
        remember(&probe.stored, postponed.bytes.start, postponed.bytes.size);
    probe.pending = postponed;
}

void probe_before_store(void *address, size_t size, Access access, const void *pc)
{
    if (!is_modelled(address, size, pc))
        return;
    probe_flush_store();
    remember(&probe.stored, address, size);
    memset(address, NOT_YET_WRITTEN, size);
    probe.pending = (PendingStore){{address, size}, pc, access};
}

static void fence(EventKind kind, int order, int line, const void *pc)
{
    if (probe.modelled)
        probe_announce((Event){.kind = (uint16_t)kind,
                               .order = (uint8_t)order_from_compiler(order),
                               .operand = (uint64_t)line,
                               .pc = pc});
}

static uint64_t atomically(Event event, int order, int failure_order)
{
    event.order = (uint8_t)order_from_compiler(order);
    event.failure_order = (uint8_t)order_from_compiler(failure_order);
    event.access = ACCESS_ATOMIC;
    if (!is_direct(event.address, event.size, event.pc)) {
        probe_announce(event);
        return probe.reply.value;
    }
    if (event.kind == EVENT_UPDATE || (event.kind == EVENT_STORE && event.order == ORDER_SEQ_CST))
        fence(EVENT_DRAIN, __ATOMIC_RELAXED, 0, event.pc);
    uint64_t old = peek(event.address, event.size);
    uint64_t written = 0;
    probe.reply.wrote = event.kind != EVENT_LOAD && update_writes(&event, old, &written);
    if (probe.reply.wrote)
        poke(event.address, event.size, written);
    return old;
}

static bool compare_exchange(Event event, char *expected, int order, int failure_order)
{
    probe_before_load(expected, event.size, ACCESS_PLAIN, event.pc);
    event.expected = peek(expected, event.size);
    uint64_t old = atomically(event, order, failure_order);
    if (probe.reply.wrote)
        return true;
    probe_before_store(expected, event.size, ACCESS_PLAIN, event.pc);
    poke(expected, event.size, old);
    return false;
}

#define ATOMIC_EVENT(KIND, UPDATE, VALUE)                                                          \
    ((Event){.kind = (KIND),                                                                       \
             .update = (UPDATE),                                                                   \
             .address = (char *)address,                                                           \
             .size = sizeof *address,                                                              \
             .operand = (VALUE),                                                                   \
             .pc = CALLER})

#define UPDATE_HOOK(BITS, NAME, UPDATE)                                                            \
    uint##BITS##_t HOOK(__tsan_atomic##BITS##_##NAME)(uint##BITS##_t * address,                    \
                                                      uint##BITS##_t value, int order)             \
    {                                                                                              \
        return (uint##BITS##_t)atomically(ATOMIC_EVENT(EVENT_UPDATE, UPDATE, value), order, 0);    \
    }

#define CAS_HOOK(BITS, NAME, UPDATE)                                                               \
    int HOOK(__tsan_atomic##BITS##_compare_exchange_##NAME)(                                       \
        uint##BITS##_t * address, void *expected, uint##BITS##_t value, int order, int other)      \
    {                                                                                              \
        return compare_exchange(ATOMIC_EVENT(EVENT_UPDATE, UPDATE, value), expected, order,        \
                                other);                                                            \
    }

#define ATOMIC_HOOKS(BITS)                                                                         \
    uint##BITS##_t HOOK(__tsan_atomic##BITS##_load)(uint##BITS##_t * address, int order)           \
    {                                                                                              \
        return (uint##BITS##_t)atomically(ATOMIC_EVENT(EVENT_LOAD, 0, 0), order, 0);               \
    }                                                                                              \
    void HOOK(__tsan_atomic##BITS##_store)(uint##BITS##_t * address, uint##BITS##_t value,         \
                                           int order)                                              \
    {                                                                                              \
        atomically(ATOMIC_EVENT(EVENT_STORE, UPDATE_EXCHANGE, value), order, 0);                   \
    }                                                                                              \
    uint##BITS##_t HOOK(__tsan_atomic##BITS##_compare_exchange_val)(                               \
        uint##BITS##_t * address, uint##BITS##_t expected, uint##BITS##_t value, int order,        \
        int other)                                                                                 \
    {                                                                                              \
        Event event = ATOMIC_EVENT(EVENT_UPDATE, UPDATE_CAS, value);                               \
        event.expected = expected;                                                                 \
        return (uint##BITS##_t)atomically(event, order, other);                                    \
    }                                                                                              \
    UPDATE_HOOK(BITS, exchange, UPDATE_EXCHANGE)                                                   \
    UPDATE_HOOK(BITS, fetch_add, UPDATE_ADD)                                                       \
    UPDATE_HOOK(BITS, fetch_sub, UPDATE_SUB)                                                       \
    UPDATE_HOOK(BITS, fetch_and, UPDATE_AND)                                                       \
    UPDATE_HOOK(BITS, fetch_or, UPDATE_OR)                                                         \
    UPDATE_HOOK(BITS, fetch_xor, UPDATE_XOR)                                                       \
    UPDATE_HOOK(BITS, fetch_nand, UPDATE_NAND)                                                     \
    CAS_HOOK(BITS, strong, UPDATE_CAS)                                                             \
    CAS_HOOK(BITS, weak, UPDATE_WEAK_CAS)

ATOMIC_HOOKS(8)
ATOMIC_HOOKS(16)
ATOMIC_HOOKS(32)
ATOMIC_HOOKS(64)

#define PLAIN_HOOKS(PREFIX, SIZE, ACCESS)                                                          \
    void HOOK(__tsan_##PREFIX##read##SIZE)(void *address)                                          \
    {                                                                                              \
        probe_before_load(address, SIZE, ACCESS, CALLER);                                          \
    }                                                                                              \
    void HOOK(__tsan_##PREFIX##write##SIZE)(void *address)                                         \
    {                                                                                              \
        probe_before_store(address, SIZE, ACCESS, CALLER);                                         \
    }

#define HOOKS_OF_SIZE(SIZE)                                                                        \
    PLAIN_HOOKS(, SIZE, ACCESS_PLAIN)                                                              \
    PLAIN_HOOKS(unaligned_, SIZE, ACCESS_PLAIN)                                                    \
    PLAIN_HOOKS(volatile_, SIZE, ACCESS_VOLATILE)

HOOKS_OF_SIZE(1)
HOOKS_OF_SIZE(2)
HOOKS_OF_SIZE(4)
HOOKS_OF_SIZE(8)
HOOKS_OF_SIZE(16)

void HOOK(__tsan_read_range)(void *address, size_t size)
{
    probe_before_load(address, size, ACCESS_PLAIN, CALLER);
}

void HOOK(__tsan_write_range)(void *address, size_t size)
{
    probe_before_store(address, size, ACCESS_PLAIN, CALLER);
}

void HOOK(__tsan_atomic_thread_fence)(int order)
{
    fence(EVENT_FENCE, order, 0, CALLER);
}

/* The model never reorders a thread's code, so a compiler barrier has nothing to do. */
void HOOK(__tsan_atomic_signal_fence)(int order)
{
    (void)order;
}

void HOOK(fenceline_fence_point)(int line)
{
    fence(EVENT_FENCE_POINT, ORDER_SEQ_CST, line, CALLER);
}

long HOOK(fenceline_refuse)(const char *what)
{
    probe_end(EVENT_REFUSED, what, CALLER);
}
