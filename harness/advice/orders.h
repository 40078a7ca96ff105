/* The weakest memory orders with which a subject holds (docs/records/advice.md). */
#pragma once

#include "advice/order_table.h"

typedef struct {
    const Sources *sources;
    Model model;
    const Checker *checker;
    /* Optional: a costlier question, such as one with more threads, that the result must pass too.
     */
    const Checker *wider;
} OrdersTask;

/* Sets the fields of an `orders` record. Returns the splices that spell out every order, which the
 * caller frees, or NULL when no orders were found to hold. */
GArray *orders_advise(const OrdersTask *task, json_t *record);
