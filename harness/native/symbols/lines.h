/* Source lines for the code of an ELF file, from its DWARF. */
#pragma once

#include <elfutils/libdw.h>
#include <glib.h>
#include <stdbool.h>

typedef struct {
    const char *file; /* lasts as long as its Lines; NULL if unknown */
    int line;
} SourceLine;

/* Whose a file is. Another library's headers are shown only where the user has no line. */
typedef enum { AUTHOR_USER, AUTHOR_INSTALLED_LIBRARY, AUTHOR_TOOLCHAIN } Author;

typedef struct Lines Lines;

/* Never NULL: a file without debugging information has no lines. */
Lines *lines_open(const char *path);
void lines_free(Lines *lines);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Lines, lines_free)

/* NULL if the file has none. */
Dwarf *lines_dwarf(const Lines *lines);

/* The lines (SourceLine) of the instruction at `offset`: its own, then that of each inlined call
 * that led there. They belong to `lines`. For a return address, pass one less. */
const GArray *lines_at(Lines *lines, uint64_t offset);

/* The innermost of those that is by `author`. */
SourceLine lines_find_by(Lines *lines, uint64_t offset, Author author);

/* The innermost of those that is the user's. */
SourceLine lines_find(Lines *lines, uint64_t offset);
