/* The lines of a C file after which a fence can stand, and the file with fences put there. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Whether an array of ints, which may be NULL, has `line`. */
bool lines_contain(const GArray *lines, int line);

/* `text` with `statement` after each of `lines` (ints), or after every line that can take one when
 * `lines` is NULL. No line moves, so __LINE__ in `statement` names it. The caller frees it. */
char *insert_after_lines(const char *text, const GArray *lines, const char *statement);
