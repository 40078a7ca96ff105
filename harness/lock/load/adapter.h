/* Writes the code that gives any form of lock the id form: it owns the lock's object and each
 * thread's node, and passes them. docs/locks.md has the rules by which arguments are chosen. */
#pragma once

#include "compile/options.h"
#include "lock/load/outline.h"
#include "lock/load/roles.h"
#include "lock/load/signature.h"

/* Ends the part that every adapter starts with. */
#define ADAPTER_PROPER "/* The adapter */\n"

/* What was found in the user's source. */
typedef struct {
    Language language;
    const Outline *outline;
    const FunctionNames *names;
    Signature functions[ROLE_COUNT]; /* one that the lock lacks has no name */
    bool zero_acquires;              /* its trylock returns 0 on success */
    const char *instance;            /* the user's own object, or NULL */
    const char *initialiser;         /* a macro that gives a new object's value, or NULL */
    bool constructed_with_count;     /* a class whose constructor takes the number of threads */
    bool stands_alone;               /* no other unit is linked with it */
    const char *definitions;         /* a macro that defines the header's variables, or NULL */
} LockForm;

/* The parameter of lock that is the object all threads share, or NULL. */
const Parameter *lock_form_object(const LockForm *form);

/* The parameter of lock that is the thread's own node, or NULL. */
const Parameter *lock_form_node(const LockForm *form);

/* The text to compile after the source, which defines the `adapted` name of init and of each role
 * that the lock has. The caller frees it; NULL on failure. */
char *adapter_write(const LockForm *form, GError **error);
