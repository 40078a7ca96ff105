/* Names for the addresses in a profile, from the program's symbols and debugging information. */
#pragma once

#include "lock/app/embedded/tally.h"
#include "records/record.h"

typedef struct Places Places;

Places *places_new(const Tally *tally);
void places_free(Places *places);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Places, places_free)

/* Sets the entry's `symbol`, `address`, `file`, `line`, `function` and `callers`. */
void places_describe(Places *places, const ProfiledMutex *mutex, json_t *entry);
