#include "native/symbols/lines.h"

#include <dwarf.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct Lines {
    int file;
    Dwarf *dwarf;
    GHashTable *known; /* an offset to its GArray of SourceLine */
};

Lines *lines_open(const char *path)
{
    Lines *lines = g_new(Lines, 1);
    lines->file = open(path, O_RDONLY | O_CLOEXEC);
    lines->dwarf = dwarf_begin(lines->file, DWARF_C_READ);
    lines->known = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref);
    return lines;
}

void lines_free(Lines *lines)
{
    g_hash_table_unref(lines->known);
    dwarf_end(lines->dwarf);
    if (lines->file >= 0)
        close(lines->file);
    g_free(lines);
}

Dwarf *lines_dwarf(const Lines *lines)
{
    return lines->dwarf;
}

static bool find_unit(Dwarf *dwarf, uint64_t offset, Dwarf_Die *unit)
{
    for (Dwarf_CU *at = NULL; dwarf_get_units(dwarf, at, &at, NULL, NULL, unit, NULL) == 0;)
        if (dwarf_haspc(unit, offset) == 1)
            return true;
    return false;
}

/* libdw puts the compiler's folder before a name that the user typed without one. */
static void add_line(GArray *found, Dwarf_Die *unit, const char *file, int line)
{
    Dwarf_Attribute attribute;
    const char *folder = dwarf_formstring(dwarf_attr(unit, DW_AT_comp_dir, &attribute));

    if (file == NULL || line == 0)
        return;
    if (folder != NULL && g_str_has_prefix(file, folder) && file[strlen(folder)] == '/')
        file += strlen(folder) + 1;
    SourceLine source = {file, line};
    g_array_append_val(found, source);
}

static void add_call(GArray *found, Dwarf_Die *unit, Dwarf_Die *call)
{
    Dwarf_Attribute attribute;
    Dwarf_Files *files = NULL;
    Dwarf_Word file = 0;
    Dwarf_Word line = 0;

    if (dwarf_getsrcfiles(unit, &files, NULL) == 0 &&
        dwarf_formudata(dwarf_attr(call, DW_AT_call_file, &attribute), &file) == 0 &&
        dwarf_formudata(dwarf_attr(call, DW_AT_call_line, &attribute), &line) == 0)
        add_line(found, unit, dwarf_filesrc(files, file, NULL, NULL), (int)line);
}

static void add_inlined_calls(GArray *found, Dwarf_Die *unit, Dwarf_Die *scope, uint64_t offset)
{
    Dwarf_Die entry;
    for (int end = dwarf_child(scope, &entry); !end; end = dwarf_siblingof(&entry, &entry)) {
        bool holds = dwarf_haspc(&entry, offset) == 1;
        if (holds || dwarf_tag(&entry) == DW_TAG_namespace)
            add_inlined_calls(found, unit, &entry, offset);
        if (holds && dwarf_tag(&entry) == DW_TAG_inlined_subroutine)
            add_call(found, unit, &entry);
    }
}

const GArray *lines_at(Lines *lines, uint64_t offset)
{
    GArray *found = g_hash_table_lookup(lines->known, GSIZE_TO_POINTER(offset));
    Dwarf_Die unit;

    if (found != NULL)
        return found;
    found = g_array_new(FALSE, FALSE, sizeof(SourceLine));
    g_hash_table_insert(lines->known, GSIZE_TO_POINTER(offset), found);
    if (lines->dwarf != NULL && find_unit(lines->dwarf, offset, &unit)) {
        Dwarf_Line *line = dwarf_getsrc_die(&unit, offset);
        int number = 0;
        dwarf_lineno(line, &number);
        add_line(found, &unit, dwarf_linesrc(line, NULL, NULL), number);
        add_inlined_calls(found, &unit, &unit, offset);
    }
    return found;
}

static Author author_of(const char *file)
{
    static const char *const TOOLCHAIN[] = {"*<*>",
                                            "*/include/c++/*",
                                            "*/lib/gcc*",
                                            "*/lib/clang/*",
                                            "/usr/*/gcc/*",
                                            "/usr/*/bits/*",
                                            "*/fenceline/*/embedded/*",
                                            "*/fenceline/*/locks/lock.h",
                                            "*/fenceline/*/machine/arch.h"};

    for (size_t i = 0; i < G_N_ELEMENTS(TOOLCHAIN); i++)
        if (g_pattern_match_simple(TOOLCHAIN[i], file))
            return AUTHOR_TOOLCHAIN;
    return g_pattern_match_simple("/usr*/include/*", file) ? AUTHOR_INSTALLED_LIBRARY : AUTHOR_USER;
}

SourceLine lines_find_by(Lines *lines, uint64_t offset, Author author)
{
    const GArray *found = lines_at(lines, offset);
    for (guint i = 0; i < found->len; i++)
        if (author_of(g_array_index(found, SourceLine, i).file) == author)
            return g_array_index(found, SourceLine, i);
    return (SourceLine){0};
}

SourceLine lines_find(Lines *lines, uint64_t offset)
{
    return lines_find_by(lines, offset, AUTHOR_USER);
}
