/* Shrinks an automaton. Nodes that do nothing are stepped over, and nodes that behave alike from
 * here on fall in one class, which removes dead variables and counters that only pace a loop. */
#pragma once

#include "lock/explore/threads/variant.h"

enum { KEEP_EVERY_VARIABLE = 0 };

typedef struct {
    uint8_t threads; /* a bit for each that touches it */
    bool read;
    bool written;
    /* No branch, address or other variable depends on it, so it is held at its first value and
     * states that would differ only in it are one. */
    bool frozen;
} Usage;

typedef struct {
    const Automaton *automaton;
    Event *events;      /* by node, under the variant */
    Usage *usages;      /* by variable */
    int *stands_for;    /* by node: the first one from there on that does something */
    uint32_t *class_of; /* by node, for those that stand for themselves */
    uint32_t class_count;
} Quotient;

/* A variable with `value_bound` values or more is frozen if it can be, and so is one that is
 * never read. With a bound of KEEP_EVERY_VARIABLE, none is. */
Quotient quotient_of(const Automaton *automaton, const Variant *variant, int value_bound);
void quotient_clear(Quotient *quotient);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Quotient, quotient_clear)

static inline uint32_t quotient_class(const Quotient *quotient, int node)
{
    return quotient->class_of[quotient->stands_for[node]];
}
