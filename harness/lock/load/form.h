/* Finds a user's lock in its source, whatever its form. */
#pragma once

#include "lock/load/source.h"

/* Sets the source's `adapter` and `entries`. `functions` is the text of --functions, or NULL. */
bool lock_form_adapt(LockSource *source, const char *functions, GError **error);
