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

/* Writes a file, and its folders, so that it appears whole or not at all. */
bool cache_write(const char *path, const char *bytes, size_t size, GError **error);

/* Marks a file as used now. False if it is not there. */
bool cache_touch(const char *path);

enum { CACHE_MEGABYTES = 256 };

/* Removes the least recently used outputs until the rest fit in `bytes`, except those used in the
 * last ten minutes, which a run may be about to load. Also removes other versions' old assets. */
void cache_prune(const char *cache, gint64 bytes);

/* Prunes to CACHE_MEGABYTES, at most once a minute. */
void cache_prune_if_due(const char *cache);
