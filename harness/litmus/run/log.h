/* Reads the logs of litmus7, of msum7 and of an exported runner. Lines outside an entry's histogram
 * that mean nothing here are passed over, as a board's console has many. */
#pragma once

#include "litmus/run/runner.h"

enum { LOG_SIZE_LIMIT = 64 << 20, LOG_CPU_LIMIT = 4096 };

typedef struct {
    uint64_t count;
    const char *text; /* "1:x5=0; y=1;" */
    int line;
} LoggedState;

/* The texts are NULL, and the numbers 0, where the log does not give them. */
typedef struct {
    const char *name;
    int line;
    GArray *states; /* LoggedState */
    const char *condition, *digest, *architecture;
    const char *failure; /* why the exported runner has no counts */
    double seconds;      /* or NAN */
    uint64_t filtered;
    int cpus;
    const char *alone; /* nanoseconds for each thread */
} LogEntry;

typedef struct {
    char *label;
    char *text;        /* which the entries point into */
    GArray *entries;   /* LogEntry; one that is damaged keeps the states that can be read */
    GPtrArray *faults; /* a GError for each damaged entry */
} Log;

/* Takes decoded text. Fails when it holds no entry at all. */
Log *log_parse(const char *label, const char *text, GError **error);
Log *log_read(const char *path, GError **error);
void log_free(Log *log);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Log, log_free)

/* Tells a test from others of its name, whatever its comments. The caller frees it. */
char *test_digest(const Test *test);

/* Reads a state of this test into its shown columns. */
bool log_state_read(const Test *test, const char *text, uint64_t *row, GError **error);

/* Adds an entry's counts to an outcome that is empty, or holds other entries of the same test. */
bool log_entry_count(const Log *log, const LogEntry *entry, const Test *test, TestOutcome *outcome,
                     GError **error);
