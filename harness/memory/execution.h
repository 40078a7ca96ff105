/* One execution as a graph, in the form that records keep and reports/execution/ draws. Every
 * engine describes its executions this way. */
#pragma once

#include "memory/event.h"
#include "records/record.h"

/* The thread of a location's initial value. */
enum { INITIAL_THREAD = -1 };

typedef struct {
    int thread;
    EventKind kind;
    const char *text;   /* short, as in "W x=1 (release)" or "DMB SY" */
    const char *file;   /* NULL for the subject's own file */
    int line;           /* 0 when it has none */
    const char *source; /* the line's text, or NULL */
    bool marked;        /* a failing assertion, one side of a race, a stuck thread's last event */
} ExecutionEvent;

/* An empty graph, to be stored as the field "graph" of a witness or counterexample. */
json_t *execution_new(void);

/* Gives the next thread, counting from 0, a name other than "P0", "P1"... */
void execution_name_thread(json_t *execution, const char *name);

/* Returns the event's number. Add each thread's events in program order: po needs no edges. */
int execution_add_event(json_t *execution, ExecutionEvent event);

/* `relation` is "rf", "co", "fr", "addr", "data", "ctrl", "rmw", "race", "waits" or a model's own
 * name for one. Give co and fr only to the next write. A marked edge is part of the cycle or the
 * failure, and may be "po". Adding an edge again only marks it. */
void execution_add_edge(json_t *execution, int from, int to, const char *relation, bool marked);
