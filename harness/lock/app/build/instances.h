/* Makes one lock into as many as a program has mutexes, by rewriting its file-scope variables.
 *
 * Every form of lock reaches here in the id form, by its own text or its adapter's. An array that
 * is only ever indexed by the caller's id holds queue nodes and the like: each acquisition gets one
 * element of its own. Every other variable is the lock's state, and each mutex gets a copy. A lock
 * that looks at other threads' elements would need a whole array for each mutex, and is refused. */
#pragma once

#include "lock/load/source.h"

typedef struct {
    char *text, *adapter; /* to take the place of the source's; the lines are the same */
    char *definitions;    /* follows them: the structs and macros that entries.h needs */
    bool by_pointer; /* the user's variables, but for those elements, are one for all mutexes */
    bool has_own;
    bool uses_id;     /* other than to find its own element */
    bool takes_count; /* its init is given the number of threads, as FENCELINE_IDS */
    bool sets_up_nodes;
} Instances;

/* Fails with the reason when the lock does not suit. */
bool instances_make(const LockSource *source, Instances *instances, GError **error);
void instances_clear(Instances *instances);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Instances, instances_clear)
