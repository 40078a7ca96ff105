/* Chooses what an adapter passes for each parameter, and declares the variables that takes. */
#pragma once

#include "lock/load/adapter.h"

typedef struct {
    const LockForm *form;
    GStringChunk *strings;
    const Parameter *object;
    const Parameter *node;
    const char *object_address; /* an expression */
    const char *own;            /* the struct of thread `id` */
    bool node_moves;            /* threads swap nodes, so each has a pointer to its current one */
    bool keeps_token;           /* lock returns what unlock takes */
    const char *queues;         /* an array of one more object for each cluster, or NULL */
    bool for_cluster;           /* init is being called for one of those */
    GString *variables;         /* declarations at file scope */
    GString *own_variables;     /* members of each thread's struct */
    int spares;
} Arguments;

/* Formatted text that lasts as long as `arguments`. */
const char *arguments_text(Arguments *arguments, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* `wanted`, changed if the user's source has that word. */
const char *arguments_fresh_name(Arguments *arguments, const char *wanted);

/* The declaration of `name` as what `pointer` points to, `levels` down. */
const char *arguments_storage(Arguments *arguments, const Parameter *pointer, int levels,
                              const char *name);

/* The call of the function that plays `role`; NULL on failure. */
const char *arguments_call(Arguments *arguments, LockRole role, GError **error);

bool same_type(const Parameter *left, const Parameter *right);

/* Whether `parameter` is a second queue like `object`, which only one cluster of CPUs shares. */
bool is_cluster_queue(const Parameter *object, const Parameter *parameter);
