/* The files that a report writes. */
#pragma once

#include "base/error.h"

/* Replaces <folder>/<stem>.<extension> whole or not at all, creating the folder if need be. */
bool file_save(const char *folder, const char *stem, const char *extension, const char *text,
               GError **error);

/* The same for a file that users are invited to edit, in a language with # comments. A file that
 * was edited is first renamed, and a line in `notice` says so. */
bool file_save_editable(const char *folder, const char *stem, const char *extension,
                        const char *text, GString *notice, GError **error);

/* `name` reduced to lower-case letters, digits and dashes. The caller frees it. */
char *file_stem(const char *name);

/* A drawing with no `source` beside it is somebody else's, and is kept under another name. */
bool file_set_aside_unless_drawn(const char *folder, const char *output, const char *source,
                                 GString *notice, GError **error);

/* Fails if a run or report in `folder` would replace a file that Fenceline did not write. */
bool folder_is_ours_to_write(const char *folder, GError **error);
