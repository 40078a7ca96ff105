/* Where the rc11 model keeps things in a State. A view is one word with a field for each shared
 * slot, in which position p is p one-bits, so that joining views is a bitwise or. */
#pragma once

#include "lock/explore/search/lookahead.h"
#include "lock/explore/search/views.h"

enum { VIEW_SLOT_LIMIT = 31 };

/* The lowest bit of a view: the last section that wrote the data happens before its holder. A
 * reader-writer lock has a further bit a thread, for the last section in which that thread read. */
static const uint64_t SEES_DATA = 1;

typedef struct {
    uint8_t count;
    uint8_t updated; /* a bit for each store that an update follows, with no room between */
    uint8_t values[];
} History;

typedef struct {
    Lookahead ahead;
    /* Its sets again, with each slot's whole field in place of a bit. */
    uint64_t unfenced_fields;
    uint64_t accessed_fields;
} FutureAccesses;

/* Views are found by their index in State.words. Histories have room for one store over the bound,
 * whose view comes last and is never packed. */
struct Views {
    int depth; /* the bound on a history, and the width of a field */
    int slots;
    int data_bit_count; /* the fields come after these */
    uint64_t data_bits;
    size_t histories_at;
    size_t byte_count; /* of everything before the views */
    size_t view_size;  /* in packed bytes */
    size_t global;     /* the first view */
    size_t current;    /* then one a thread */
    size_t acquirable; /* then one a thread: what an acquire fence would make current */
    /* What a relaxed store would carry, by thread and slot; 0 where there is no such store. */
    size_t released[MODEL_THREAD_LIMIT][VIEW_SLOT_LIMIT];
    size_t stores; /* then by position and slot */
    size_t packed_end;
    size_t end;
    FutureAccesses *futures; /* by instruction */
};

static inline History *history_of(const Views *views, const State *state, int slot)
{
    size_t size = sizeof(History) + (size_t)views->depth + 1;
    return (History *)(state->bytes + views->histories_at + (size_t)slot * size);
}

static inline size_t store_view(const Views *views, int slot, int position)
{
    return views->stores + (size_t)(position * views->slots + slot);
}

/* The view that has seen up to `position` of one slot, and nothing else. */
static inline uint64_t view_at(const Views *views, int slot, int position)
{
    return ((UINT64_C(1) << position) - 1) << (views->data_bit_count + slot * views->depth);
}

static inline uint64_t field_of(const Views *views, int slot)
{
    return view_at(views, slot, views->depth);
}

static inline int position_in(const Views *views, uint64_t view, int slot)
{
    return __builtin_ctzll(
        ~((view & field_of(views, slot)) >> (views->data_bit_count + slot * views->depth)));
}
