/* Leaves fields out of a record before it is parsed, which is most of the cost of reading one. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Puts into `kept` the JSON object `line` with only the NULL-ended `fields`. False when the line is
 * not plainly one object: parse all of it then, to learn why. */
bool record_skim(const char *line, const char *const *fields, GString *kept);
