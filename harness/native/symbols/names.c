#include "native/probe/origins.h"
#include "native/symbols.h"
#include "native/symbols/declarations.h"
#include "native/unhooked/unhooked.h"

#include <dwarf.h>
#include <inttypes.h>
#include <string.h>

struct Symbols {
    Lines *lines;
    GArray *declared; /* read when it is first needed */
};

static Declared *first_declared(const Symbols *symbols)
{
    if (symbols->declared->len == 0)
        declarations_read(lines_dwarf(symbols->lines), symbols->declared);
    return (Declared *)symbols->declared->data;
}

static bool is_c(Dwarf_Die *entry)
{
    Dwarf_Die unit;
    int language = dwarf_srclang(dwarf_diecu(entry, &unit, NULL, NULL));
    return language == DW_LANG_C99 || language == DW_LANG_C11;
}

/* The compilers copy such an argument without calling a hook, so it would be read stale. */
static void refuse_if_given_struct(Declared *function)
{
    Dwarf_Die entry, type;

    for (int end = dwarf_child(&function->entry, &entry); !end;
         end = dwarf_siblingof(&entry, &entry))
        if (dwarf_tag(&entry) == DW_TAG_formal_parameter && type_of(&entry, &type) &&
            type_is_record(&type))
            probe_refuse_function(
                function->offset, function->size,
                g_strconcat("passing a struct by value to ", function->name, NULL));
}

Symbols *symbols_open(const char *library)
{
    Symbols *symbols = g_new0(Symbols, 1);

    symbols->lines = lines_open(library);
    symbols->declared = g_array_new(TRUE, FALSE, sizeof(Declared));
    if (HOOKS_EVERY_ACCESS)
        return symbols;
    for (Declared *declared = first_declared(symbols); declared->name != NULL; declared++)
        if (declared->storage == IS_FUNCTION && is_c(&declared->entry))
            refuse_if_given_struct(declared);
    return symbols;
}

/* Of the call that returns to `pc`; 0 if that is not in the subject's code. */
static uint64_t call_offset(const void *pc)
{
    const Region *region = probe_region(pc, 0);
    bool in_image = region != NULL && region->kind == REGION_IMAGE;
    return in_image ? (uint64_t)((const char *)pc - region->bytes.start) - 1 : 0;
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

static Declared *declared_at(const Symbols *symbols, Storage storage, uint64_t offset)
{
    for (Declared *declared = first_declared(symbols); declared->name != NULL; declared++)
        if (declared->storage == storage && offset - declared->offset < declared->size)
            return declared;
    return NULL;
}

static bool name_declared(Declared *declared, uint64_t offset, uint64_t size, Path *path)
{
    Dwarf_Die type;

    if (declared == NULL)
        return false;
    g_string_append(path->text, declared->name);
    path->offset = offset - declared->offset;
    if (declared->storage != IS_FUNCTION && type_of(&declared->entry, &type))
        path_descend(path, type, size);
    return true;
}

static void name_in_image(const Symbols *symbols, uint64_t size, Path *path)
{
    Declared *variable = declared_at(symbols, IN_IMAGE, path->offset);
    if (!name_declared(variable ? variable : declared_at(symbols, IS_FUNCTION, path->offset),
                       path->offset, size, path))
        g_string_append(path->text, "memory");
}

static void name_on_stack(const Symbols *symbols, const Region *stack, Block bytes, Path *path)
{
    FrameOrigin frame = probe_frame_origin(stack->owner, bytes.start);
    uint64_t offset = (uint64_t)(bytes.start - frame.top);

    g_string_append_printf(path->text, "T%d.", stack->owner);
    for (Declared *declared = first_declared(symbols); declared->name != NULL; declared++) {
        if (frame.pc != NULL && declared->storage == IN_FRAME &&
            offset - declared->offset < declared->size &&
            dwarf_haspc(&declared->scope, call_offset(frame.pc)) == 1) {
            name_declared(declared, offset, bytes.size, path);
            return;
        }
    }
    g_string_append_printf(path->text, "stack-%" PRIu64, stack->bytes.size - path->offset);
    path->offset = 0;
}

/* A block has no declared type. It is taken for a struct of its size that a variable of the
 * allocating function points to, or that the function returns a pointer to. */
static bool find_block_type(Dwarf_Die *entry, size_t size, Dwarf_Die *type)
{
    Dwarf_Die child;

    if (type_of(entry, type) && dwarf_tag(type) == DW_TAG_pointer_type && type_of(type, type) &&
        type_is_record(type) && type_size(type) == size)
        return true;
    for (int end = dwarf_child(entry, &child); !end; end = dwarf_siblingof(&child, &child))
        if (find_block_type(&child, size, type))
            return true;
    return false;
}

static void name_in_heap(const Symbols *symbols, Block bytes, Path *path)
{
    HeapOrigin block;
    Dwarf_Die type;

    if (!probe_heap_origin(bytes.start, &block)) {
        g_string_append(path->text, "heap");
        return;
    }
    if (block.thread >= 0)
        g_string_append_printf(path->text, "T%d.", block.thread);
    g_string_append_printf(path->text, "block%zu", block.number);
    path->offset = (uint64_t)(bytes.start - block.bytes.start);
    Declared *function = declared_at(symbols, IS_FUNCTION, call_offset(block.pc));
    if (function != NULL && find_block_type(&function->entry, block.bytes.size, &type))
        path_descend(path, type, bytes.size);
}

static void name_in_library(const Symbols *symbols, const char *address, Path *path)
{
    LibraryWord word = probe_library_word(address);
    g_autofree char *about =
        word.about ? symbols_name(symbols, (Block){(char *)word.about, 0}) : NULL;

    if (word.thread >= 0)
        g_string_append_printf(path->text, "T%d.", word.thread);
    g_string_append_printf(path->text, "%s%s%s", about ? about : "", about ? "." : "", word.use);
    path->offset = 0;
}

static void name_in_region(const Symbols *symbols, const Region *region, Block bytes, Path *path)
{
    if (region->kind == REGION_IMAGE) {
        name_in_image(symbols, bytes.size, path);
    } else if (region->kind == REGION_STACK) {
        name_on_stack(symbols, region, bytes, path);
    } else if (region->kind == REGION_HEAP) {
        name_in_heap(symbols, bytes, path);
    } else if (region->kind == REGION_LIBRARY) {
        name_in_library(symbols, bytes.start, path);
    } else if (region->kind == REGION_NODES) {
        uint64_t node = path->offset / PROBE_NODE_SIZE;
        g_string_append_printf(path->text, "T%" PRIu64 ".block%" PRIu64, node / PROBE_NODES,
                               node % PROBE_NODES + 1);
        path->offset %= PROBE_NODE_SIZE;
    } else if (region->kind == REGION_THREAD_LOCAL) {
        g_string_append_printf(path->text, "T%d.", region->owner);
        if (!name_declared(declared_at(symbols, IN_THREAD_STORAGE, path->offset), path->offset,
                           bytes.size, path))
            g_string_append(path->text, "thread_local");
    } else {
        g_string_append(path->text, "library");
    }
}

static Path path_to(const Symbols *symbols, Block bytes)
{
    const Region *region = probe_region(bytes.start, 0);
    Path path = {.text = g_string_new(NULL)};

    if (region == NULL) {
        g_string_append_printf(path.text, "%#" PRIxPTR, (uintptr_t)bytes.start);
        return path;
    }
    path.offset = (uint64_t)(bytes.start - region->bytes.start);
    name_in_region(symbols, region, bytes, &path);
    if (path.offset > 0 && !path.is_opaque)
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
