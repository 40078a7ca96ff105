/* Sorts what was typed after `check`, `explain` or `fences` into locks, programs and tests. */
#pragma once

#include "cli/options/args.h"

// clang-format off
#define PROGRAM_FLAG                                                                               \
    {"program", NULL, "Run a file's main, even if it also defines lock and unlock", NULL, NULL}
// clang-format on

typedef enum { SUBJECT_LOCK, SUBJECT_PROGRAM, SUBJECT_TEST, SUBJECT_KIND_COUNT } SubjectKind;

/* What one name or file is meant as, even if it is misspelt. A folder counts as tests. The command
 * must have PROGRAM_FLAG. */
SubjectKind operand_kind(const Args *args, const char *typed);

/* The C and C++ files in a folder, each of which gets a row. NULL when there is none. */
GPtrArray *sources_under(const char *folder, GError **error);

typedef struct {
    GPtrArray *of[SUBJECT_KIND_COUNT]; /* of char *, without repeats */
} Operands;

/* A folder gives each of its source files, and stands among the tests if it holds any. */
Operands operands_sorted(const Args *args);
void operands_clear(Operands *operands);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Operands, operands_clear)
