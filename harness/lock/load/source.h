/* A lock's one source file, built in or the user's. */
#pragma once

#include "compile/compiler.h"
#include "records/record.h"

typedef struct {
    char *name;  /* "peterson": a built-in name, or a file's stem */
    char *file;  /* as typed; NULL for a built-in lock */
    char *label; /* what messages call it: the file, or "locks/peterson.c" */
    char *text;  /* decoded */
    int max_threads;
} LockSource;

/* Whether `typed` is a built-in lock's name or ends in ".c". */
bool names_a_lock(const char *typed);

/* The stem of a path that ends in ".c". The caller frees it. */
char *lock_name_of(const char *path);

LockSource *lock_source_load(const char *typed, GError **error);
void lock_source_free(LockSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LockSource, lock_source_free)

/* The rest of the line " * <key>: ..." in the opening comment, or NULL. The caller frees it.
 * docs/locks.md lists the keys. */
char *lock_source_field(const LockSource *source, const char *key);

/* Whether the field `key` lists `word`. */
bool lock_source_lists(const LockSource *source, const char *key, const char *word);

/* Adds one translation unit to `job`: `before`, the lock under its own file name and line
 * numbers with any `main` renamed, then `after`. */
void lock_source_add_to(const LockSource *source, CompileJob *job, const char *before,
                        const char *after);
