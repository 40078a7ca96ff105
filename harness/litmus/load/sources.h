/* Turns what was typed (built-in names, files, folders and @ lists) into a list of tests. */
#pragma once

#include "litmus/load/test.h"

enum { LIST_NESTING_LIMIT = 32 };

/* One test, or one operand that named none. */
typedef struct {
    char *path;    /* as typed, or a built-in test's asset */
    char *builtin; /* its name, or NULL */
    char *text;    /* of a pipe, which can be read only once */
    GError *error;
} TestSource;

/* TestSource elements, in order and without repeats. `operands` are strings; NULL stands for every
 * built-in test. A folder with no test is an error, unless it holds locks and `beside_locks`. */
GArray *test_sources_find(const GPtrArray *operands, bool beside_locks);

/* The decoded text, for the caller to free. */
char *test_source_read(const TestSource *source, GError **error);
