#include "native/symbols.h"

#include "native/unhooked/unhooked.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

typedef struct {
    const char *name;
    uint64_t offset; /* in the image, or in thread-local storage */
    uint64_t size;
    bool thread_local;
    Dwarf_Die type;
} Declared;

struct Symbols {
    Lines *lines;
    char *own_name; /* the lock's file, without its folder */
    GArray *declared;
};

/* What an address names: its text so far, and the type of that with the offset still left. */
typedef struct {
    GString *text;
    bool typed;
    Dwarf_Die type;
    uint64_t offset;
} Path;

static bool type_of(Dwarf_Die *entry, Dwarf_Die *type)
{
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(entry, DW_AT_type, &attribute), type) != NULL &&
           dwarf_peel_type(type, type) == 0;
}

static bool is_record(Dwarf_Die *type)
{
    return dwarf_tag(type) == DW_TAG_structure_type || dwarf_tag(type) == DW_TAG_union_type;
}

static uint64_t size_of(Dwarf_Die *type)
{
    Dwarf_Word size = 0;
    return dwarf_aggregate_size(type, &size) == 0 ? size : 0;
}

static uint64_t attribute_number(Dwarf_Die *entry, unsigned name)
{
    Dwarf_Attribute attribute;
    Dwarf_Word number = 0;
    return dwarf_formudata(dwarf_attr(entry, name, &attribute), &number) == 0 ? number : 0;
}

static void declare(Symbols *symbols, Dwarf_Die *entry)
{
    Dwarf_Attribute attribute;
    Dwarf_Op *location = NULL;
    size_t length = 0;
    Declared declared = {.name = dwarf_diename(entry)};

    if (declared.name == NULL || !type_of(entry, &declared.type) ||
        dwarf_getlocation(dwarf_attr(entry, DW_AT_location, &attribute), &location, &length) != 0 ||
        length == 0)
        return;
    uint8_t last = location[length - 1].atom;
    declared.thread_local = last == DW_OP_GNU_push_tls_address || last == DW_OP_form_tls_address;
    declared.offset = location->number;
    declared.size = size_of(&declared.type);
    if (declared.thread_local || last == DW_OP_addr)
        g_array_append_val(symbols->declared, declared);
}

/* The compilers copy such an argument without calling a hook, so it would be read stale. */
static void refuse_if_struct(Dwarf_Die *function, Dwarf_Die *parameter)
{
    Dwarf_Die type;
    Dwarf_Addr start = 0;
    Dwarf_Addr end = 0;

    if (type_of(parameter, &type) && is_record(&type) && dwarf_lowpc(function, &start) == 0 &&
        dwarf_highpc(function, &end) == 0)
        probe_refuse_function(
            start, end - start,
            g_strconcat("passing a struct by value to ", dwarf_diename(function), NULL));
}

static bool is_c(Dwarf_Die *entry)
{
    Dwarf_Die unit;
    int language = dwarf_srclang(dwarf_diecu(entry, &unit, NULL, NULL));
    return language == DW_LANG_C99 || language == DW_LANG_C11;
}

static void read_scope(Symbols *symbols, Dwarf_Die *scope)
{
    Dwarf_Die entry;
    for (int end = dwarf_child(scope, &entry); !end; end = dwarf_siblingof(&entry, &entry)) {
        int tag = dwarf_tag(&entry);
        if (tag == DW_TAG_variable)
            declare(symbols, &entry);
        if (!HOOKS_EVERY_ACCESS && tag == DW_TAG_formal_parameter && is_c(&entry))
            refuse_if_struct(scope, &entry);
        if (tag == DW_TAG_subprogram || tag == DW_TAG_lexical_block)
            read_scope(symbols, &entry);
    }
}

Symbols *symbols_open(const char *library, const char *label)
{
    Symbols *symbols = g_new0(Symbols, 1);
    Dwarf_Die unit;

    symbols->lines = lines_open(library);
    symbols->declared = g_array_new(FALSE, FALSE, sizeof(Declared));
    symbols->own_name = g_path_get_basename(label);
    Dwarf *dwarf = lines_dwarf(symbols->lines);
    for (Dwarf_CU *at = NULL; dwarf_get_units(dwarf, at, &at, NULL, NULL, &unit, NULL) == 0;)
        read_scope(symbols, &unit);
    return symbols;
}

/* Of the call that returns to `pc`; 0 if that is not in the subject's code. */
static uint64_t call_offset(const void *pc)
{
    const Region *region = probe_region(pc, 0);
    bool in_image = region != NULL && region->kind == REGION_IMAGE;
    return in_image ? (uint64_t)((const char *)pc - region->bytes.start) - 1 : 0;
}

int symbols_line(const Symbols *symbols, const void *pc)
{
    const GArray *found = lines_at(symbols->lines, call_offset(pc));
    for (guint i = 0; i < found->len; i++) {
        SourceLine source = g_array_index(found, SourceLine, i);
        g_autofree char *name = g_path_get_basename(source.file);
        if (strcmp(name, symbols->own_name) == 0)
            return source.line;
    }
    return 0;
}

static SourceLine innermost_by(Lines *lines, const void *pc, const CallPath *calls, Author author)
{
    SourceLine source = lines_find_by(lines, call_offset(pc), author);
    for (; source.file == NULL && calls != NULL; calls = calls->outer)
        source = lines_find_by(lines, call_offset(calls->return_address), author);
    return source;
}

SourceLine symbols_source(const Symbols *symbols, const void *pc, const CallPath *calls)
{
    SourceLine source = innermost_by(symbols->lines, pc, calls, AUTHOR_USER);
    return source.file ? source : innermost_by(symbols->lines, pc, calls, AUTHOR_INSTALLED_LIBRARY);
}

static bool enter_array(Path *path)
{
    Dwarf_Die range;
    uint64_t stride = size_of(&path->type);

    for (int end = dwarf_child(&path->type, &range); !end; end = dwarf_siblingof(&range, &range)) {
        uint64_t count = dwarf_hasattr(&range, DW_AT_count)
                             ? attribute_number(&range, DW_AT_count)
                             : attribute_number(&range, DW_AT_upper_bound) + 1;
        stride = MAX(stride / MAX(count, 1), 1);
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
        if (dwarf_tag(&member) != DW_TAG_member || !type_of(&member, &type) ||
            path->offset < start || path->offset + MAX(size, 1) > start + size_of(&type))
            continue;
        bool scalar = dwarf_tag(&type) == DW_TAG_base_type;
        int score = scalar ? (size_of(&type) == size ? 3 : 1) : 2;
        if (score > best_score) {
            best = member;
            best_score = score;
        }
    }
    if (best_score == 0)
        return false;
    const char *name = dwarf_diename(&best);
    if (name != NULL && !g_str_has_prefix(name, "_")) /* as inside an atomic_flag */
        g_string_append_printf(path->text, ".%s", name);
    path->offset -= attribute_number(&best, DW_AT_data_member_location);
    return type_of(&best, &path->type);
}

/* A size of 0 names what a pointer points at, which is the outermost struct that starts there. */
static bool descend(Path *path, uint64_t size)
{
    if (dwarf_tag(&path->type) == DW_TAG_array_type)
        return enter_array(path);
    return is_record(&path->type) && (size > 0 || path->offset > 0) && enter_member(path, size);
}

static bool name_declared(const Symbols *symbols, bool thread_local, uint64_t size, Path *path)
{
    for (guint i = 0; i < symbols->declared->len; i++) {
        const Declared *declared = &g_array_index(symbols->declared, Declared, i);
        if (declared->thread_local != thread_local ||
            path->offset - declared->offset >= declared->size)
            continue;
        g_string_append(path->text, declared->name);
        path->offset -= declared->offset;
        path->type = declared->type;
        while (descend(path, size))
            continue;
        return true;
    }
    return false;
}

static void name_undeclared(const Region *region, const char *address, Path *path)
{
    const char *start = NULL;
    size_t block = region->kind == REGION_HEAP ? probe_heap_block(address, &start) : 0;

    if (block != 0) {
        g_string_append_printf(path->text, "block%zu", block);
        path->offset = (uint64_t)(address - start);
    } else if (region->kind == REGION_NODES) {
        uint64_t node = path->offset / PROBE_NODE_SIZE;
        g_string_append_printf(path->text, "T%" PRIu64 ".block%" PRIu64, node / PROBE_NODES,
                               node % PROBE_NODES + 1);
        path->offset %= PROBE_NODE_SIZE;
    } else if (region->kind == REGION_STACK) {
        g_string_append_printf(path->text, "T%d.stack-%" PRIu64, region->owner,
                               region->bytes.size - path->offset);
        path->offset = 0;
    } else {
        g_string_append(path->text, "memory");
    }
}

static Path path_to(const Symbols *symbols, Block bytes)
{
    const Region *region = probe_region(bytes.start, 0);
    Path path = {g_string_new(NULL), .offset = (uint64_t)(bytes.start - region->bytes.start)};
    bool thread_local = region->kind == REGION_THREAD_LOCAL;

    if (thread_local)
        g_string_printf(path.text, "T%d.", region->owner);
    path.typed = (thread_local || region->kind == REGION_IMAGE) &&
                 name_declared(symbols, thread_local, bytes.size, &path);
    if (!path.typed)
        name_undeclared(region, bytes.start, &path);
    if (path.offset > 0)
        g_string_append_printf(path.text, "+%" PRIu64, path.offset);
    return path;
}

char *symbols_name(const Symbols *symbols, Block bytes)
{
    return g_string_free(path_to(symbols, bytes).text, FALSE);
}

char *symbols_value(const Symbols *symbols, Block bytes, uint64_t value)
{
    if (bytes.size == sizeof(void *) && probe_region((const char *)value, 0) != NULL) {
        g_autofree char *target = symbols_name(symbols, (Block){(char *)value, 0});
        return g_strconcat("&", target, NULL);
    }
    Path path = path_to(symbols, bytes);
    g_string_free(path.text, TRUE);
    if (path.typed && dwarf_tag(&path.type) == DW_TAG_pointer_type && value == 0)
        return g_strdup("NULL");
    uint64_t encoding = path.typed ? attribute_number(&path.type, DW_AT_encoding) : DW_ATE_signed;
    if (encoding != DW_ATE_signed && encoding != DW_ATE_signed_char)
        return g_strdup_printf("%" PRIu64, value);
    unsigned unused_bits = 64 - 8 * (unsigned)bytes.size;
    return g_strdup_printf("%" PRId64, (int64_t)(value << unused_bits) >> unused_bits);
}
