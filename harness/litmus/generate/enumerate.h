/* Every cycle of a size, once each up to rotation. A cycle's size is its edges and marks.
 *
 * Left out are cycles with an access that adds nothing, because the edges on its two sides amount
 * to one: Coe Coe, Rfe Fre, PodWR PodRR. What remains includes the critical cycles of Shasha and
 * Snir, "Efficient and Correct Execution of Parallel Programs that Share Memory" (TOPLAS 1988). */
#pragma once

#include "litmus/generate/cycle.h"

typedef struct {
    const Target *target;
    GArray *edges;    /* Edge */
    GPtrArray *marks; /* const Mark */
    int thread_limit;
} Vocabulary;

/* `words` are names of edges and marks, with * and ? as in a shell; NULL for the usual ones. */
bool vocabulary_read(const Target *target, const char *words, Vocabulary *vocabulary,
                     GError **error);
void vocabulary_clear(Vocabulary *vocabulary);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Vocabulary, vocabulary_clear)

/* Is given a normalised cycle, and returns whether to go on. */
typedef bool CycleVisitor(void *context, const Cycle *cycle);

/* Unmarked cycles come first. False when the visitor stopped it. */
bool cycles_of_size(const Vocabulary *vocabulary, int size, CycleVisitor *visit, void *context);
