/* Text as people save and type it. */
#pragma once

#include "base/error.h"

enum { TEXT_FILE_LIMIT = 1 << 20 };

/* Decodes UTF-8, UTF-16 or Latin-1 into UTF-8 with no byte-order mark, "\n" line ends and a last
 * newline. Errors name `path`. The caller frees the result; NULL on failure. */
char *text_decode(const char *path, const char *bytes, size_t size, GError **error);

/* Reads and decodes a file of at most TEXT_FILE_LIMIT bytes. */
char *text_read(const char *path, GError **error);
char *text_read_up_to(const char *path, size_t limit, GError **error); /* whole MiB */

/* `text` as a C string literal, quotes included. The caller frees it. */
char *text_c_literal(const char *text);

/* The one of the NULL-ended `names` that was most likely meant, or NULL if none is close. */
const char *text_nearest(const char *typed, const char *const *names);

/* " (did you mean 'x'?)" for that name, or "". The caller frees it. */
char *text_suggestion(const char *typed, const char *const *names);

/* Orders the elements of a GPtrArray of strings. */
int compare_strings(const void *left, const void *right);
