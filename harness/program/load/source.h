/* A whole program: a C or C++ file with main, and the files that are built with it. */
#pragma once

#include "compile/options.h"

typedef struct {
    char *name; /* the file's base name, without its ending */
    char *file; /* as typed */
    char *text;
    BuildOptions *options;
} ProgramSource;

/* Whether the file defines main, and not both lock and unlock. With `even_with_lock`, main is
 * enough. False for a file that cannot be read. */
bool file_is_program(const char *path, bool even_with_lock);

/* Copies `options`, which may be NULL. */
ProgramSource *program_source_load(const char *path, const BuildOptions *options, GError **error);
void program_source_free(ProgramSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ProgramSource, program_source_free)

/* The path of a library for probe_open_program, which the caller frees. `before` starts each unit.
 */
char *program_build_for_checking(const ProgramSource *source, const char *before, GError **error);
