/* The values that memory may hold, by abstract interpretation. They tell which addresses an access
 * through a loaded pointer may have. Invariant: a set holds at least all that can happen. */
#pragma once

#include "litmus/explore/candidates/terms.h"
#include "litmus/load/test.h"

enum { VALUE_SET_LIMIT = 64 };

typedef struct ValueSet {
    int count;
    bool is_any; /* when there are too many to list */
    uint64_t values[VALUE_SET_LIMIT];
} ValueSet;

typedef struct {
    const Test *test;
    GArray *stores; /* what has been stored, by address and size; NULL until there is some */
    bool grew;
} StoredValues;

void stored_values_clear(StoredValues *stored);

/* As far as the stores added when it was first asked of that symbol. Lasts as long as the arena. */
const ValueSet *possible_values(const StoredValues *stored, Arena *arena, Symbol symbol);

void stored_values_add(StoredValues *stored, uint64_t address, int size, const ValueSet *values);
