#pragma once

#include "cli/options/args.h"
#include "records/record.h"

/* The `lock` command whose loop is like the use of a profile's first mutex, quoted for a shell. The
 * caller frees it. NULL if the `app` record has no such mutex. */
char *imitation_of_hottest(const json_t *record, const Args *args);
