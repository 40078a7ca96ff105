#include "memory/order.h"

const char *const ORDER_NAMES[ORDER_COUNT] = {
    [ORDER_RELAXED] = "memory_order_relaxed", [ORDER_ACQUIRE] = "memory_order_acquire",
    [ORDER_RELEASE] = "memory_order_release", [ORDER_ACQ_REL] = "memory_order_acq_rel",
    [ORDER_SEQ_CST] = "memory_order_seq_cst", [ORDER_CONSUME] = "memory_order_consume",
};

Order order_from_compiler(int constant)
{
    enum { ORDER_BITS = 7 };
    static const Order ORDERS[ORDER_BITS + 1] = {
        [__ATOMIC_RELAXED] = ORDER_RELAXED, [__ATOMIC_CONSUME] = ORDER_ACQUIRE,
        [__ATOMIC_ACQUIRE] = ORDER_ACQUIRE, [__ATOMIC_RELEASE] = ORDER_RELEASE,
        [__ATOMIC_ACQ_REL] = ORDER_ACQ_REL, [__ATOMIC_SEQ_CST] = ORDER_SEQ_CST,
    };
    Order order = ORDERS[constant & ORDER_BITS];
    /* The compilers take a constant that names no order as seq_cst. */
    return order == ORDER_PLAIN ? ORDER_SEQ_CST : order;
}
