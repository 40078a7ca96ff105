/* Source lines and variable names for the addresses of the subject that the probe has open. */
#pragma once

#include "native/probe/probe.h"
#include "native/symbols/lines.h"

typedef struct Symbols Symbols;

/* Lasts as long as the process. Without debugging information, names are made from addresses.
 * It also has the probe refuse the functions that take a struct by value. */
Symbols *symbols_open(const char *library);

/* The innermost line on the way to `pc`, inlined calls included, that is in the user's own files
 * or headers and not in the system's. */
SourceLine symbols_source(const Symbols *symbols, const void *pc, const CallPath *calls);

/* "nodes[1].next", "T0.count" on a stack, "T1.block2.next" in the heap, or a function's name. The
 * caller frees it. */
char *symbols_name(const Symbols *symbols, Block bytes);

/* A value of those bytes, as their type would print it: "-1", "NULL", "&nodes[1]". */
char *symbols_value(const Symbols *symbols, Block bytes, uint64_t value);
