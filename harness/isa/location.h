/* The named pieces of memory that instructions refer to. */
#pragma once

#include "isa/value.h"

enum { LOCATION_LIMIT = 64 };

typedef struct {
    char *name;
    IntType type; /* of an element */
    int widest;   /* x86 access, which stands in for a missing declaration */
    int length;   /* 1 unless it is an array */
    bool is_array;
    uint64_t *initial; /* a value for each element */
    int word;          /* where it starts in the test's `memory` */
    int words;
} Location;

/* Addresses as the models and final states see them. They fit an int, as 32-bit tests need. */
enum { FIRST_ADDRESS = 0x5ad00000, ADDRESS_SPAN = 0x1000 };

static inline uint64_t location_address(int location)
{
    return FIRST_ADDRESS + (uint64_t)location * ADDRESS_SPAN;
}

static inline int address_location(uint64_t address)
{
    uint64_t index = (address - FIRST_ADDRESS) / ADDRESS_SPAN;
    return index < LOCATION_LIMIT ? (int)index : NONE;
}

static inline int address_offset(uint64_t address)
{
    return (int)(address % ADDRESS_SPAN);
}
