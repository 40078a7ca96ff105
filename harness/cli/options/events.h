/* --events, for the commands that count. */
#pragma once

#include "cli/session/session.h"
#include "machine/counters.h"

/* Rows for a command's table of flags. */
// clang-format off
#define EVENT_FLAGS                                                                                \
    {"events", "LIST", "PAPI events to count beside cycles, instructions and cache misses", NULL,  \
     NULL},                                                                                        \
    {"events-per-pass", "N", "The most events to count at once", NULL, NULL}
// clang-format on

/* The names in `asked` belong to *names, which the caller frees. */
bool events_from_args(const Args *args, EventList *asked, GStrv *names, GError **error);

/* This machine's default events, and then those asked for. */
EventList events_with_defaults(const Session *session, const EventList *asked);

/* Says why each event that was asked for is null in the record's `counters`. */
void events_warn_of_nulls(Session *session, const EventList *asked, const json_t *record);
