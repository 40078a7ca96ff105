/* An RC11 execution, grown one event at a time so that it stays coherent. The model is that of
 * Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing Sequential Consistency in C/C++11" (PLDI
 * 2017), with a read-modify-write as a single event. */
#pragma once

#include "litmus/load/test.h"

enum { EVENT_LIMIT = 128 };

__extension__ typedef unsigned __int128 EventSet;

typedef struct {
    int thread; /* NONE for an initial value */
    const Op *op;
    Order order;
    int cell; /* the event that holds the initial value there; NONE for a fence */
    bool reads, writes;
    uint64_t address, value; /* the value written */
    int source;              /* the write that it reads */
    int earlier;             /* the previous event of its thread, or NONE */
    int next;                /* the next write in modification order, or NONE */
    EventSet before;         /* all that happens before it, and itself */
    EventSet published;      /* what an acquiring reader of it comes to happen after */
    bool racy;               /* whether any events up to this one race */
} GraphEvent;

typedef struct {
    GraphEvent events[EVENT_LIMIT];
    int count;
    int last[TEST_THREAD_LIMIT]; /* event of each thread, or NONE */
} Graph;

/* Adds the initial values. False when they alone pass EVENT_LIMIT. */
bool graph_start(Graph *graph, const Test *test);

/* NONE unless the address and size are those of a location or one element. */
int graph_cell(const Graph *graph, const Test *test, uint64_t address, int size);

/* The oldest write to `cell` that the thread's next event may read, or follow directly. */
int graph_oldest_visible(const Graph *graph, int thread, int cell);

/* Nothing may come between a write and a read-modify-write that reads it. */
bool graph_can_follow(const Graph *graph, int write);

/* An event that writes goes directly after its `source` in modification order. */
void graph_push(Graph *graph, GraphEvent added);
void graph_pop(Graph *graph);

/* The last write to `cell` among the first `count` events. */
const GraphEvent *graph_final_write(const Graph *graph, int cell, int count);

/* The one axiom that growing the graph does not keep: the seq_cst events have a total order. */
bool graph_orders_seq_cst(const Graph *graph);
