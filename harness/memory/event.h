/* What a thread does: the one vocabulary of events. */
#pragma once

#include "memory/order.h"

#include <stdbool.h>
#include <stdint.h>

enum { MODEL_THREAD_LIMIT = 8, RANDOM_CHOICES = 3 };

/* Compare kinds by name or with the predicates below: their numbers mean nothing. */
typedef enum {
    EVENT_REQUEST, /* outside, and about to call lock */
    EVENT_ENTER,   /* lock has returned */
    EVENT_LEAVE,   /* inside, and about to call unlock */
    EVENT_LOAD,
    EVENT_STORE,
    EVENT_UPDATE,
    EVENT_FENCE,
    EVENT_DRAIN,       /* a locked instruction on the thread's own stack */
    EVENT_FENCE_POINT, /* where `fences` may add one; the operand is the line */
    EVENT_RANDOM,      /* the reply is below RANDOM_CHOICES, and picks a sample of the values */
    EVENT_CHOICE,      /* any reply below the operand can happen; `text` names the call */
    EVENT_LONG_RUN,    /* paused in a long loop that touches nothing shared */
    EVENT_SPAWN,       /* runs the function `expected` on `operand`; the reply numbers the thread */
    EVENT_JOIN,        /* waits for thread `operand`; the reply is its EVENT_FINISH's operand */
    EVENT_ALLOCATE,    /* `size` bytes at `address`, unset unless the operand is 1 */
    EVENT_MEASURE,     /* the reply is the size of the block at `address`, or 0 if there is none */
    EVENT_FREE,        /* of `address`, which is not NULL but may be no live block */
    EVENT_IDLE,        /* an endless loop that touches nothing shared */
    EVENT_CRASH,       /* the operand is a Crash; `address` is an assertion's text, or NULL */
    EVENT_REFUSED,
    EVENT_OUT_OF_NODES,
    EVENT_BOUND,  /* the thread is followed no further; `text` names the bound */
    EVENT_FINISH, /* the thread ends, and the operand is its result */
    EVENT_EXIT,   /* the process ends, so threads that still wait are not deadlocked */
    EVENT_ESCAPE, /* about to touch bytes of another's stack that their owner takes for private */
    EVENT_KIND_COUNT,
} EventKind;

typedef enum { CRASH_ASSERTION, CRASH_MEMORY } Crash;

typedef enum { ACCESS_PLAIN, ACCESS_VOLATILE, ACCESS_ATOMIC } Access;

typedef enum {
    UPDATE_EXCHANGE,
    UPDATE_ADD,
    UPDATE_SUB,
    UPDATE_AND,
    UPDATE_OR,
    UPDATE_XOR,
    UPDATE_NAND,
    UPDATE_CAS,
    UPDATE_WEAK_CAS,
} Update;

/* What a load or update asks of the value that it reads, compared with `expected`. An update whose
 * guard fails writes nothing, like a failed compare-and-swap. */
typedef enum { GUARD_NONE, GUARD_EQUAL, GUARD_DIFFERENT, GUARD_BELOW } Guard;

/* In an event's `blocks`: it waits for a lock of the library's own, which is fair and soon free. */
enum { BLOCKS_BRIEFLY = 2 };

/* The value of an access of up to 16 bytes. */
typedef unsigned __int128 WideValue;

/* Has no padding, because a suspended thread is known by its bytes. */
typedef struct {
    char *address;
    uint64_t size; /* of a plain access: what is left of it, to be taken a piece at a time */
    uint64_t operand;
    uint64_t expected;
    uint64_t operand_high; /* these two are the upper halves in a 16-byte atomic */
    uint64_t expected_high;
    const char *text; /* what crashed or is refused; or the library function that is running */
    const void *pc;
    uint16_t kind;   /* EventKind */
    uint16_t update; /* Update */
    uint16_t access; /* Access */
    uint8_t order;
    uint8_t failure_order;
    uint16_t guard;    /* Guard */
    uint16_t blocks;   /* while its guard fails, the thread comes back to this very event */
    uint16_t copies;   /* a load that only moves bytes, which may therefore be unset */
    uint16_t internal; /* an access to the library's own state: no variant changes its order */
} Event;

/* Whether it marks a lock's way round: request, enter or leave. */
static inline bool event_marks_phase(const Event *event)
{
    return event->kind == EVENT_REQUEST || event->kind == EVENT_ENTER || event->kind == EVENT_LEAVE;
}

/* Whether the thread cannot be resumed from it. */
static inline bool event_is_last(const Event *event)
{
    static const bool LAST[EVENT_KIND_COUNT] = {
        [EVENT_IDLE] = true,         [EVENT_CRASH] = true, [EVENT_REFUSED] = true,
        [EVENT_OUT_OF_NODES] = true, [EVENT_BOUND] = true, [EVENT_FINISH] = true,
        [EVENT_EXIT] = true,         [EVENT_ESCAPE] = true};
    return LAST[event->kind];
}

/* How many replies an EVENT_RANDOM or EVENT_CHOICE has; 0 for any other event. */
static inline int event_choices(const Event *event)
{
    if (event->kind == EVENT_RANDOM)
        return RANDOM_CHOICES;
    return event->kind == EVENT_CHOICE ? (int)event->operand : 0;
}

static inline bool event_accesses(const Event *event)
{
    return event->kind == EVENT_LOAD || event->kind == EVENT_STORE || event->kind == EVENT_UPDATE;
}

static inline bool event_reads(const Event *event)
{
    return event->kind == EVENT_LOAD || event->kind == EVENT_UPDATE;
}

static inline bool update_compares(Update update)
{
    return update == UPDATE_CAS || update == UPDATE_WEAK_CAS;
}

static inline uint64_t low_bytes(uint64_t value, uint64_t size)
{
    return size >= sizeof value ? value : value & ((UINT64_C(1) << (8 * size)) - 1);
}

/* Every supported architecture is little-endian. Both touch at most eight bytes. */
static inline uint64_t peek(const char *address, uint64_t size)
{
    uint64_t value = 0;
    for (uint64_t i = 0; i < size && i < sizeof value; i++)
        value |= (uint64_t)(unsigned char)address[i] << (8 * i);
    return value;
}

static inline void poke(char *address, uint64_t size, uint64_t value)
{
    for (uint64_t i = 0; i < size && i < sizeof value; i++)
        address[i] = (char)(value >> (8 * i));
}

static inline WideValue wide_value(uint64_t low, uint64_t high)
{
    return (WideValue)high << 64 | low;
}

/* Whether `value` passes the event's guard, and the comparison of a compare-and-swap. */
static inline bool event_accepts(const Event *event, WideValue value)
{
    WideValue expected = wide_value(event->expected, event->expected_high);
    const bool passes[] = {[GUARD_NONE] = !update_compares(event->update) || value == expected,
                           [GUARD_EQUAL] = value == expected,
                           [GUARD_DIFFERENT] = value != expected,
                           [GUARD_BELOW] = value < expected};
    return passes[event->guard];
}

/* Whether a read-modify-write that reads `old` writes anything, and what. */
static inline bool update_writes_wide(const Event *event, WideValue old, WideValue *written)
{
    WideValue operand = wide_value(event->operand, event->operand_high);
    const WideValue results[] = {
        [UPDATE_EXCHANGE] = operand,      [UPDATE_ADD] = old + operand,
        [UPDATE_SUB] = old - operand,     [UPDATE_AND] = old & operand,
        [UPDATE_OR] = old | operand,      [UPDATE_XOR] = old ^ operand,
        [UPDATE_NAND] = ~(old & operand), [UPDATE_CAS] = operand,
        [UPDATE_WEAK_CAS] = operand,
    };
    WideValue result = results[event->update];
    *written = event->size == sizeof result ? result : low_bytes((uint64_t)result, event->size);
    return event_accepts(event, old);
}
