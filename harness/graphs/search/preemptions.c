#include "graphs/search/preemptions.h"

static void list_within(Graph *graph, int thread, int needed, int allowed, MoveList *list)
{
    size_t first = list->count;

    list_moves(graph, thread, false, list);
    if (needed == allowed)
        list->count = MIN(list->count, first + 1);
    for (size_t i = first; i < list->count; i++)
        list->moves[i].preemptions = (uint8_t)(needed + (i > first));
}

void list_preemptions(Graph *graph, int thread, ThreadSet ready, int allowed, MoveList *list)
{
    const History *next = graph->next[thread];
    bool others_can_tell = next->cell != NULL || next->kind == EVENT_FREE;

    list_within(graph, thread, 0, allowed, list);
    if (allowed == 0 || !others_can_tell || graph->updating != 0)
        return;
    for (ready &= ~only_thread(thread); ready != 0;)
        list_within(graph, take_thread(&ready), 1, allowed, list);
}
