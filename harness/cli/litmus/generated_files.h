/* Where generated tests go: to a folder, or else to standard output, and each to a record. */
#pragma once

#include "cli/session/session.h"
#include "litmus/generate/cycle.h"

typedef struct {
    Session *session;
    const char *folder; /* or NULL */
    GHashTable *uses;   /* of each name */
    GString *list;
    size_t count;
} GeneratedFiles;

GeneratedFiles generated_begin(Session *session, const char *folder);
void generated_clear(GeneratedFiles *files);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(GeneratedFiles, generated_clear)

/* False where the target has no instruction for one of the cycle's accesses. */
bool generated_is_possible(const Cycle *cycle);

/* Takes a normalised cycle. `name` and `facts`, which are added to its record, may be NULL. It
 * replaces only a file that was generated. */
bool generated_add(GeneratedFiles *files, const Cycle *cycle, const char *name, json_t *facts,
                   GError **error);

/* Says what was written, and with `listed` names it all in the folder's @all. */
bool generated_finish(GeneratedFiles *files, bool listed, GError **error);
