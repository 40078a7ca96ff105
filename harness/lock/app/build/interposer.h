/* Compiles a lock into the library that `app` preloads. */
#pragma once

#include "lock/load/source.h"

/* Under this one the program keeps its own mutexes, which are only counted. */
#define LIBRARY_LOCK "pthread-mutex"

typedef enum { WAIT_ADAPTIVE, WAIT_HINT, WAIT_NONE, WAIT_YIELD } Waiting;

/* Indexed by those, and ended by NULL. */
extern const char *const WAITING_NAMES[];

typedef struct {
    const LockSource *source;
    Waiting waiting;
    int ids; /* for a lock that takes the thread's id; 0 for the default */
} InterposerBuild;

/* The library's path, for the caller to free; or NULL, with why the lock does not suit. */
char *interposer_build(const InterposerBuild *build, GError **error);
