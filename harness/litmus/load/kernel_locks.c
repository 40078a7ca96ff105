/* The primitives of a .def file for spin locks and SRCU, to which the model gives all meaning. */
#include "litmus/load/kernel_call.h"

static Op mark_at(const PrimitiveCall *call, Tags tags)
{
    if (!call->for_kernel_model)
        scan_fail(call->thread->scanner, call->thread->scanner->token.line,
                  "only the kernel's model can judge this primitive");
    return (Op){DO_MARK, .type = TYPE_WORD, .address = call_pointee(call).value, .tags = tags};
}

static void add_acquisition(const PrimitiveCall *call, Op op)
{
    op.tags = TAG(LOCK_READ);
    c_add(call->thread, op);
    op.tags = TAG(LOCK_WRITE);
    c_add(call->thread, op);
}

COperand primitive_lock(const PrimitiveCall *call)
{
    add_acquisition(call, mark_at(call, 0));
    return c_number(0);
}

COperand primitive_unlock(const PrimitiveCall *call)
{
    c_add(call->thread, mark_at(call, TAG(UNLOCK)));
    return c_number(0);
}

/* Gives 1 after the events of `yes`, or 0 after those of `no`. As in herd7, nothing depends on a
 * lock that was taken. */
static COperand parse_lock_question(const PrimitiveCall *call, Tags yes, Tags no)
{
    Assembler *assembler = &call->thread->assembler;
    Op op = mark_at(call, no);
    COperand answer = c_temporary(call->thread, (Type){TYPE_INT, 0});
    Op refusal = {DO_MARK,
                  .type = TYPE_WORD,
                  .yields = true,
                  .address = op.address,
                  .result = (int)answer.value.number,
                  .tags = no};
    Op consent = refusal;
    consent.left = constant(1);
    consent.tags = yes;
    int refused = asm_new_label(assembler);
    int done = asm_new_label(assembler);
    asm_skip(assembler, asm_choose(assembler), refused);
    if (yes == TAG(LOCK_READ)) {
        add_acquisition(call, op);
        asm_compute_into(assembler, consent.result, TYPE_INT, constant(0), OPERATOR_RIGHT,
                         constant(1));
    } else {
        c_add(call->thread, consent);
    }
    asm_skip(assembler, constant(1), done);
    asm_place(assembler, refused);
    c_add(call->thread, refusal);
    asm_place(assembler, done);
    return answer;
}

COperand primitive_trylock(const PrimitiveCall *call)
{
    return parse_lock_question(call, TAG(LOCK_READ), TAG(LOCK_FAILED));
}

COperand primitive_is_locked(const PrimitiveCall *call)
{
    return parse_lock_question(call, TAG(READ_LOCKED), TAG(READ_UNLOCKED));
}

/* Each srcu_read_lock gives a value of its own, which the model expects its unlock to be given. */
COperand primitive_srcu(const PrimitiveCall *call)
{
    CThread *thread = call->thread;
    Op op = mark_at(call, TAG(SRCU));
    op.annotation = call->annotation;
    if (scan_at(thread->scanner, ","))
        op.right = call_next_value(call);
    else if (call_is_annotated(call, "srcu-lock"))
        op.right = constant((uint64_t)thread->parser->test->thread_count * OP_LIMIT +
                            (uint64_t)thread->code->op_count);
    c_add(thread, op);
    return (COperand){OPERAND_VALUE, op.right, {TYPE_INT, 0}};
}
