/* The processes below one, as /proc shows them, whichever groups and sessions they have joined. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <sys/types.h>

/* A number that changes when one of their threads runs, other than those in the set `ignored`. */
uint64_t descendants_activity(pid_t ancestor, GHashTable *ignored);

void descendants_kill(pid_t ancestor);
