/* Cuts memory into cells: the locations of an execution graph. No two cells overlap, an atomic or
 * volatile access lies inside one cell, and a plain access is taken a cell at a time. */
#pragma once

#include "native/probe/probe.h"

typedef struct {
    WideValue initial;
    Block bytes;
    Block run; /* what was left of the access that first touched it */
    int index; /* from 0, without gaps */
    bool on_heap, on_stack, is_thread_local;
    uint8_t owner; /* of a stack or thread-local variable */
} MemoryCell;

typedef struct Cells Cells;

enum { CELL_SIZE_LIMIT = 16, CELL_LIMIT = 1 << 20 };

/* A sum or difference of the cell's values, cut to its size. */
static inline WideValue cell_wrap(const MemoryCell *cell, WideValue value)
{
    size_t spare_bits = 8 * (sizeof value - cell->bytes.size);
    return value << spare_bits >> spare_bits;
}

Cells *cells_new(void);
void cells_free(Cells *cells);

/* Drops every cell, and keeps what was learnt about where to cut. */
void cells_forget(Cells *cells);

/* Whether these bytes can be made one cell. */
bool cells_can_join(Block bytes);

/* The cell with the first of these bytes, which holds all of them if `whole`. NULL when the access
 * shows that the cells so far were cut wrongly: forget them, and all that was built on them. */
const MemoryCell *cells_find(Cells *cells, Block bytes, bool whole);

/* A cell that lies nowhere in memory: the data that a lock protects. */
const MemoryCell *cells_protected_data(const Cells *cells);
