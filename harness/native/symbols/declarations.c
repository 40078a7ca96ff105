#include "native/symbols/declarations.h"

#include "machine/arch.h"

#include <dwarf.h>
#include <string.h>

typedef struct {
    Dwarf_Die entry;
    bool has_frame;
    int64_t frame_base; /* from the canonical frame address */
} Scope;

/* Whether it is an offset from the frame's base, which clang also spells as %rbp. */
static bool is_in_frame(int operation)
{
    return operation == DW_OP_fbreg ||
           (operation == DW_OP_breg6 && strcmp(ARCH_NAME, "x86_64") == 0);
}

/* The last operation of a location, and the number of its first. Of several locations, one in the
 * frame is preferred. */
static int location_of(Dwarf_Die *entry, unsigned name, uint64_t *number)
{
    Dwarf_Attribute attribute;
    Dwarf_Addr base = 0, start = 0, end = 0;
    Dwarf_Op *location = NULL;
    size_t length = 0;
    int found = 0;

    if (dwarf_attr(entry, name, &attribute) == NULL)
        return 0;
    for (ptrdiff_t at = 0; !is_in_frame(found);) {
        at = dwarf_getlocations(&attribute, at, &base, &start, &end, &location, &length);
        if (at <= 0)
            break;
        *number = length > 0 ? location->number : 0;
        found = length > 0 ? location[length - 1].atom : 0;
    }
    return found;
}

static void declare_variable(GArray *all, Dwarf_Die *entry, const Scope *scope)
{
    Declared declared = {.name = dwarf_diename(entry), .entry = *entry, .scope = scope->entry};
    int location = location_of(entry, DW_AT_location, &declared.offset);
    Dwarf_Die type;

    if (location == DW_OP_GNU_push_tls_address || location == DW_OP_form_tls_address) {
        declared.storage = IN_THREAD_STORAGE;
    } else if (is_in_frame(location) && scope->has_frame) {
        declared.storage = IN_FRAME;
        declared.offset += (uint64_t)scope->frame_base;
    } else if (location != DW_OP_addr) {
        return;
    }
    if (declared.name == NULL || !type_of(entry, &type))
        return;
    declared.size = type_size(&type);
    g_array_append_val(all, declared);
}

static Scope declare_function(GArray *all, Dwarf_Die *entry)
{
    Declared declared = {.name = dwarf_diename(entry), .storage = IS_FUNCTION, .entry = *entry};
    Dwarf_Addr end = 0;
    uint64_t unused = 0;
    int base = location_of(entry, DW_AT_frame_base, &unused);

    if (declared.name != NULL && dwarf_lowpc(entry, &declared.offset) == 0 &&
        dwarf_highpc(entry, &end) == 0) {
        declared.size = end - declared.offset;
        g_array_append_val(all, declared);
    }
#if defined(__x86_64__)
    if (base == DW_OP_reg6) /* %rbp, below the return address and its own saved value */
        return (Scope){*entry, true, -2 * (int64_t)sizeof(void *)};
#endif
    return (Scope){*entry, base == DW_OP_call_frame_cfa, 0};
}

static void read_scope(GArray *all, Scope scope)
{
    Dwarf_Die entry;

    for (int end = dwarf_child(&scope.entry, &entry); !end; end = dwarf_siblingof(&entry, &entry)) {
        int tag = dwarf_tag(&entry);
        if (tag == DW_TAG_variable || tag == DW_TAG_formal_parameter)
            declare_variable(all, &entry, &scope);
        else if (tag == DW_TAG_subprogram && !dwarf_hasattr(&entry, DW_AT_declaration))
            read_scope(all, declare_function(all, &entry));
        else if (tag == DW_TAG_lexical_block || tag == DW_TAG_namespace || type_is_record(&entry))
            read_scope(all, (Scope){entry, scope.has_frame, scope.frame_base});
    }
}

void declarations_read(Dwarf *dwarf, GArray *declared)
{
    Dwarf_Die unit;
    for (Dwarf_CU *at = NULL; dwarf_get_units(dwarf, at, &at, NULL, NULL, &unit, NULL) == 0;)
        read_scope(declared, (Scope){.entry = unit});
}
