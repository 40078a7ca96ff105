/* The primitives of a .def file that read and write: __xchg, __cmpxchg and the atomic operations.
 */
#include "litmus/load/kernel_call.h"

static void add_full_fence(const PrimitiveCall *call)
{
    if (call->order == ORDER_SEQ_CST && !call->verbatim && !call->thread->assembler.relaxes)
        c_add(call->thread, (Op){DO_FENCE, .order = ORDER_SEQ_CST, .keeps = KEEPS_ALL,
                                 .annotation = call->for_kernel_model ? call->annotation : NULL});
}

static Op update_of(const PrimitiveCall *call, Action action, COperand object)
{
    Op op = call_access(call, action, object);
    op.tags = op.write_tags = call->for_kernel_model ? TAG(X) : 0;
    op.annotation = call_annotation(call, ORDER_ACQUIRE);
    op.write_annotation = call_annotation(call, ORDER_RELEASE);
    return op;
}

static COperand add_update(const PrimitiveCall *call, Op op, Type type)
{
    add_full_fence(call);
    COperand old = call_add_reading(call, op, type);
    add_full_fence(call);
    return old;
}

COperand primitive_exchange(const PrimitiveCall *call)
{
    COperand object = call_pointee(call);
    Op op = update_of(call, DO_UPDATE, object);
    op.right = call_next_value(call);
    return add_update(call, op, object.type);
}

/* (pointer, operator, value) */
static COperand parse_arithmetic(const PrimitiveCall *call, Op *op)
{
    static const char *const SYMBOLS[OPERATOR_COUNT] = {[OPERATOR_ADD] = "+",
                                                        [OPERATOR_SUBTRACT] = "-",
                                                        [OPERATOR_AND] = "&",
                                                        [OPERATOR_OR] = "|",
                                                        [OPERATOR_XOR] = "^"};
    Scanner *scanner = call->thread->scanner;
    COperand object = call_pointee(call);
    *op = update_of(call, DO_UPDATE, object);
    scan_expect(scanner, ",");
    for (Operator operation = 0; operation < OPERATOR_COUNT; operation++)
        if (SYMBOLS[operation] != NULL && scan_at(scanner, SYMBOLS[operation]))
            op->operation = operation;
    if (op->operation == OPERATOR_RIGHT)
        scan_expected(scanner, "one of + - & | ^ &~");
    scan_advance(scanner);
    bool inverts = scan_accept(scanner, "~");
    op->right = call_next_value(call);
    if (inverts)
        op->right = asm_compute(&call->thread->assembler, op->type, op->right, OPERATOR_XOR,
                                constant(UINT64_MAX));
    if (call->for_kernel_model && call->annotation == NULL)
        op->annotation = g_intern_static_string("noreturn");
    return add_update(call, *op, object.type);
}

COperand primitive_fetch_op(const PrimitiveCall *call)
{
    Op op;
    return parse_arithmetic(call, &op);
}

COperand primitive_op_return(const PrimitiveCall *call)
{
    Op op;
    COperand result = parse_arithmetic(call, &op);
    result.value =
        asm_compute(&call->thread->assembler, op.type, result.value, op.operation, op.right);
    return result;
}

/* A read-modify-write that happens only if `*object test compared`, and stores `old operation
 * operand`. Only one that happens is ordered, even before its read, so the outcome is chosen first.
 */
typedef struct {
    COperand object;
    Operator test;
    Value compared;
    Operator operation;
    Value operand;
} Conditional;

static void load_assuming(const PrimitiveCall *call, const Conditional *update, Op load,
                          bool happens)
{
    Assembler *assembler = &call->thread->assembler;
    c_add(call->thread, load);
    Value met =
        asm_compute(assembler, load.type, variable(load.result), update->test, update->compared);
    c_add(call->thread, (Op){DO_ASSUME, .left = asm_compute(assembler, TYPE_INT, met,
                                                            OPERATOR_EQUAL, constant(happens))});
}

static void add_conditional_events(const PrimitiveCall *call, const Conditional *update, int old)
{
    Assembler *assembler = &call->thread->assembler;
    int fails = asm_new_label(assembler);
    int done = asm_new_label(assembler);
    Op load = update_of(call, DO_LOAD, update->object);
    Op store = update_of(call, DO_STORE, update->object);
    load.result = old;
    load.link = store.link = 1;
    asm_skip(assembler, asm_choose(assembler), fails);
    add_full_fence(call);
    load_assuming(call, update, load, true);
    store.annotation = store.write_annotation;
    store.right =
        update->operation == OPERATOR_RIGHT
            ? update->operand
            : asm_compute(assembler, load.type, variable(old), update->operation, update->operand);
    c_add(call->thread, store);
    add_full_fence(call);
    asm_skip(assembler, constant(1), done);
    asm_place(assembler, fails);
    load.link = 0;
    load.annotation = call_annotation(call, ORDER_RELAXED);
    load_assuming(call, update, load, false);
    asm_place(assembler, done);
}

/* A compare-and-swap, in a loop if the value that it expects has to be read first. */
static void add_conditional_atomic(const PrimitiveCall *call, const Conditional *update, int old)
{
    Assembler *assembler = &call->thread->assembler;
    Op op = update_of(call, DO_COMPARE_SWAP, update->object);
    op.failure_order = ORDER_RELAXED;
    op.result = old;
    op.swapped = asm_temporary(assembler);
    op.left = update->compared;
    op.right = update->operand;
    int again = asm_new_label(assembler);
    int done = asm_new_label(assembler);
    if (update->test != OPERATOR_EQUAL) {
        c_add(call->thread, (Op){DO_LOAD, .type = op.type, .order = ORDER_RELAXED,
                                 .address = op.address, .result = old});
        asm_place(assembler, again);
        c_jump_if(call->thread,
                  asm_compute(assembler, op.type, variable(old), OPERATOR_EQUAL, update->compared),
                  done, done);
        op.left = asm_convert(assembler, op.type, variable(old));
        op.right = asm_compute(assembler, op.type, op.left, update->operation, update->operand);
    }
    c_add(call->thread, op);
    Value failed =
        asm_compute(assembler, TYPE_INT, variable(op.swapped), OPERATOR_EQUAL, constant(0));
    asm_skip(assembler, failed, update->test == OPERATOR_EQUAL ? done : again);
    add_full_fence(call);
    asm_place(assembler, done);
}

static COperand add_conditional(const PrimitiveCall *call, const Conditional *update)
{
    COperand old = c_temporary(call->thread, update->object.type);
    (call->for_kernel_model ? add_conditional_events
                            : add_conditional_atomic)(call, update, (int)old.value.number);
    return old;
}

COperand primitive_compare_exchange(const PrimitiveCall *call)
{
    Conditional update = {call_pointee(call), OPERATOR_EQUAL, .operation = OPERATOR_RIGHT};
    update.compared = call_next_value(call);
    update.operand = call_next_value(call);
    return add_conditional(call, &update);
}

COperand primitive_add_unless(const PrimitiveCall *call)
{
    PrimitiveCall ordered = *call;
    if (!call->verbatim)
        ordered = (PrimitiveCall){call->thread, call->for_kernel_model,
                                  g_intern_static_string("mb"), ORDER_SEQ_CST, false};
    Conditional update = {call_pointee(call), OPERATOR_UNEQUAL, .operation = OPERATOR_ADD};
    update.operand = call_next_value(call);
    update.compared = call_next_value(call);
    COperand old = add_conditional(&ordered, &update);
    return c_compute(call->thread, old, OPERATOR_UNEQUAL,
                     (COperand){OPERAND_VALUE, update.compared, old.type});
}
