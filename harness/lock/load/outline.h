/* The functions, macros and type names of a translation unit, from a skim of its preprocessed text.
 * It says what is worth asking the compiler about; the types come from the compiler. */
#pragma once

#include "base/error.h"

typedef enum { NAME_FUNCTION, NAME_MACRO, NAME_TYPE, NAME_EXTERN } NameKind;

typedef struct {
    char *name; /* with its namespaces */
    NameKind kind;
    bool own;         /* not from one of the system's headers */
    bool has_body;    /* of a function */
    bool only_inline; /* C99's `inline` alone, which leaves the real definition to another unit */
    GStrv parameters; /* of a macro; NULL if it takes none, not even () */
    char *body;       /* of a macro */
} OutlineName;

typedef struct {
    GPtrArray *names; /* OutlineName, in the order of the text */
    GHashTable *by_name;
    char *text;
} Outline;

/* Takes over `text`, which is the output of cc -E -dD. */
Outline *outline_new(char *text);
void outline_free(Outline *outline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Outline, outline_free)

/* NULL unless `name` is of that kind. */
const OutlineName *outline_find(const Outline *outline, const char *name, NameKind kind);

/* Whether `name` is a function or a macro. */
bool outline_can_call(const Outline *outline, const char *name);

/* Whether the word occurs anywhere in the unit. */
bool outline_mentions(const Outline *outline, const char *word);

/* Whether `text`, which may be NULL, matches a regular expression in either letter case. */
bool name_matches(const char *pattern, const char *text);
