/* The hooks for atomic accesses and fences. Unlike a plain access, each is made by its hook.
 * Invariant: an atomic access to shared memory is one event, and leaves real memory alone. */
#include "native/probe/library/library.h"

#include <string.h>

enum { WORD = sizeof(uint64_t) };

static void fence(EventKind kind, Order order, int line, const void *pc)
{
    if (probe.modelled)
        probe_announce((Event){
            .kind = (uint16_t)kind, .order = (uint8_t)order, .operand = (uint64_t)line, .pc = pc});
}

static bool is_locked_instruction(const Event *event)
{
    return event->kind == EVENT_UPDATE ||
           (event->kind == EVENT_STORE && event->order == ORDER_SEQ_CST);
}

static WideValue access_directly(const Event *event)
{
    WideValue old = 0;
    WideValue written = 0;

    if (is_locked_instruction(event))
        fence(EVENT_DRAIN, ORDER_RELAXED, 0, event->pc);
    memcpy(&old, event->address, event->size);
    probe.reply.wrote = event->kind != EVENT_LOAD && update_writes_wide(event, old, &written);
    if (probe.reply.wrote)
        memcpy(event->address, &written, event->size);
    return old;
}

/* Only an engine can make a weak compare-and-swap fail, or call a wait a deadlock. */
static bool ends_set_up(const Event *event)
{
    if (!probe.is_program || probe.modelled)
        return false;
    WideValue value = 0;
    memcpy(&value, event->address, event->size);
    return event->update == UPDATE_WEAK_CAS || (event->blocks && !event_accepts(event, value));
}

static WideValue access_as_event(const Event *event)
{
    Block bytes = {event->address, event->size};

    stack_before_access(bytes, event->kind == EVENT_STORE, event->pc);
    stack_after_access(bytes);
    probe_announce(*event);
    return wide_value(probe.reply.value, event->size > WORD ? probe.reply.high : 0);
}

WideValue probe_atomically(Event event)
{
    Block bytes = {event.address, event.size};

    event.access = ACCESS_ATOMIC;
    probe_flush_store();
    if (!probe.modelled && event_reads(&event) && probe_is_direct(bytes, false, event.pc)) {
        heap_after_load(bytes, bytes.start, event.pc);
        if (ends_set_up(&event))
            program_end_set_up();
    }
    if (probe_is_direct(bytes, event.kind != EVENT_LOAD, event.pc)) {
        WideValue old = access_directly(&event);
        if (event.blocks && !event_accepts(&event, old))
            probe_end(EVENT_IDLE, event.text, event.pc);
        return old;
    }
    WideValue old = access_as_event(&event);
    if (event_reads(&event)) {
        stack_after_load(bytes, (const char *)&old, event.pc);
        heap_after_load(bytes, (const char *)&old, event.pc);
    }
    return old;
}

static Event atomic_event(EventKind kind, Update update, Block bytes, WideValue value, int order,
                          const void *pc)
{
    return (Event){.kind = (uint16_t)kind,
                   .update = (uint16_t)update,
                   .address = bytes.start,
                   .size = bytes.size,
                   .operand = (uint64_t)value,
                   .operand_high = (uint64_t)(value >> 64),
                   .order = (uint8_t)order_from_compiler(order),
                   .failure_order = ORDER_RELAXED,
                   .pc = pc};
}

static WideValue compare_value(Event event, WideValue expected, int failure_order)
{
    event.expected = (uint64_t)expected;
    event.expected_high = (uint64_t)(expected >> 64);
    event.failure_order = (uint8_t)order_from_compiler(failure_order);
    return probe_atomically(event);
}

static WideValue read_value(const void *address, size_t size, const void *pc)
{
    WideValue value = 0;
    probe_read((Call){NULL, pc}, address, &value, size, false);
    return value;
}

static void write_value(void *address, size_t size, WideValue value, const void *pc)
{
    probe_write((Call){NULL, pc}, address, &value, size);
}

static bool compare_exchange(Event event, void *expected, int failure_order)
{
    WideValue old = compare_value(event, read_value(expected, event.size, event.pc), failure_order);
    if (probe.reply.wrote)
        return true;
    write_value(expected, event.size, old, event.pc);
    return false;
}

/* Comes just before clang's hook for a weak compare-and-swap. */
void HOOK(fenceline_weak)(void)
{
    own_state()->next_swap_is_weak = true;
}

/* Comes just after its hook for any compare-and-swap. */
bool HOOK(fenceline_swapped)(void)
{
    return probe.reply.wrote;
}

static Update marked_kind(void)
{
    bool is_weak = own_state()->next_swap_is_weak;
    own_state()->next_swap_is_weak = false;
    return is_weak ? UPDATE_WEAK_CAS : UPDATE_CAS;
}

typedef uint8_t Value8;
typedef uint16_t Value16;
typedef uint32_t Value32;
typedef uint64_t Value64;
typedef WideValue Value128;

#define ATOMIC_EVENT(KIND, UPDATE, SIZE, VALUE)                                                    \
    atomic_event(KIND, UPDATE, (Block){address, SIZE}, VALUE, order, CALLER)

#define UPDATE_HOOK(BITS, NAME, UPDATE)                                                            \
    Value##BITS HOOK(__tsan_atomic##BITS##_##NAME)(void *address, Value##BITS value, int order)    \
    {                                                                                              \
        return (Value##BITS)probe_atomically(                                                      \
            ATOMIC_EVENT(EVENT_UPDATE, UPDATE, sizeof value, value));                              \
    }

#define CAS_HOOK(BITS, NAME, UPDATE)                                                               \
    int HOOK(__tsan_atomic##BITS##_compare_exchange_##NAME)(                                       \
        void *address, void *expected, Value##BITS value, int order, int failure_order)            \
    {                                                                                              \
        return compare_exchange(ATOMIC_EVENT(EVENT_UPDATE, UPDATE, sizeof value, value), expected, \
                                failure_order);                                                    \
    }

#define ATOMIC_HOOKS(BITS)                                                                         \
    Value##BITS HOOK(__tsan_atomic##BITS##_load)(void *address, int order)                         \
    {                                                                                              \
        return (Value##BITS)probe_atomically(ATOMIC_EVENT(EVENT_LOAD, 0, (BITS) / 8, 0));          \
    }                                                                                              \
    void HOOK(__tsan_atomic##BITS##_store)(void *address, Value##BITS value, int order)            \
    {                                                                                              \
        probe_atomically(ATOMIC_EVENT(EVENT_STORE, UPDATE_EXCHANGE, sizeof value, value));         \
    }                                                                                              \
    Value##BITS HOOK(__tsan_atomic##BITS##_compare_exchange_val)(                                  \
        void *address, Value##BITS expected, Value##BITS value, int order, int failure_order)      \
    {                                                                                              \
        return (Value##BITS)compare_value(                                                         \
            ATOMIC_EVENT(EVENT_UPDATE, marked_kind(), sizeof value, value), expected,              \
            failure_order);                                                                        \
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
ATOMIC_HOOKS(128)

/* Where the CPU may lack the instruction, or the object its alignment, compilers call libatomic. */
#define LIBATOMIC_HOOKS(SIZE, BITS)                                                                \
    SAME_HOOK(__atomic_load_##SIZE, __tsan_atomic##BITS##_load)                                    \
    SAME_HOOK(__atomic_store_##SIZE, __tsan_atomic##BITS##_store)                                  \
    SAME_HOOK(__atomic_exchange_##SIZE, __tsan_atomic##BITS##_exchange)                            \
    SAME_HOOK(__atomic_fetch_add_##SIZE, __tsan_atomic##BITS##_fetch_add)                          \
    SAME_HOOK(__atomic_fetch_sub_##SIZE, __tsan_atomic##BITS##_fetch_sub)                          \
    SAME_HOOK(__atomic_fetch_and_##SIZE, __tsan_atomic##BITS##_fetch_and)                          \
    SAME_HOOK(__atomic_fetch_or_##SIZE, __tsan_atomic##BITS##_fetch_or)                            \
    SAME_HOOK(__atomic_fetch_xor_##SIZE, __tsan_atomic##BITS##_fetch_xor)                          \
    SAME_HOOK(__atomic_compare_exchange_##SIZE, __tsan_atomic##BITS##_compare_exchange_strong)

LIBATOMIC_HOOKS(2, 16)
LIBATOMIC_HOOKS(4, 32)
LIBATOMIC_HOOKS(8, 64)
LIBATOMIC_HOOKS(16, 128)

static size_t atomic_size(size_t size, const void *pc)
{
    if (size > sizeof(WideValue) || (size & (size - 1)) != 0)
        probe_end(EVENT_REFUSED, "an atomic whose size is not 1, 2, 4, 8 or 16 bytes", pc);
    return size;
}

#define GENERIC_EVENT(KIND, UPDATE)                                                                \
    ATOMIC_EVENT(KIND, UPDATE, size, read_value(value, atomic_size(size, CALLER), CALLER))

void HOOK(__atomic_load)(size_t size, void *address, void *result, int order)
{
    Event event = ATOMIC_EVENT(EVENT_LOAD, 0, atomic_size(size, CALLER), 0);
    write_value(result, size, probe_atomically(event), CALLER);
}

void HOOK(__atomic_store)(size_t size, void *address, const void *value, int order)
{
    probe_atomically(GENERIC_EVENT(EVENT_STORE, UPDATE_EXCHANGE));
}

void HOOK(__atomic_exchange)(size_t size, void *address, const void *value, void *result, int order)
{
    write_value(result, size, probe_atomically(GENERIC_EVENT(EVENT_UPDATE, UPDATE_EXCHANGE)),
                CALLER);
}

bool HOOK(__atomic_compare_exchange)(size_t size, void *address, void *expected, const void *value,
                                     int order, int failure_order)
{
    return compare_exchange(GENERIC_EVENT(EVENT_UPDATE, UPDATE_CAS), expected, failure_order);
}

bool HOOK(__atomic_is_lock_free)(size_t size)
{
    return size <= sizeof(WideValue);
}

void HOOK(__tsan_atomic_thread_fence)(int order)
{
    fence(EVENT_FENCE, order_from_compiler(order), 0, CALLER);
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
