/* The parts that a lock's functions play, and the names that --functions gives them. */
#pragma once

#include "base/error.h"

/* In the order in which their parameters are bound: lock's say what the others' mean. */
typedef enum {
    ROLE_LOCK,
    ROLE_TRYLOCK,
    ROLE_UNLOCK,
    ROLE_READ_LOCK,
    ROLE_READ_UNLOCK,
    ROLE_INIT,
    ROLE_NODE_INIT, /* called by the adapter's init, and so never an entry */
    ROLE_COUNT
} LockRole;

typedef struct {
    const char *key;       /* in --functions */
    const char *plain;     /* its name in the id form */
    const char *adapted;   /* its name in an adapter */
    const char *result;    /* "void" */
    const char *parameter; /* "id" */
    const char *usual[4];  /* names that it is looked for under, ended by NULL */
} RoleSpelling;

extern const RoleSpelling ROLES[ROLE_COUNT];

typedef struct {
    char *name;      /* NULL if not named */
    GStrv arguments; /* of "name(_, id + 1)"; NULL if all are to be inferred */
    bool negated;    /* "!name": a trylock that returns 0 when it has the lock */
} NamedFunction;

typedef struct {
    NamedFunction of[ROLE_COUNT];
    char *type; /* of the lock's object, or NULL */
} FunctionNames;

/* Reads "lock=NAME,unlock=NAME,..."; NULL or "" names nothing. NULL on failure. */
FunctionNames *function_names_parse(const char *text, GError **error);
void function_names_free(FunctionNames *names);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FunctionNames, function_names_free)

/* Splits at the commas that are outside brackets, and strips each part. The caller frees them. */
GStrv split_arguments(const char *text);
