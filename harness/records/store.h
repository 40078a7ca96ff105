/* results.jsonl: appended a whole record at a time, and never overwritten. */
#pragma once

#include "records/record.h"

typedef struct Store Store;

/* Whether `folder` holds a run. */
bool store_exists(const char *folder);

/* Starts a run in `folder`, or with NULL in a new folder under results/. */
Store *store_create(const char *folder, GError **error);

/* Opens an interrupted run for appending. A torn last line is moved to results.torn. */
Store *store_reopen(const char *folder, GError **error);

const char *store_folder(const Store *store);
bool store_append(Store *store, const json_t *record, GError **error);
void store_close(Store *store);

/* Every record of a run's folder or .jsonl file, as a JSON array. A torn last line sets *warning,
 * which the caller frees; other damage, or a newer format, is an error. */
json_t *store_read(const char *path, char **warning, GError **error);

/* The same, where only the NULL-ended `fields` are needed. They include "format" and "kind". */
json_t *store_read_fields(const char *path, const char *const *fields, char **warning,
                          GError **error);
