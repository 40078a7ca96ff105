/* What the terminal and the figure both call the parts of an execution's graph. */
#pragma once

#include "reports/analysis/select.h"

/* "a" to "z", then "aa". */
Formatted event_letter(size_t number);

/* "a: W x=1". The caller frees it. */
char *event_caption(const json_t *graph, size_t number);

/* "line 12", "pair.h:5" or "". The caller frees it. */
char *event_place(const json_t *event);

/* The caller frees it. */
char *thread_caption(const json_t *graph, int thread);

/* For each thread that has any, the numbers of its events in program order; those of the initial
 * values go to *initial. The caller releases both. */
json_t *events_by_thread(const json_t *graph, json_t **initial);

const json_t *event_at(const json_t *graph, size_t number);

/* The number of the event at one end, "from" or "to". A damaged record gives one past the last. */
size_t edge_end(const json_t *graph, const json_t *edge, const char *end);

/* The thread of a row of events_by_thread. */
int column_thread(const json_t *graph, const json_t *column);
