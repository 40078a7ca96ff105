/* The child's first thread: it loads the lock, starts the workers, times the phases and watches for
 * a stall. */
#pragma once

#include <glib.h>

/* A ChildJob body; `context` is a LockTrial. */
void conduct_lock_trial(void *context, GString *reply);
