/* Sets of events as rows of bits, and relations as a row for each event. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CAT_EVENT_LIMIT = 256, ROW_WORD_LIMIT = CAT_EVENT_LIMIT / 64 };

typedef uint64_t Bits;

typedef enum { SHAPE_SET, SHAPE_RELATION } Shape;

typedef struct {
    int events;
    int words; /* in a row */
} Universe;

static inline Universe universe_of(int events)
{
    return (Universe){events, events > 64 ? (events + 63) / 64 : 1};
}

static inline size_t shape_words(Universe universe, Shape shape)
{
    return (size_t)universe.words * (size_t)(shape == SHAPE_SET ? 1 : universe.events);
}

static inline bool bits_has(const Bits *row, int event)
{
    return (row[(unsigned)event / 64] >> ((unsigned)event % 64) & 1) != 0;
}

static inline void bits_add(Bits *row, int event)
{
    row[(unsigned)event / 64] |= (Bits)1 << ((unsigned)event % 64);
}

/* The first member from `event` on, or -1. */
static inline int bits_next(const Bits *row, int words, int event)
{
    Bits skipped = ~(Bits)0 << ((unsigned)event % 64);
    for (int word = (int)((unsigned)event / 64); word < words; word++, skipped = ~(Bits)0)
        if ((row[word] & skipped) != 0)
            return 64 * word + __builtin_ctzll(row[word] & skipped);
    return -1;
}

// NOLINTBEGIN(bugprone-macro-parentheses): it declares `event`
#define FOR_EACH_BIT(event, row, words)                                                            \
    for (int event = bits_next(row, words, 0); (event) >= 0;                                       \
         (event) = bits_next(row, words, (event) + 1))
// NOLINTEND(bugprone-macro-parentheses)

#define ROW(universe, relation, event) ((relation) + (ptrdiff_t)(event) * (universe).words)

static inline bool relation_has(Universe universe, const Bits *relation, int from, int to)
{
    return bits_has(ROW(universe, relation, from), to);
}

static inline void relation_add(Universe universe, Bits *relation, int from, int to)
{
    bits_add(ROW(universe, relation, from), to);
}

bool bits_any(const Bits *bits, size_t words);

/* Each of these fills `out`, which is not an operand, and returns whether it has any member. */
bool bits_union(size_t words, Bits *out, const Bits *left, const Bits *right);
bool bits_intersection(size_t words, Bits *out, const Bits *left, const Bits *right);
bool bits_difference(size_t words, Bits *out, const Bits *left, const Bits *right);
bool set_of_all(Universe universe, Bits *out);
bool relation_sequence(Universe universe, Bits *out, const Bits *left, const Bits *right);
bool relation_from(Universe universe, Bits *out, const Bits *set, const Bits *relation);
bool relation_to(Universe universe, Bits *out, const Bits *relation, const Bits *set);
bool relation_product(Universe universe, Bits *out, const Bits *from, const Bits *to);
bool relation_identity(Universe universe, Bits *out, const Bits *set);
bool relation_inverse(Universe universe, Bits *out, const Bits *relation);
bool relation_closure(Universe universe, Bits *out, const Bits *relation);
bool relation_domain(Universe universe, Bits *out, const Bits *relation);
bool relation_range(Universe universe, Bits *out, const Bits *relation);

bool relation_has_loop(Universe universe, const Bits *relation); /* an event related to itself */
bool relation_has_cycle(Universe universe, const Bits *relation);

/* A shortest path of one edge or more, as its events with both ends, which may be the same.
 * Returns their number, or 0. `path` has room for one more than all the events. */
int relation_path(Universe universe, const Bits *relation, int from, int to, int *path);
