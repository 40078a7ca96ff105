/* The standard mappings: Arm's "C/C++ Atomics Application Binary Interface" with LDAR and the LSE
 * atomics, and the table of mappings from C/C++ primitives in the RISC-V manual's appendix A. */
#include "litmus/load/mapping.h"

static void add_barrier(ThreadCode *code, const Op *beside, Tags tags)
{
    code_add_op(code, (Op){DO_FENCE, .tags = tags, .statement = beside->statement});
}

static bool reads_with_acquire(const Op *op)
{
    return op_reads(op) && (order_acquires(op->order) || order_acquires(op->failure_order));
}

static Tags aarch64_fence(const Op *op)
{
    if (op->keeps == KEEPS_WW)
        return TAG(DMB_ST);
    return order_releases(op->order) ? TAG(DMB_SY) : TAG(DMB_LD);
}

static void map_to_aarch64(ThreadCode *code, Op op)
{
    Tags acquire = reads_with_acquire(&op) ? TAG(A) : 0;
    Tags release = op_writes(&op) && order_releases(op.order) ? TAG(L) : 0;
    if (op.action == DO_FENCE) {
        op.tags = aarch64_fence(&op);
    } else if (op_reads(&op) && op_writes(&op)) {
        op.tags = TAG(X) | TAG(AMO) | acquire;
        op.write_tags = TAG(X) | TAG(AMO) | release;
    } else {
        op.tags = acquire | release;
    }
    code_add_op(code, op);
}

static Tags riscv_fence(const Op *op)
{
    if (op->keeps == KEEPS_WW || op->keeps == KEEPS_RR)
        return op->keeps == KEEPS_WW ? TAG(FENCE_W_W) : TAG(FENCE_R_R);
    if (op->order == ORDER_SEQ_CST || op->order == ORDER_ACQ_REL)
        return op->order == ORDER_SEQ_CST ? TAG(FENCE_RW_RW) : TAG(FENCE_TSO);
    return op->order == ORDER_RELEASE ? TAG(FENCE_RW_W) : TAG(FENCE_R_RW);
}

static void map_to_riscv(ThreadCode *code, Op op)
{
    bool acquires = reads_with_acquire(&op);
    bool releases = order_releases(op.order);
    if (op.action == DO_FENCE) {
        op.tags = riscv_fence(&op);
    } else if (op.action == DO_UPDATE) {
        op.tags = op.write_tags = TAG(X) | TAG(AMO) | riscv_ordering(acquires, releases);
    } else if (op.action == DO_COMPARE_SWAP) { /* a loop of lr and sc */
        op.tags = TAG(X) | riscv_ordering(acquires, op.order == ORDER_SEQ_CST);
        op.write_tags = TAG(X) | riscv_ordering(false, releases);
    } else if (op.action == DO_LOAD && op.order == ORDER_SEQ_CST) {
        add_barrier(code, &op, TAG(FENCE_RW_RW));
    } else if (op.action == DO_STORE && releases) {
        add_barrier(code, &op, TAG(FENCE_RW_W));
    }
    code_add_op(code, op);
    if (op.action == DO_LOAD && acquires)
        add_barrier(code, &op, TAG(FENCE_R_RW));
}

void code_map_to(ThreadCode *code, const Isa *target)
{
    if (target != &ISA_AARCH64 && target != &ISA_RISCV)
        return;
    g_autofree Op *ops = g_steal_pointer(&code->ops);
    int count = code->op_count;
    code->op_count = 0;
    for (int i = 0; i < count; i++) {
        Op op = ops[i];
        if (op.control == CONTROL_TO_JOIN)
            op.control = CONTROL_ONWARDS;
        if (op.action == DO_FENCE && op.tags != 0) /* added as an instruction */
            code_add_op(code, op);
        else if (op.action != DO_FENCE || order_synchronises(op.order))
            (target == &ISA_AARCH64 ? map_to_aarch64 : map_to_riscv)(code, op);
    }
}
