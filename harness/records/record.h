/* Records are Jansson objects; docs/records.md gives their fields. */
#pragma once

#include "base/error.h"

#include <jansson.h>
#include <stdint.h>

/* The most threads that a lock runs with. As `max_threads` it stands for any number. */
enum { LOCK_THREAD_LIMIT = 1024 };

enum { RECORD_FORMAT = 1 };

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

/* `name` and `file` may be NULL, and are then left out. */
json_t *record_new(const char *kind, const char *name, const char *file);

/* Each of these makes JSON null from what was not measured: NULL or NAN. */
json_t *json_text(const char *text); /* repairs invalid UTF-8 */
json_t *json_measured(double value);
void record_set_text(json_t *record, const char *key, const char *text);
void record_set_number(json_t *record, const char *key, double value);
void record_set_count(json_t *record, const char *key, uint64_t count);
void record_set_flag(json_t *record, const char *key, bool flag);

/* Readers accept a NULL record, and a missing or mistyped field. */
const char *record_text(const json_t *record, const char *key); /* "" when absent */
double record_number(const json_t *record, const char *key);    /* NAN when absent */
bool record_flag(const json_t *record, const char *key);        /* true only for JSON true */
bool record_is(const json_t *record, const char *key, const char *text);

/* What tables call a record's subject: its file if it has one, or else its name. */
const char *record_subject(const json_t *record);

/* The record as one line of JSON, with its newline. The caller frees it. */
char *record_line(const json_t *record);
