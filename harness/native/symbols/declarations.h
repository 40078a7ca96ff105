/* The variables and functions that a library's debugging information declares. */
#pragma once

#include "native/symbols/types.h"

typedef enum { IN_IMAGE, IN_THREAD_STORAGE, IN_FRAME, IS_FUNCTION } Storage;

typedef struct {
    const char *name;
    Storage storage;
    uint64_t offset; /* for IN_FRAME, from the canonical frame address, and so negative */
    uint64_t size;
    Dwarf_Die entry;
    Dwarf_Die scope; /* the innermost function or block */
} Declared;

/* Appends to an array of Declared. `dwarf` may be NULL. */
void declarations_read(Dwarf *dwarf, GArray *declared);
