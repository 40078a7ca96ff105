/* The types of a lock's functions, read from the compiler's debugging information (DWARF). */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* A unit asks about the function f with a variable, named by this prefix and a number, that points
 * to it; and about a type with a variable, TYPE_QUESTION, that points to one. */
#define FUNCTION_QUESTION "fenceline_function_"
#define TYPE_QUESTION "fenceline_type"

typedef enum { BASE_VOID, BASE_BOOL, BASE_INTEGER, BASE_RECORD, BASE_OPAQUE, BASE_OTHER } BaseKind;

/* Its strings belong to the Signatures. */
typedef struct {
    const char *name;      /* "" if it has none */
    const char *type;      /* as C, with a reference spelled as a pointer */
    const char *base_name; /* of what is left below all pointers, qualifiers and typedefs */
    uint64_t base;         /* identifies that type */
    BaseKind kind;
    int pointers;
    bool reference;
} Parameter;

enum { PARAMETER_LIMIT = 8, TEXT_CHUNK_BYTES = 1024 };

typedef struct {
    const char *name;
    const char *file; /* where it is defined; NULL if it is only declared */
    bool external;
    bool member; /* the first parameter is then `this` */
    Parameter result;
    Parameter parameters[PARAMETER_LIMIT];
    int count;
} Signature;

typedef struct Signatures Signatures;

Signatures *signatures_open(const char *library, GError **error);
void signatures_free(Signatures *signatures);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Signatures, signatures_free)

/* The answer to question `number`, which was about `name`. False if there is none. */
bool signatures_function(Signatures *signatures, guint number, const char *name, Signature *found);

/* A pointer to the type that TYPE_QUESTION asked about. */
bool signatures_asked_type(Signatures *signatures, Parameter *found);

/* Pointers (Parameter) to the classes of the user's, or of `file`, that have a public method of
 * that name and are neither part nor guard of another such class. The caller frees the array. */
GArray *signatures_classes(Signatures *signatures, const char *method, const char *file);

/* The public method of the class that `object` points to, or of a base class. Of overloads, the one
 * with fewest parameters. A NULL `name` asks for a constructor. */
bool signatures_method(Signatures *signatures, const Parameter *object, const char *name,
                       Signature *found);

/* The name of the one file-scope variable of the struct that `object` points to, or NULL. */
const char *signatures_only_instance(Signatures *signatures, const Parameter *object);
