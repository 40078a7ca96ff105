#include "litmus/load/refence.h"

#include "litmus/load/x86.h"

#include <string.h>

/* Rewrites the orders in a statement with one atomic call. Where they are implied, or several calls
 * share the statement, a comment says what changed. */
static void respell_orders(Statement *statement, const Op *op, int calls, Fence fence)
{
    GString *text = g_string_new(statement->text);
    const char *first = strstr(text->str, "memory_order_");
    if (calls == 1 && first != NULL) {
        /* The names of all orders have the same length. */
        size_t length = strlen(ORDER_NAMES[ORDER_RELAXED]);
        g_string_overwrite(text, (size_t)(first - text->str), ORDER_NAMES[op->order]);
        const char *second = strstr(strstr(text->str, "memory_order_") + length, "memory_order_");
        if (second != NULL && op->action == DO_COMPARE_SWAP)
            g_string_overwrite(text, (size_t)(second - text->str), ORDER_NAMES[op->failure_order]);
    } else {
        g_string_append_printf(text, " /* orders: %s */", FENCE_NAMES[fence]);
    }
    g_free(statement->text);
    statement->text = g_string_free(text, FALSE);
}

static void change_orders(Statement *statement, Op *ops, int count, Fence fence)
{
    const Op *changed = NULL;
    int calls = 0;
    for (Op *op = ops; op < ops + count; op++) {
        Order order = fence_changed_order(fence, op_event_kind(op), op->order);
        Order failure_order = fence_changed_order(fence, EVENT_LOAD, op->failure_order);
        calls += op->order != ORDER_PLAIN;
        if (order != op->order || failure_order != op->failure_order)
            changed = op;
        op->order = order;
        op->failure_order = failure_order;
    }
    if (changed != NULL)
        respell_orders(statement, changed, calls, fence);
}

static Statement full_fence(Dialect dialect, int line)
{
    static const char *const TEXTS[] = {
        [DIALECT_X86_64] = "mfence",
        [DIALECT_X86] = "MFENCE",
        [DIALECT_C] = "atomic_thread_fence(memory_order_seq_cst);",
    };
    Statement statement = {g_strdup(TEXTS[dialect]), line, NULL};
    if (dialect != DIALECT_C) {
        statement.instruction = g_new0(X86Instruction, 1);
        statement.instruction->mnemonic = x86_mnemonic_named("mfence", statement.instruction);
    }
    return statement;
}

/* Whether an op leaves the thread with no access since its start or its last full fence. */
static bool is_fenced_after(const Op *op, bool fenced)
{
    if (op->action == DO_FENCE)
        return fenced || op->order == ORDER_SEQ_CST;
    return fenced && op->action != DO_LABEL && !op_reads(op) && !op_writes(op);
}

static void add_ops_with_fences(ThreadCode *program, Dialect dialect, int line, const Op *ops,
                                int count, bool *fenced)
{
    int own = program->statement_count;
    int first = program->op_count;
    int listed = NONE;
    bool accessed = false;
    for (const Op *op = ops; op < ops + count; op++) {
        bool accesses = op_reads(op) || op_writes(op);
        /* Nothing can go between the two halves of one instruction. */
        if (accesses && !*fenced && (!accessed || dialect == DIALECT_C)) {
            if (!accessed) {
                listed = program->op_count;
                program_add_statement(program, full_fence(dialect, line));
            }
            program_add_op(program, (Op){.action = DO_FENCE, .order = ORDER_SEQ_CST});
        }
        program_add_op(program, *op);
        accessed |= accesses;
        *fenced = is_fenced_after(op, *fenced);
    }
    for (int i = first; i < program->op_count; i++)
        program->ops[i].statement = i == listed ? own : program->statement_count;
}

void program_refence(ThreadCode *program, Dialect dialect, Fence fence)
{
    if (fence == FENCE_AS_WRITTEN)
        return;
    g_autofree Statement *statements = g_steal_pointer(&program->statements);
    g_autofree Op *ops = g_steal_pointer(&program->ops);
    int statement_count = program->statement_count;
    int op_count = program->op_count;
    program->statement_count = program->op_count = 0;
    bool fenced = true;
    for (int index = 0, first = 0, end = 0; index < statement_count; index++, first = end) {
        Statement *statement = &statements[index];
        while (end < op_count && ops[end].statement == index)
            end++;
        if (fence == FENCE_NONE && end == first + 1 && ops[first].action == DO_FENCE) {
            g_free(statement->text);
            g_free(statement->instruction);
            continue;
        }
        if (end > first && fence == FENCE_FULL) {
            add_ops_with_fences(program, dialect, statement->line, ops + first, end - first,
                                &fenced);
        } else if (end > first) {
            change_orders(statement, ops + first, end - first, fence);
            for (int i = first; i < end; i++) {
                ops[i].statement = program->statement_count;
                program_add_op(program, ops[i]);
            }
        }
        program_add_statement(program, *statement);
    }
}
