/* Spells out a part of a variable, such as "nodes[1].next", from its type. */
#pragma once

#include <elfutils/libdw.h>
#include <glib.h>
#include <stdbool.h>

/* What an address names: its text so far, and the type of that with the offset still left. */
typedef struct {
    GString *text;
    bool typed;
    bool is_opaque; /* inside one of the library's types, whose members mean nothing to a user */
    Dwarf_Die type;
    uint64_t offset;
} Path;

/* Without typedefs and qualifiers. */
bool type_of(Dwarf_Die *entry, Dwarf_Die *type);
bool type_is_record(Dwarf_Die *type);
uint64_t type_size(Dwarf_Die *type);

/* 0 if the entry lacks it. */
uint64_t attribute_number(Dwarf_Die *entry, unsigned name);

/* Goes into `type` as far as the part that holds `size` bytes. A size of 0 names what a pointer
 * points at, which is the outermost struct that starts there. */
void path_descend(Path *path, Dwarf_Die type, uint64_t size);
