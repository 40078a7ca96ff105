/* C11's memory orders, for litmus tests, locks and programs alike. */
#pragma once

#include <stdbool.h>

/* Compare these by name or with the functions below: their numbers mean nothing. */
typedef enum {
    ORDER_PLAIN, /* not atomic */
    ORDER_RELAXED,
    ORDER_CONSUME,
    ORDER_ACQUIRE,
    ORDER_RELEASE,
    ORDER_ACQ_REL,
    ORDER_SEQ_CST,
    ORDER_COUNT
} Order;

/* As C spells them, "memory_order_relaxed"; NULL for ORDER_PLAIN. */
extern const char *const ORDER_NAMES[ORDER_COUNT];

/* From an __ATOMIC_ constant, which may carry hints in its higher bits. */
Order order_from_compiler(int constant);

/* `consume` counts as `acquire`: RC11 leaves it out, and every compiler strengthens it so. */
static inline bool order_acquires(Order order)
{
    return order == ORDER_CONSUME || order == ORDER_ACQUIRE || order == ORDER_ACQ_REL ||
           order == ORDER_SEQ_CST;
}

static inline bool order_releases(Order order)
{
    return order == ORDER_RELEASE || order == ORDER_ACQ_REL || order == ORDER_SEQ_CST;
}

/* Whether it orders anything beyond the location that it touches. */
static inline bool order_synchronises(Order order)
{
    return order_acquires(order) || order_releases(order);
}
