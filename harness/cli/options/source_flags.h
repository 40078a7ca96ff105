/* The flags of every command that compiles a user's file. Experiments carry them like any other. */
#pragma once

#include "cli/options/args.h"
#include "compile/options.h"
#include "records/record.h"

/* Rows for a command's table of flags. */
// clang-format off
#define SOURCE_FLAGS                                                                               \
    {"I", "DIR...", "Search this folder for headers", NULL, NULL},                                 \
    {"D", "NAME[=VALUE]...", "Define a macro", NULL, NULL},                                        \
    {"cflags", "TEXT...", "Further arguments for the compiler, quoted as in a shell", NULL, NULL}, \
    {"with", "FILE...", "Another source file to compile and link", NULL, NULL}

/* For commands that take a lock. */
#define FUNCTIONS_FLAG                                                                             \
    {"functions", "LIST", "The lock's functions, as lock=NAME,unlock=NAME; also init, trylock, "   \
                          "read_lock, read_unlock, and type for its object or class", NULL, NULL}
// clang-format on

/* Reads SOURCE_FLAGS. NULL on failure. */
BuildOptions *source_flags_read(const Args *args, GError **error);

/* Adds those of the flags above that were given to a record or a job's key, as "build". */
void source_flags_record(const Args *args, json_t *record);
