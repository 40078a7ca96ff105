/* A lock's source, built in or the user's, and the adapter that gives it the id form. */
#pragma once

#include "compile/options.h"
#include "lock/load/roles.h"
#include "records/record.h"

/* A copy of the struct may be given another `text` or `with`, to build an edited lock. */
typedef struct {
    char *name;  /* "peterson": a built-in name, or a file's stem */
    char *file;  /* as typed; NULL for a built-in lock */
    char *label; /* what messages call it: the file, or "locks/peterson.c" */
    char *text;  /* decoded */
    int max_threads;
    Language language;
    BuildOptions *options;
    GPtrArray *with;  /* a LockSource for each --with file, which is a unit of its own */
    GPtrArray *files; /* paths of the user's other files that go into it: headers, and `with` */
    char *adapter;    /* code that follows `text`; NULL if that has the id form already */
    /* The symbol of each role in the id form, or NULL if the lock has none. Without an adapter,
     * that of init may be undefined. */
    const char *entries[ROLE_COUNT];
} LockSource;

/* Whether `typed` is a built-in lock's name, or ends as a C or C++ source or header does. */
bool names_a_lock(const char *typed);

/* A path without its folder and ending. The caller frees it. */
char *lock_name_of(const char *path);

/* `options` and `functions`, the text of --functions, may be NULL. A built-in lock takes only the
 * options' flags. NULL on failure. */
LockSource *lock_source_open(const char *typed, const BuildOptions *options, const char *functions,
                             GError **error);

/* The same with neither. */
LockSource *lock_source_load(const char *typed, GError **error);
void lock_source_free(LockSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LockSource, lock_source_free)

/* The rest of the line " * <key>: ..." in the opening comment, or NULL. The caller frees it.
 * docs/locks.md lists the keys. */
char *lock_source_field(const LockSource *source, const char *key);

/* Whether the field `key` lists `word`. */
bool lock_source_lists(const LockSource *source, const char *key, const char *word);

/* Whether one of `sources` has the label of `source`. */
bool lock_sources_contain(const GPtrArray *sources, const LockSource *source);

/* Adds to a record of a user's lock its "sources" and "adapter", where it has them. */
void lock_source_describe(const LockSource *source, json_t *record);

bool lock_has_readers(const LockSource *source);

/* Declarations of the entries, which make one of another type an error. The caller frees them. */
char *lock_source_prototypes(const LockSource *source);

/* Adds the user's flags and one translation unit to `job`: `before`, the text under its own file
 * name and line numbers with any `main` renamed, the adapter, then `after`. */
void lock_source_add_to(const LockSource *source, CompileJob *job, const char *before,
                        const char *after);
