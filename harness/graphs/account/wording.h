/* Words for events. The caller frees each text. */
#pragma once

#include "graphs/account/sequence.h"
#include "native/symbols.h"

typedef struct {
    const Graph *graph;
    const Symbols *symbols;
    GHashTable *files; /* the lines of each source file, by its path */
} Wording;

Wording wording_new(const Graph *graph, const Symbols *symbols);
void wording_clear(Wording *wording);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Wording, wording_clear)

/* The `file` is NULL for the subject's own. */
SourceLine line_of(const Wording *wording, const Event *event, const CallPath *calls);

/* "line 12" or "ring.h:5". */
char *line_name(const Wording *wording, const Event *event, const CallPath *calls);

/* Belongs to `wording`. NULL if there is none. */
const char *line_text(const Wording *wording, SourceLine line);

/* "T1 (producer)". */
char *thread_name(const Wording *wording, int thread);

char *variable_name(const Wording *wording, const History *access);

/* The access's part of a value of its cell. */
char *value_text(const Wording *wording, const History *access, WideValue value);

/* Whether it is a step inside a call such as pthread_mutex_lock, which is told as that call. */
bool is_inside_call(const History *at);

typedef struct {
    const char *kind; /* of a step */
    char *action;     /* "loads x = 1" */
    char *label;      /* "R x=1 (acquire)" */
} EventWords;

EventWords event_words(const Wording *wording, TimedEvent timed);
void event_words_clear(EventWords *words);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(EventWords, event_words_clear)
