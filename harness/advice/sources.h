/* A subject's own files, its headers included, and copies of them with changes. */
#pragma once

#include "compile/options.h"
#include "records/record.h"

typedef struct {
    size_t offset, length; /* of the name in an #include line, with its quotes */
    guint file;
} Inclusion;

typedef struct {
    char *path; /* as messages name it */
    char *text;
    Language language;
    GArray *inclusions;
} SourceFile;

/* The first file is the subject's, those of --with follow, and then the headers. */
typedef struct {
    GPtrArray *files;
    guint unit_count;
    char *definitions; /* those of -D, as #define lines */
} Sources;

/* Follows each #include that names a file beside its includer or in a folder of -I. A built-in
 * subject, whose `options` are NULL, has only the one file. */
Sources *sources_load(const char *path, const char *text, const BuildOptions *options,
                      GError **error);
void sources_free(Sources *sources);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sources, sources_free)

static inline const SourceFile *sources_file(const Sources *sources, guint file)
{
    return sources->files->pdata[file];
}

/* The index of the file at `path`, under any of its names; or -1. NULL means the first. */
int sources_find(const Sources *sources, const char *path);

/* A line without its indentation, or "". The caller frees it. */
char *sources_line(const Sources *sources, guint file, int line);

/* Replaces some bytes of a file. No splice adds or removes a line. */
typedef struct {
    guint file;
    size_t offset, length;
    char *text;
} Splice;

GArray *splices_new(void);

/* Splices at one offset take effect in the order they were added, insertions first. */
void splices_add(GArray *splices, guint file, size_t offset, size_t length, const char *format, ...)
    G_GNUC_PRINTF(5, 6);

/* Sources with changes, ready to compile under their own names and line numbers. */
typedef struct {
    char *text;      /* in place of the first file's */
    GPtrArray *with; /* in place of the paths of --with */
    char *folder;    /* holds the other files until the draft is freed; or NULL */
} Draft;

/* `prelude` starts each unit. */
Draft *draft_new(const Sources *sources, const GArray *splices, const char *prelude,
                 GError **error);
void draft_free(Draft *draft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Draft, draft_free)

/* Saves the first file as `path`. If another changes, all the others are saved beside it, their
 * names prefixed with its stem. Each path is added to the JSON array `written`. */
bool sources_save(const Sources *sources, const GArray *splices, const char *path, json_t *written,
                  GError **error);

/* A unified diff of the changes, which the caller frees. */
char *sources_diff(const Sources *sources, const GArray *splices);
