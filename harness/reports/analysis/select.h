/* Picking records out of a JSON array, and showing fields that may be missing. */
#pragma once

#include "base/units.h"
#include "records/record.h"

#define NOT_MEASURED "–"

/* Loops over a JSON array, which may be NULL or of another type and is then empty. */
#define FOR_EACH(item, array)                                                                      \
    for (size_t item##_index = 0, item##_once = 1; item##_once; item##_once = 0)                   \
        for (json_t * (item); ((item) = json_array_get(array, item##_index)); item##_index++)

/* The records whose text fields have these values, given as key, value, key, value...
 * The caller releases the array. */
#define records_where(records, ...)                                                                \
    records_matching(records, (const char *const[]){__VA_ARGS__, NULL})
json_t *records_matching(const json_t *records, const char *const *fields);

/* The first such record, or NULL. */
#define records_first(records, ...)                                                                \
    records_first_matching(records, (const char *const[]){__VA_ARGS__, NULL})
json_t *records_first_matching(const json_t *records, const char *const *fields);

/* An array of groups in order of first appearance, each an array of the records that agree on these
 * fields. The caller releases it. */
#define records_grouped(records, ...)                                                              \
    records_group_by(records, (const char *const[]){__VA_ARGS__, NULL})
json_t *records_group_by(const json_t *records, const char *const *keys);

/* A group for each lock or test, in alphabetical order. The caller releases them. */
json_t *records_by_subject(const json_t *records);

/* The distinct values of a text field, which the records own. The caller frees the array. */
GPtrArray *records_values(const json_t *records, const char *key);

/* How many different values these fields take together. */
#define records_variety(records, ...)                                                              \
    records_count_groups(records, (const char *const[]){__VA_ARGS__, NULL})
size_t records_count_groups(const json_t *records, const char *const *keys);

/* Those whose numeric field has this value. The caller releases the array. */
json_t *records_at(const json_t *records, const char *key, double value);

/* A copy in the order of a numeric field, largest first. The caller releases it. */
json_t *records_ranked(const json_t *records, const char *key);

/* These are NAN when no record has the field. */
double records_least(const json_t *records, const char *key);
double records_most(const json_t *records, const char *key);
double records_sum(const json_t *records, const char *key);

/* "" and NAN for a value of another type. */
const char *text_of(const json_t *value);
double number_of(const json_t *value);

/* The keys of a JSON object, as an array that the caller releases. */
json_t *keys_of(const json_t *object);

/* The strings of a JSON array, joined. The caller frees the result. */
char *texts_joined(const json_t *texts, const char *separator);

/* As in base/units.h, and NOT_MEASURED for NAN. */
Formatted show_count(double count);
Formatted show_rounded(double value);
Formatted show_duration(double seconds);
Formatted show_interval(double low, double high);

/* A wait in nanoseconds. One too short for the clock to see is "< 40.0 ns", its resolution. */
Formatted show_wait(double nanoseconds, double resolution_ns);

/* "4.5%", or for a rarer event "1 in 23.4 k". */
Formatted show_share(double part, double whole);
