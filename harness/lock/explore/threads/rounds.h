/* A loop that counts its rounds makes a new node in each. Past the automaton's limit on rounds it
 * is skipped to its end, or taken to repeat its last round if it has none. */
#pragma once

#include "lock/explore/threads/automaton.h"

typedef struct {
    int thread;
    int parent; /* or NO_NODE */
    Reply reply;
    const Site *skipped;
} Arrival;

/* Fills in node->history. */
void rounds_count(const Automaton *automaton, Node *node, Arrival arrival);

typedef enum {
    FOLD_NOT,     /* the node is kept as it is */
    FOLD_SKIPS,   /* `suspended` is now past the end of the loop */
    FOLD_REPEATS, /* the node is taken for its previous round */
} Fold;

/* For a node at or past the limit on rounds. It may run the thread on, with the replies of its last
 * round, and so change `suspended` whatever the result. */
Fold rounds_fold(Automaton *automaton, const Node *node, Suspended *suspended);
