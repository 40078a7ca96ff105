/* Logs in the forms that herdtools' mcompare7 and msum7 read. */
#pragma once

#include "records/record.h"

#include <stdio.h>

#define LOG_NAME_REPEAT "+again-"

/* Those tools tell tests apart by name alone, so a test that --fence changed gets a changed name.
 * The second also numbers a name that `names` shows to be taken. The caller frees them. */
char *log_name_of(const char *test, const char *fence);
char *log_name_take(const char *test, const char *fence, json_t *names);

/* From one `check` or `litmus` record. `names` is an object, empty at first, that counts the log's
 * names. */
void print_herd7_entry(const json_t *record, json_t *names, FILE *stream);
void print_litmus7_entry(const json_t *record, json_t *names, FILE *stream);
