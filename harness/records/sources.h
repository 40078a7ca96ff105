/* Ties a record to the exact files that it was made from, and keeps a copy of each in the run. */
#pragma once

#include "records/record.h"

/* Each file as it was when first seen, so that an edit during a run cannot pass for its input. */
typedef struct SourceFiles SourceFiles;

SourceFiles *source_files_new(void);
void source_files_free(SourceFiles *files);

/* Reads `path` now, if it is a regular file that has not been seen. */
void source_files_note(SourceFiles *files, const char *path);

/* Sets `source_hash` from the record's `file` and the paths listed in its `sources`, which become
 * path -> hash. With a `folder`, copies each to <folder>/sources/<hash>/. */
bool source_files_stamp(SourceFiles *files, json_t *record, const char *folder, GError **error);

/* The first file of the record that now differs, or NULL. One that is gone does not count. */
const char *source_files_changed(SourceFiles *files, const json_t *record);

/* The start of a hash, which is enough to tell versions apart. */
enum { SHORT_HASH_LENGTH = 12 };

/* Where records of one `file` differ in `source_hash`, renames each "<file>@<hash>" so that nothing
 * pools them. Returns those files, in an array that the caller frees. */
GPtrArray *records_separate_versions(json_t *records);
