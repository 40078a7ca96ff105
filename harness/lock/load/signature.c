#include "lock/load/signature.h"

#include "compile/inputs.h"
#include "lock/load/type_text.h"

#include <dwarf.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define FOR_CHILDREN(child, parent)                                                                \
    for (int end_ = dwarf_child(parent, child); !end_; end_ = dwarf_siblingof(child, child))

struct Signatures {
    int descriptor;
    Dwarf *dwarf;
    GStringChunk *strings;
    GArray *entries;      /* Dwarf_Die: what every unit declares, in namespaces too */
    guint first_unit_end; /* the lock's own unit is linked first */
};

static void collect(GArray *entries, Dwarf_Die *scope)
{
    Dwarf_Die entry;
    FOR_CHILDREN(&entry, scope)
    {
        if (dwarf_tag(&entry) == DW_TAG_namespace)
            collect(entries, &entry);
        else
            g_array_append_val(entries, entry);
    }
}

Signatures *signatures_open(const char *library, GError **error)
{
    g_autoptr(Signatures) signatures = g_new0(Signatures, 1);
    signatures->descriptor = open(library, O_RDONLY | O_CLOEXEC);
    signatures->dwarf = dwarf_begin(signatures->descriptor, DWARF_C_READ);
    signatures->strings = g_string_chunk_new(TEXT_CHUNK_BYTES);
    signatures->entries = g_array_new(FALSE, FALSE, sizeof(Dwarf_Die));
    if (!signatures->dwarf) {
        fail(error, "the compiler wrote no debugging information: %s", dwarf_errmsg(-1));
        return NULL;
    }
    Dwarf_Die root;
    for (Dwarf_CU *unit = NULL;
         dwarf_get_units(signatures->dwarf, unit, &unit, NULL, NULL, &root, NULL) == 0;) {
        collect(signatures->entries, &root);
        if (signatures->first_unit_end == 0)
            signatures->first_unit_end = signatures->entries->len;
    }
    return g_steal_pointer(&signatures);
}

void signatures_free(Signatures *signatures)
{
    dwarf_end(signatures->dwarf);
    if (signatures->descriptor >= 0)
        close(signatures->descriptor);
    g_string_chunk_free(signatures->strings);
    g_array_unref(signatures->entries);
    g_free(signatures);
}

static Dwarf_Die *entry_at(const Signatures *signatures, guint index)
{
    return &g_array_index(signatures->entries, Dwarf_Die, index);
}

static bool is_named(Dwarf_Die *entry, int tag, const char *name)
{
    return dwarf_tag(entry) == tag && g_strcmp0(dwarf_diename(entry), name) == 0;
}

static Parameter describe(Signatures *signatures, Dwarf_Die *entry)
{
    Dwarf_Die type;
    Parameter parameter = type_describe(type_of_entry(entry, &type), signatures->strings);
    parameter.name = dwarf_diename(entry) ? dwarf_diename(entry) : "";
    return parameter;
}

static void read_parameters(Signatures *signatures, Dwarf_Die *function, Signature *signature)
{
    Dwarf_Die entry;
    signature->result = describe(signatures, function);
    signature->count = 0;
    FOR_CHILDREN(&entry, function)
    if (dwarf_tag(&entry) == DW_TAG_formal_parameter && signature->count < PARAMETER_LIMIT)
        signature->parameters[signature->count++] = describe(signatures, &entry);
}

/* Only a definition has the names of the parameters. It may be in another unit. */
static void read_definition(Signatures *signatures, Signature *signature)
{
    const char *colon = strrchr(signature->name, ':');
    for (guint i = 0; i < signatures->entries->len && !signature->file; i++) {
        Dwarf_Die *entry = entry_at(signatures, i);
        if (!is_named(entry, DW_TAG_subprogram, colon ? colon + 1 : signature->name) ||
            dwarf_hasattr(entry, DW_AT_declaration))
            continue;
        Signature defined = {0};
        read_parameters(signatures, entry, &defined);
        for (int k = 0; k < defined.count; k++)
            signature->parameters[k].name = defined.parameters[k].name;
        signature->file = dwarf_decl_file(entry) ? dwarf_decl_file(entry) : "";
        signature->external = dwarf_hasattr_integrate(entry, DW_AT_external);
    }
}

static Dwarf_Die *find_variable(const Signatures *signatures, const char *name)
{
    for (guint i = 0; i < signatures->first_unit_end; i++)
        if (is_named(entry_at(signatures, i), DW_TAG_variable, name))
            return entry_at(signatures, i);
    return NULL;
}

bool signatures_function(Signatures *signatures, guint number, const char *name, Signature *found)
{
    g_autofree char *question = g_strdup_printf(FUNCTION_QUESTION "%u", number);
    Dwarf_Die *variable = find_variable(signatures, question);
    Dwarf_Die type;
    if (!variable || !dwarf_offdie(signatures->dwarf, describe(signatures, variable).base, &type) ||
        dwarf_tag(&type) != DW_TAG_subroutine_type)
        return false;
    *found = (Signature){.name = name};
    read_parameters(signatures, &type, found);
    read_definition(signatures, found);
    return true;
}

bool signatures_asked_type(Signatures *signatures, Parameter *found)
{
    Dwarf_Die *variable = find_variable(signatures, TYPE_QUESTION);
    if (variable)
        *found = describe(signatures, variable);
    return variable != NULL;
}

static bool is_public(Dwarf_Die *class, Dwarf_Die *member)
{
    Dwarf_Attribute attribute;
    Dwarf_Word access =
        dwarf_tag(class) == DW_TAG_class_type ? DW_ACCESS_private : DW_ACCESS_public;
    dwarf_formudata(dwarf_attr(member, DW_AT_accessibility, &attribute), &access);
    return access == DW_ACCESS_public;
}

static bool is_constructor(Dwarf_Die *class, Dwarf_Die *member)
{
    const char *name = dwarf_diename(class) ? dwarf_diename(class) : "";
    g_autofree char *bare = g_strndup(name, strcspn(name, "<"));
    return is_named(member, DW_TAG_subprogram, bare) && !dwarf_hasattr(member, DW_AT_deleted) &&
           !dwarf_hasattr(member, DW_AT_artificial);
}

static bool find_method(Signatures *signatures, Dwarf_Die *class, const char *name,
                        Signature *found)
{
    Dwarf_Die member;
    Dwarf_Die base;
    bool any = false;
    FOR_CHILDREN(&member, class)
    {
        Signature candidate = {.name = name, .file = dwarf_decl_file(&member), .external = true};
        if (!is_public(class, &member) ||
            !(name ? is_named(&member, DW_TAG_subprogram, name) : is_constructor(class, &member)))
            continue;
        read_parameters(signatures, &member, &candidate);
        if (!any || candidate.count < found->count)
            *found = candidate;
        any = true;
    }
    FOR_CHILDREN(&member, class)
    if (!any && name && dwarf_tag(&member) == DW_TAG_inheritance && is_public(class, &member) &&
        type_of_entry(&member, &base) && dwarf_peel_type(&base, &base) == 0)
        any = find_method(signatures, &base, name, found);
    return any;
}

bool signatures_method(Signatures *signatures, const Parameter *object, const char *name,
                       Signature *found)
{
    Dwarf_Die class;
    if (!dwarf_offdie(signatures->dwarf, object->base, &class) ||
        !find_method(signatures, &class, name, found) || found->count == 0)
        return false;
    found->member = true;
    found->parameters[0] = *object;
    found->parameters[0].name = "this";
    return true;
}

/* As a member or base; or with `by_reference`, as a guard holds its lock. */
static bool contains(Signatures *signatures, const Parameter *whole, const Parameter *part,
                     bool by_reference)
{
    Dwarf_Die class;
    Dwarf_Die member;
    dwarf_offdie(signatures->dwarf, whole->base, &class);
    FOR_CHILDREN(&member, &class)
    {
        if (dwarf_tag(&member) != DW_TAG_member && dwarf_tag(&member) != DW_TAG_inheritance)
            continue;
        Parameter held = describe(signatures, &member);
        if (held.base == part->base && (by_reference ? held.reference : held.pointers == 0))
            return true;
    }
    return false;
}

GArray *signatures_classes(Signatures *signatures, const char *method, const char *file)
{
    g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(Parameter));
    for (guint i = 0; i < signatures->first_unit_end; i++) {
        Dwarf_Die *entry = entry_at(signatures, i);
        bool is_class =
            dwarf_tag(entry) == DW_TAG_class_type || dwarf_tag(entry) == DW_TAG_structure_type;
        Signature found;
        if (!is_class || !find_method(signatures, entry, method, &found))
            continue;
        const char *home = dwarf_decl_file(entry);
        g_autofree char *path = g_canonicalize_filename(home ? home : "/usr/include/-", NULL);
        if (is_system_file(path) && strcmp(path, file) != 0)
            continue;
        Parameter object = type_describe_pointer_to(entry, signatures->strings);
        g_array_append_val(all, object);
    }
    GArray *outermost = g_array_new(FALSE, FALSE, sizeof(Parameter));
    for (guint i = 0; i < all->len; i++) {
        const Parameter *class = &g_array_index(all, Parameter, i);
        bool is_part = false;
        for (guint k = 0; k < all->len; k++)
            is_part |= contains(signatures, &g_array_index(all, Parameter, k), class, false) ||
                       contains(signatures, class, &g_array_index(all, Parameter, k), true);
        if (!is_part)
            g_array_append_vals(outermost, class, 1);
    }
    return outermost;
}

const char *signatures_only_instance(Signatures *signatures, const Parameter *object)
{
    const char *name = NULL;
    for (guint i = 0; i < signatures->first_unit_end; i++) {
        Dwarf_Die *entry = entry_at(signatures, i);
        Dwarf_Die type;
        if (dwarf_tag(entry) != DW_TAG_variable || !dwarf_hasattr(entry, DW_AT_location) ||
            !type_of_entry(entry, &type) || dwarf_peel_type(&type, &type) != 0 ||
            dwarf_dieoffset(&type) != object->base)
            continue;
        if (name)
            return NULL;
        name = dwarf_diename(entry);
    }
    return object->kind == BASE_RECORD && object->pointers == 1 ? name : NULL;
}
