/* The files and folders that a build read, beyond the text it was given. A cached output is reused
 * only while every one of them is unchanged (ccache's "direct mode"). Folders are among them since
 * a new file in one can hide a header further along the search path. */
#pragma once

#include "base/error.h"

/* Adds the prerequisites in a make rule, as the compiler's -MD writes it, that are not below
 * `ignored`. `paths` holds strings that it frees, without repeats. */
void inputs_add_rule(GPtrArray *paths, const char *rule, const char *ignored);

/* Adds what the compiler's arguments and environment name: files, and the folders where a header
 * of the same name as one in `paths` would be found. */
void inputs_add_searched(GPtrArray *paths, const GPtrArray *arguments, const char *ignored);

/* Adds each path's identity, size and times to `digest`. False if one changed so near to or after
 * `since` (as g_get_real_time) that another change could go unnoticed. */
bool inputs_digest(const GPtrArray *paths, gint64 since, GChecksum *digest);

/* Adds the environment variables that the compiler obeys. */
void inputs_digest_environment(GChecksum *digest);

void digest_text(GChecksum *digest, const char *text);

/* Whether `path` belongs to the compiler or an installed library. */
bool is_system_file(const char *path);
