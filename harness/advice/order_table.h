/* A subject compiled once with each order read from a table, so that a verdict on other orders
 * costs no compile: the table is changed in a copy of the library. */
#pragma once

#include "advice/fence_points.h"
#include "advice/fence_sets.h"
#include "advice/order_sites.h"
#include "memory/model.h"

/* A way to ask for a verdict on a lock or a program. */
typedef struct {
    /* The path of a library, for the caller to free. */
    char *(*build)(void *context, const Draft *draft, GError **error);
    /* A `check` record. */
    json_t *(*check)(void *context, const char *library, Model model);
    void *context;
} Checker;

/* As an entry of the table: the subject aborts on reaching the site. */
#define ORDER_TRAP ORDER_PLAIN

/* It has an entry for each site and then one for each of the `points` given, if any. A
 * point is a fence, which does nothing while it is ORDER_RELAXED. */
typedef struct OrderTable OrderTable;

void order_table_free(OrderTable *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(OrderTable, order_table_free)

/* Finds the sites and builds their table, without those in operators if only so does it compile.
 * The caller frees *sites, after the table. */
OrderTable *order_table_of(const Checker *checker, const Sources *sources, const GArray *points,
                           OrderSites **sites, GError **error);

/* The `check` record with these orders. What goes wrong is in its "error". */
json_t *order_table_check(const OrderTable *table, const Checker *checker, Model model,
                          const Order *orders);

AdviceVerdict verdict_of_check(const json_t *check);

/* Why a check is undecided, or what fails in it. The record owns the text. */
const char *words_of_check(const json_t *check);
