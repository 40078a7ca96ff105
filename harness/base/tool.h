/* Runs another program, never through a shell, in a process that cannot outlive this one. */
#pragma once

#include "base/error.h"

/* `words` end with NULL; `folder` (or NULL) is where it runs. On success *output, if asked for, is
 * what it wrote to both streams, for the caller to free. On failure that text is the error. */
bool tool_run(const char *const *words, const char *folder, double deadline_seconds, char **output,
              GError **error);
