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

bool rounds_are_past_limit(const Automaton *automaton, const Node *node);

/* Runs on from `node` with the replies of its last round, until the thread does something else.
 * Then it updates `suspended` and `arrival`. False if it never does. */
bool rounds_skip(Automaton *automaton, const Node *node, Suspended *suspended, Arrival *arrival);
