#include "lock/load/type_text.h"

#include <dwarf.h>
#include <stdlib.h>

/* Text that goes round the type below. */
static const struct {
    int tag;
    const char *before;
    const char *after;
} WRAPPERS[] = {
    {DW_TAG_pointer_type, "", " *"},
    {DW_TAG_reference_type, "", " *"},
    {DW_TAG_volatile_type, "", " volatile"},
    {DW_TAG_atomic_type, "_Atomic(", ")"},
    {DW_TAG_const_type, "", ""},
    {DW_TAG_restrict_type, "", ""},
};

static const struct {
    int tag;
    BaseKind kind;
    const char *keyword;
} TAGGED[] = {
    {DW_TAG_structure_type, BASE_RECORD, "struct "},
    {DW_TAG_class_type, BASE_RECORD, "class "},
    {DW_TAG_union_type, BASE_RECORD, "union "},
    {DW_TAG_enumeration_type, BASE_OTHER, "enum "},
    {DW_TAG_base_type, BASE_INTEGER, ""},
};

Dwarf_Die *type_of_entry(Dwarf_Die *entry, Dwarf_Die *type)
{
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(entry, DW_AT_type, &attribute), type);
}

static void append_name(GString *text, Dwarf_Die *type)
{
    Dwarf_Die *scopes = NULL;
    for (int i = dwarf_getscopes_die(type, &scopes) - 2; i > 0; i--)
        if (dwarf_diename(&scopes[i]))
            g_string_append_printf(text, "%s::", dwarf_diename(&scopes[i]));
    free(scopes);
    g_string_append(text, dwarf_diename(type));
}

static void spell(GString *text, Dwarf_Die *type)
{
    Dwarf_Die inner;
    for (size_t i = 0; type && i < G_N_ELEMENTS(WRAPPERS); i++) {
        if (dwarf_tag(type) == WRAPPERS[i].tag) {
            g_string_append(text, WRAPPERS[i].before);
            spell(text, type_of_entry(type, &inner));
            g_string_append(text, WRAPPERS[i].after);
            return;
        }
    }
    if (!type || !dwarf_diename(type)) {
        g_string_append(text, "void");
        return;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(TAGGED); i++)
        if (dwarf_tag(type) == TAGGED[i].tag)
            g_string_append(text, TAGGED[i].keyword);
    append_name(text, type);
}

static BaseKind kind_of(Dwarf_Die *base)
{
    Dwarf_Attribute attribute;
    Dwarf_Word encoding = 0;
    dwarf_formudata(dwarf_attr(base, DW_AT_encoding, &attribute), &encoding);
    if (dwarf_hasattr(base, DW_AT_declaration))
        return BASE_OPAQUE;
    if (encoding == DW_ATE_boolean)
        return BASE_BOOL;
    for (size_t i = 0; i < G_N_ELEMENTS(TAGGED) && encoding != DW_ATE_float; i++)
        if (dwarf_tag(base) == TAGGED[i].tag)
            return TAGGED[i].kind;
    return BASE_OTHER;
}

static Parameter describe(Dwarf_Die *type, int pointers, GStringChunk *strings)
{
    g_autoptr(GString) text = g_string_new(NULL);
    spell(text, type);
    g_string_append(text, pointers ? " *" : "");
    Parameter parameter = {.name = "",
                           .type = g_string_chunk_insert(strings, text->str),
                           .base_name = "",
                           .pointers = pointers};
    Dwarf_Die below;
    for (; type; type = type_of_entry(type, &below)) {
        if (dwarf_tag(type) == DW_TAG_typedef)
            parameter.base_name = dwarf_diename(type);
        if (dwarf_peel_type(type, &below) != 0)
            break;
        type = &below;
        parameter.reference |= dwarf_tag(type) == DW_TAG_reference_type;
        if (dwarf_tag(type) != DW_TAG_pointer_type && dwarf_tag(type) != DW_TAG_reference_type) {
            parameter.base = dwarf_dieoffset(type);
            parameter.kind = kind_of(type);
            if (!*parameter.base_name && dwarf_diename(type))
                parameter.base_name = dwarf_diename(type);
            break;
        }
        parameter.pointers++;
    }
    return parameter;
}

Parameter type_describe(Dwarf_Die *type, GStringChunk *strings)
{
    return describe(type, 0, strings);
}

Parameter type_describe_pointer_to(Dwarf_Die *type, GStringChunk *strings)
{
    return describe(type, 1, strings);
}
