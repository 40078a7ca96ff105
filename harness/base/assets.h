/* Files built into the program, so that an installed copy needs no checkout: locks/, litmus/,
 * plots/<name>.gp, harness/machine/arch.h, and every folder named `embedded` under harness/. */
#pragma once

#include "base/error.h"

typedef struct {
    const char *path; /* from the top of the repository */
    const char *text;
} Asset;

/* Sorted by path, and ended by a NULL path. */
extern const Asset ASSETS[];

/* Changes whenever any asset does. */
extern const char ASSETS_DIGEST[];

/* NULL when there is no such asset. */
const char *asset_text(const char *path);

/* The stems of the assets "<folder>/<stem><suffix>". The caller frees them with g_strfreev. */
char **asset_names(const char *folder, const char *suffix);
