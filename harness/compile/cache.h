/* The folder that holds what is built at run time. Its contents get loaded and run, so it is used
 * only while nobody else can write there. */
#pragma once

#include "base/error.h"

/* $XDG_CACHE_HOME/fenceline, or else a folder of this user's under $TMPDIR. The caller frees it. */
char *cache_folder(GError **error);

/* A folder in `cache` that holds every asset under its repository path. The caller frees it. */
char *cache_assets(const char *cache, GError **error);

/* A new, empty folder in `cache`, to fill and then rename or remove. The caller frees the name. */
char *cache_scratch(const char *cache, GError **error);
