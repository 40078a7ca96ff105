/* Plain and volatile accesses, which the compiled code makes itself just after calling a hook. For
 * a load, the hook puts the engine's value in real memory. For a store, the next hook finds the
 * value there and announces it.
 * Invariant: both are undone before the engine runs again, except on the thread's own stack. */
#include "native/probe/library/library.h"
#include "native/unhooked/unhooked.h"

#include <string.h>

/* Fills the target of a plain store, to show whether the store has happened yet. */
enum { NOT_YET_WRITTEN = 0xd7, WORD = sizeof(uint64_t) };

typedef struct {
    Block bytes;
    char old[PROBE_COPY_LIMIT];
} Undo;

static Undo loaded, stored;

/* The bytes of the latest load, for as long as real memory holds what it read. */
static Block covered;

static bool is_own_stack(const char *address)
{
    return block_holds(probe.areas[REGION_STACK].regions[probe.thread].bytes, address, 0);
}

_Noreturn static void end_stray(const char *address, const void *pc)
{
    const char *import = probe_import_at(address);
    if (import != NULL)
        probe_end(EVENT_REFUSED, import, pc);
    probe_crash(CRASH_MEMORY, "follows a null or stray pointer", pc);
}

static bool is_private_stack(const Region *stack, Block bytes, const void *pc)
{
    if (stack->owner == probe.thread)
        return stack_first_shared(stack->owner, bytes).size == 0;
    if (probe.slots[stack->owner].coroutine == NULL)
        end_stray(bytes.start, pc);
    if (probe.is_program && !stack_all_shared(stack->owner, bytes))
        probe_announce(
            (Event){.kind = EVENT_ESCAPE, .address = bytes.start, .size = bytes.size, .pc = pc});
    return !probe.modelled;
}

bool probe_is_direct(Block bytes, bool writes, const void *pc)
{
    const Region *region = probe_region(bytes.start, bytes.size);
    if (region == NULL)
        end_stray(bytes.start, pc);
    if (region->kind == REGION_STACK)
        return is_private_stack(region, bytes, pc);
    if (region->kind == REGION_IMAGE && bytes.start < probe.image.writable.start) {
        if (writes)
            probe_crash(CRASH_MEMORY, "writes to a constant", pc);
        return true;
    }
    if (region->kind == REGION_HEAP || region->kind == REGION_NODES)
        heap_before_access(bytes, writes, pc);
    probe.set_up_writes += writes && !probe.modelled;
    return !probe.modelled || region->kind == REGION_STREAMS;
}

static void remember(Undo *undo, Block bytes)
{
    if (is_own_stack(bytes.start))
        return;
    g_assert(undo->bytes.size == 0);
    undo->bytes = bytes;
    memcpy(undo->old, bytes.start, bytes.size);
}

static void take_back(Undo *undo)
{
    if (undo->bytes.size > 0)
        memcpy(undo->bytes.start, undo->old, undo->bytes.size);
    undo->bytes.size = 0;
}

void probe_undo(void)
{
    take_back(&stored);
    take_back(&loaded);
    covered.size = 0;
}

void probe_announce_pieces(Event event, char *copy)
{
    while (event.size > 0) {
        if (event.kind == EVENT_STORE)
            event.operand = peek(copy, event.size);
        probe_suspend(&event);
        uint64_t taken = probe.reply.size;
        g_assert(taken > 0 && taken <= MIN(event.size, WORD));
        if (event.kind == EVENT_LOAD)
            poke(copy, taken, probe.reply.value);
        copy += taken;
        event.address += taken;
        event.size -= taken;
    }
}

/* Of the thread's own stack, only the shared parts are announced. */
static void announce_shared(Event event, char *copy)
{
    if (!is_own_stack(event.address)) {
        probe_announce_pieces(event, copy);
        return;
    }
    char *start = event.address;
    char *end = start + event.size;
    for (char *at = start;; at = event.address + event.size) {
        Block part = stack_first_shared(probe.thread, (Block){at, (size_t)(end - at)});
        if (part.size == 0)
            return;
        event.address = part.start;
        event.size = part.size;
        probe_announce_pieces(event, copy + (part.start - start));
    }
}

static Event access_event(EventKind kind, Call call, Block bytes)
{
    return (Event){.kind = (uint16_t)kind,
                   .address = bytes.start,
                   .size = bytes.size,
                   .text = call.name,
                   .pc = call.pc};
}

/* Memory is not part of a suspended thread, so the bytes are in `copy`, on its stack. */
static void announce_store(Event event, char *copy)
{
    stack_after_access((Block){event.address, event.size});
    for (size_t at = 0; probe.slots[probe.thread].record_size > 0 && at < event.size; at += WORD) {
        event.operand = peek(copy + at, event.size - at);
        stack_before_event(&event);
    }
    announce_shared(event, copy);
}

static void announce_load(Event event, char *copy)
{
    Block bytes = {event.address, event.size};
    bool own = is_own_stack(bytes.start);

    stack_before_access(bytes, false, event.pc);
    if (own)
        memcpy(copy, bytes.start, bytes.size);
    announce_shared(event, copy);
    if (own) {
        memcpy(bytes.start, copy, bytes.size);
        stack_after_access(bytes);
    }
    stack_after_load(bytes, copy, event.pc);
    if (!event.copies)
        heap_after_load(bytes, copy, event.pc);
}

__attribute__((noinline)) static void announce_pending(void)
{
    PendingStore store = probe.pending;
    Event event = access_event(EVENT_STORE, (Call){NULL, store.pc}, store.bytes);
    char copy[store.bytes.size];

    memcpy(copy, store.bytes.start, store.bytes.size);
    probe.pending = (PendingStore){0};
    event.access = (uint16_t)store.access;
    announce_store(event, copy);
}

void probe_flush_store(void)
{
    if (probe.pending.bytes.size > 0)
        announce_pending();
}

/* For `a = b` on structs, gcc calls the store's hook, then the load's, and then copies. */
static bool store_awaits_load(size_t size)
{
    for (size_t i = 0; i < probe.pending.bytes.size; i++)
        if ((unsigned char)probe.pending.bytes.start[i] != NOT_YET_WRITTEN)
            return false;
    return probe.pending.bytes.size == size && !probe.pending.is_certain;
}

static bool is_event(Block bytes, bool writes, const void *pc)
{
    if (bytes.size == 0 || probe_is_direct(bytes, writes, pc))
        return false;
    if (bytes.size > PROBE_COPY_LIMIT)
        probe_end(EVENT_REFUSED, "an assignment of more than 64 KB of shared memory", pc);
    return true;
}

void plain_before_load(Block bytes, Access access, bool copies, const void *pc)
{
    if (!store_awaits_load(bytes.size))
        probe_flush_store();
    PendingStore postponed = probe.pending;
    probe.pending = (PendingStore){0};
    copies |= postponed.bytes.size > 0;

    if (is_event(bytes, false, pc)) {
        char copy[bytes.size];
        Event event = access_event(EVENT_LOAD, (Call){NULL, pc}, bytes);
        event.access = (uint16_t)access;
        event.copies = copies;
        announce_load(event, copy);
        remember(&loaded, bytes);
        memcpy(bytes.start, copy, bytes.size);
        covered = bytes;
        if (postponed.bytes.size > 0)
            remember(&stored, postponed.bytes);
    } else if (!probe.modelled && !copies) {
        heap_after_load(bytes, bytes.start, pc);
    }
    probe.pending = postponed;
}

void plain_before_store(Block bytes, Access access, const void *pc)
{
    probe_flush_store();
    if (!is_event(bytes, true, pc))
        return;
    stack_before_access(bytes, true, pc);
    remember(&stored, bytes);
    uint64_t old = is_own_stack(bytes.start) ? peek(bytes.start, bytes.size) : 0;
    memset(bytes.start, NOT_YET_WRITTEN, bytes.size);
    probe.pending = (PendingStore){bytes, pc, old, access, false};
}

static void cancel_store(void)
{
    if (is_own_stack(probe.pending.bytes.start))
        poke(probe.pending.bytes.start, probe.pending.bytes.size, probe.pending.old);
    take_back(&stored);
    probe.pending = (PendingStore){0};
}

static bool is_never_shared(Block bytes)
{
    if (is_own_stack(bytes.start))
        return stack_first_shared(probe.thread, bytes).size == 0;
    return bytes.start >= probe.image.mapped.start && bytes.start < probe.image.writable.start;
}

/* The compiler's hook for a store may only be roughly right, so each instruction's own overrides
 * it.
 */
void plain_before_instruction(Block bytes, int how, const void *pc)
{
    PendingStore *pending = &probe.pending;
    bool reads = (how & INSTRUCTION_READS) != 0;
    bool writes = (how & INSTRUCTION_WRITES) != 0;

    if (!reads && bytes.start == pending->bytes.start && bytes.size == pending->bytes.size) {
        pending->is_certain = true;
        return;
    }
    bool is_due =
        (how & INSTRUCTION_AFTER_STORE_HOOK) && pending->bytes.size > 0 && !pending->is_certain;
    bool is_read_already = !writes && block_holds(covered, bytes.start, bytes.size);
    bool is_the_store = is_due && block_overlap(bytes, pending->bytes).size > 0;
    if (!is_the_store && (is_read_already || is_never_shared(bytes)))
        return;
    if (is_due)
        cancel_store();

    if (!writes) {
        plain_before_load(bytes, ACCESS_PLAIN, true, pc);
        return;
    }
    char value[sizeof(WideValue)] = {0};
    if (reads)
        probe_read((Call){NULL, pc}, bytes.start, value, bytes.size, true);
    plain_before_store(bytes, ACCESS_PLAIN, pc);
    pending->is_certain = pending->bytes.size > 0;
    if (reads)
        memcpy(bytes.start, value, bytes.size);
}

void probe_read(Call call, const void *address, void *value, size_t size, bool copies)
{
    Block bytes = {(char *)address, size};

    probe_flush_store();
    if (is_event(bytes, false, call.pc)) {
        Event event = access_event(EVENT_LOAD, call, bytes);
        event.copies = copies;
        announce_load(event, value);
    } else if (size > 0) {
        memcpy(value, address, size);
        if (!probe.modelled && !copies)
            heap_after_load(bytes, value, call.pc);
    }
}

void probe_write(Call call, void *address, const void *value, size_t size)
{
    Block bytes = {address, size};

    probe_flush_store();
    bool announces = is_event(bytes, true, call.pc);
    if (announces)
        stack_before_access(bytes, true, call.pc);
    if (size > 0 && (!announces || is_own_stack(address)))
        memcpy(address, value, size);
    if (announces)
        announce_store(access_event(EVENT_STORE, call, bytes), (char *)value);
}
