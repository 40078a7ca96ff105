/* What a thread does: the one vocabulary of events. */
#pragma once

#include "memory/order.h"

#include <stdbool.h>
#include <stdint.h>

enum { MODEL_THREAD_LIMIT = 8, RANDOM_CHOICES = 3 };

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
    EVENT_RANDOM,
    EVENT_LONG_RUN, /* paused in a long loop that touches nothing shared */
    /* No thread comes back from the rest. */
    EVENT_IDLE, /* an endless loop that touches nothing shared */
    EVENT_CRASH,
    EVENT_REFUSED,
    EVENT_OUT_OF_NODES,
    EVENT_KIND_COUNT,
} EventKind;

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

/* Has no padding, because a suspended thread is known by its bytes. */
typedef struct {
    char *address;
    uint64_t size; /* of a plain access: what is left of it, to be taken a piece at a time */
    uint64_t operand;
    uint64_t expected;
    const char *text; /* what crashed or is refused */
    const void *pc;
    uint16_t kind;   /* EventKind */
    uint16_t update; /* Update */
    uint16_t access; /* Access */
    uint8_t order;
    uint8_t failure_order;
} Event;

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

/* Whether a read-modify-write that reads `old` writes anything, and what. */
static inline bool update_writes(const Event *event, uint64_t old, uint64_t *written)
{
    uint64_t operand = event->operand;
    const uint64_t results[] = {
        [UPDATE_EXCHANGE] = operand,      [UPDATE_ADD] = old + operand,
        [UPDATE_SUB] = old - operand,     [UPDATE_AND] = old & operand,
        [UPDATE_OR] = old | operand,      [UPDATE_XOR] = old ^ operand,
        [UPDATE_NAND] = ~(old & operand), [UPDATE_CAS] = operand,
        [UPDATE_WEAK_CAS] = operand,
    };
    *written = low_bytes(results[event->update], event->size);
    return !update_compares(event->update) || old == event->expected;
}
