#include "native/symbols/types.h"

#include <dwarf.h>
#include <inttypes.h>
#include <string.h>

bool type_of(Dwarf_Die *entry, Dwarf_Die *type)
{
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(entry, DW_AT_type, &attribute), type) != NULL &&
           dwarf_peel_type(type, type) == 0;
}

bool type_is_record(Dwarf_Die *type)
{
    int tag = dwarf_tag(type);
    return tag == DW_TAG_structure_type || tag == DW_TAG_union_type || tag == DW_TAG_class_type;
}

uint64_t type_size(Dwarf_Die *type)
{
    Dwarf_Word size = 0;
    return dwarf_aggregate_size(type, &size) == 0 ? size : 0;
}

uint64_t attribute_number(Dwarf_Die *entry, unsigned name)
{
    Dwarf_Attribute attribute;
    Dwarf_Word number = 0;
    return dwarf_formudata(dwarf_attr(entry, name, &attribute), &number) == 0 ? number : 0;
}

static bool enter_array(Path *path)
{
    Dwarf_Die range;
    uint64_t stride = type_size(&path->type);

    for (int end = dwarf_child(&path->type, &range); !end; end = dwarf_siblingof(&range, &range)) {
        uint64_t count = dwarf_hasattr(&range, DW_AT_count)
                             ? attribute_number(&range, DW_AT_count)
                             : attribute_number(&range, DW_AT_upper_bound) + 1;
        stride = MAX(stride / MAX(count, 1), 1);
        if (!path->is_opaque)
            g_string_append_printf(path->text, "[%" PRIu64 "]", path->offset / stride);
        path->offset %= stride;
    }
    return type_of(&path->type, &path->type);
}

/* Of a union's members, one of exactly the size wanted is preferred, and then a struct. */
static bool enter_member(Path *path, uint64_t size)
{
    Dwarf_Die member;
    Dwarf_Die best;
    int best_score = 0;

    for (int end = dwarf_child(&path->type, &member); !end;
         end = dwarf_siblingof(&member, &member)) {
        Dwarf_Die type;
        uint64_t start = attribute_number(&member, DW_AT_data_member_location);
        bool is_part =
            dwarf_tag(&member) == DW_TAG_inheritance ||
            (dwarf_tag(&member) == DW_TAG_member && !dwarf_hasattr(&member, DW_AT_declaration));
        if (!is_part || !type_of(&member, &type) || path->offset < start ||
            path->offset + MAX(size, 1) > start + type_size(&type))
            continue;
        bool scalar = dwarf_tag(&type) == DW_TAG_base_type;
        int score = scalar ? (type_size(&type) == size ? 3 : 1) : 2;
        if (score > best_score) {
            best = member;
            best_score = score;
        }
    }
    if (best_score == 0)
        return false;
    const char *name = dwarf_diename(&best);
    bool is_shown = name != NULL && strcmp(name, "_M_elems") != 0; /* of a std::array */
    path->is_opaque |= is_shown && name[0] == '_' && !g_ascii_islower(name[1]);
    if (is_shown && !path->is_opaque)
        g_string_append_printf(path->text, ".%s", name);
    path->offset -= attribute_number(&best, DW_AT_data_member_location);
    return type_of(&best, &path->type);
}

void path_descend(Path *path, Dwarf_Die type, uint64_t size)
{
    path->typed = true;
    path->type = type;
    while (dwarf_tag(&path->type) == DW_TAG_array_type
               ? enter_array(path)
               : type_is_record(&path->type) && (size > 0 || path->offset > 0) &&
                     enter_member(path, size))
        continue;
}
