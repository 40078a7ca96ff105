/* What the readers of a .def file's primitives share. */
#pragma once

#include "litmus/load/c_thread.h"

/* One use of a primitive, read up to its arguments. */
typedef struct {
    CThread *thread;
    bool for_kernel_model;
    const char *annotation; /* interned; NULL if there were no braces */
    Order order;
    /* Since Linux 6.15 annotations are in capitals, and the model gives them all their meaning.
     * Before, each half of a read-modify-write has its own, and "mb" stands for two fences. */
    bool verbatim;
} PrimitiveCall;

bool call_is_annotated(const PrimitiveCall *call, const char *word);

/* What the model sees of an access: of the half of a read-modify-write that can have the order
 * `own`, or of a load or a store if that is ORDER_PLAIN. */
const char *call_annotation(const PrimitiveCall *call, Order own);

COperand call_pointee(const PrimitiveCall *call); /* reads the first argument */
Value call_next_value(const PrimitiveCall *call);

Op call_access(const PrimitiveCall *call, Action action, COperand object);
COperand call_add_reading(const PrimitiveCall *call, Op op, Type type);

/* Each reads its arguments, up to the closing parenthesis. */
COperand primitive_exchange(const PrimitiveCall *call);
COperand primitive_fetch_op(const PrimitiveCall *call);
COperand primitive_op_return(const PrimitiveCall *call);
COperand primitive_compare_exchange(const PrimitiveCall *call);
COperand primitive_add_unless(const PrimitiveCall *call);
COperand primitive_lock(const PrimitiveCall *call);
COperand primitive_unlock(const PrimitiveCall *call);
COperand primitive_trylock(const PrimitiveCall *call);
COperand primitive_is_locked(const PrimitiveCall *call);
COperand primitive_srcu(const PrimitiveCall *call);
