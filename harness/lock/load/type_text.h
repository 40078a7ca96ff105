/* Turns a DWARF type back into source text, and sorts it into the kinds that an adapter tells
 * apart.
 */
#pragma once

#include "lock/load/signature.h"

#include <elfutils/libdw.h>

/* Fills and returns `type`; NULL for void. */
Dwarf_Die *type_of_entry(Dwarf_Die *entry, Dwarf_Die *type);

/* `type` is NULL for void. The result has no name, and keeps its text in `strings`. */
Parameter type_describe(Dwarf_Die *type, GStringChunk *strings);
Parameter type_describe_pointer_to(Dwarf_Die *type, GStringChunk *strings);
