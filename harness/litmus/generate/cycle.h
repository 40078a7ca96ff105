/* A cycle of relations between accesses, as in Alglave, Maranget, Sarkar and Sewell, "Fences in
 * Weak Memory Models" (CAV 2010). No interleaving can contain one, so a run that does has shown a
 * reordering along one of its edges. */
#pragma once

#include "litmus/generate/target.h"

enum { CYCLE_LIMIT = 40 };

typedef enum { ACCESS_READ, ACCESS_WRITE, ACCESS_EITHER } Direction;

/* Where two rotations of a cycle have the same shape, this order picks the one that is named. */
typedef enum {
    EDGE_FENCED,
    EDGE_DEPENDENCY,
    EDGE_READS_FROM,
    EDGE_FROM_READ,
    EDGE_COHERENCE,
    EDGE_PROGRAM_ORDER,
    EDGE_UPDATE,
} EdgeKind;

typedef struct {
    EdgeKind kind;
    Direction from, to;
    bool changes_thread, changes_location;
    int row;          /* in the target's barriers, dependencies or updates */
    const Mark *mark; /* of the access that it leaves, or NULL */
    /* Barriers that were named on their own, at this edge's two ends; or NULL. */
    const NamedBarrier *opening, *closing;
} Edge;

typedef struct {
    const Target *target;
    int length;
    Edge edges[CYCLE_LIMIT];
} Cycle;

/* Counts round the cycle, in either direction. */
static inline const Edge *cycle_edge(const Cycle *cycle, int index)
{
    return &cycle->edges[(index % cycle->length + cycle->length) % cycle->length];
}

/* Whether it is program order, with or without a fence or dependency. */
static inline bool edge_is_program_order(const Edge *edge)
{
    return edge->kind == EDGE_PROGRAM_ORDER || edge->kind == EDGE_FENCED ||
           edge->kind == EDGE_DEPENDENCY;
}

static inline bool mark_fits(const Mark *mark, Direction direction)
{
    return (direction == ACCESS_READ ? mark->on_read : mark->on_write) != NULL;
}

/* Every Edge that the target has, unmarked; with `open`, also those with ACCESS_EITHER. */
GArray *target_edges(const Target *target, bool open);

/* Appends "PodWR" or "DMB.SYsRR". */
void edge_spell(const Target *target, const Edge *edge, GString *text);

/* As cycle_parse reads it. The caller frees it. */
char *cycle_spell(const Cycle *cycle);

int cycle_threads(const Cycle *cycle);

/* NULL, or why no test can be made of edges that fit together. */
const char *cycle_fault(const Cycle *cycle);

/* Reads names that are set apart by spaces or commas. */
bool cycle_parse(const Target *target, const char *text, Cycle *cycle, GError **error);

/* The names in such a text, with synonyms replaced. The caller frees them. */
char **edge_words(const Target *target, const char *text);

/* By name, in any letter case; or NULL. */
const Mark *target_mark(const Target *target, const char *name);

/* Says that `word` names nothing, and what was probably meant. Returns false. */
bool fail_no_edge(const Target *target, const char *word, GError **error);
