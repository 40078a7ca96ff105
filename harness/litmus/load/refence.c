#include "litmus/load/refence.h"

#include "isa/assembler.h"

#include <string.h>

/* A statement with its ops, taken out of a thread to be put back with changes. */
typedef struct {
    int index;
    Statement *statement;
    Op *ops;
    int count;
} Line;

typedef struct {
    const Test *test;
    ThreadCode *code;
    const Isa *isa;
    const LoadOptions *options;
    int thread;
    bool fenced;   /* no access since the start or the last full fence */
    bool reserved; /* the last access was a load-exclusive, with no label since */
} Rebuild;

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

static void change_orders(const Line *line, Fence fence)
{
    const Op *changed = NULL;
    int calls = 0;
    for (int i = 0; i < line->count; i++) {
        Op *op = &line->ops[i];
        Order order = fence_changed_order(fence, op_event_kind(op), op->order);
        Order failure_order = fence_changed_order(fence, EVENT_LOAD, op->failure_order);
        calls += op->order != ORDER_PLAIN;
        if (order != op->order || failure_order != op->failure_order)
            changed = op;
        op->order = order;
        op->failure_order = failure_order;
    }
    if (changed != NULL)
        respell_orders(line->statement, changed, calls, fence);
}

static const Barrier C_BARRIERS[] = {
    {"atomic_thread_fence(memory_order_acquire);", KEEPS_RR | KEEPS_RW, 2},
    {"atomic_thread_fence(memory_order_release);", KEEPS_RW | KEEPS_WW, 2},
    {"atomic_thread_fence(memory_order_acq_rel);", KEEPS_ALL & ~KEEPS_WR, 3},
    {"atomic_thread_fence(memory_order_seq_cst);", KEEPS_ALL, 4},
    {NULL, 0, 0},
};

static const Barrier KERNEL_BARRIERS[] = {
    {"smp_rmb();", KEEPS_RR, 1},
    {"smp_wmb();", KEEPS_WW, 1},
    {"smp_mb();", KEEPS_ALL, 4},
    {NULL, 0, 0},
};

/* Those of the language that the test is written in. */
static const Barrier *written_barriers(const Test *test)
{
    const Isa *isa = DIALECTS[test->dialect].isa;
    if (isa != NULL)
        return isa->barriers;
    return test->is_kernel || test->macros != NULL ? KERNEL_BARRIERS : C_BARRIERS;
}

/* The instruction set whose barriers are added to a test, or NULL. The kernel has its own. */
static const Isa *isa_of_added(const Test *test)
{
    return test->target != NULL && !test->is_kernel ? test->target : DIALECTS[test->dialect].isa;
}

const Barrier *test_barriers(const Test *test)
{
    return isa_of_added(test) != NULL ? isa_of_added(test)->barriers : written_barriers(test);
}

static Op c_fence(const Rebuild *rebuild, const Barrier *barrier)
{
    Op op = {DO_FENCE, .order = order_keeping(barrier->keeps),
             .statement = rebuild->code->statement_count};
    if (written_barriers(rebuild->test) == KERNEL_BARRIERS)
        op.keeps = (uint8_t)barrier->keeps;
    if (rebuild->test->macros != NULL)
        op.annotation = kernel_macros_fence(rebuild->test->macros, barrier->text);
    return op;
}

static void add_barrier(Rebuild *rebuild, const Barrier *barrier, int line)
{
    if (rebuild->isa != NULL) {
        asm_read_text(rebuild->isa, rebuild->code, barrier->text, line);
        return;
    }
    code_add_op(rebuild->code, c_fence(rebuild, barrier));
    code_add_statement(rebuild->code, (Statement){g_strdup(barrier->text), line, NULL});
}

static void add_op(Rebuild *rebuild, Op op)
{
    op.statement = rebuild->code->statement_count;
    code_add_op(rebuild->code, op);
}

static const Op *first_access(const Line *line)
{
    for (int i = 0; i < line->count; i++)
        if (op_accesses(&line->ops[i]))
            return &line->ops[i];
    return NULL;
}

static void note_passed(Rebuild *rebuild, const Op *op)
{
    if (op->action == DO_FENCE) {
        rebuild->fenced |= op->order == ORDER_SEQ_CST;
    } else if (op_accesses(op) || op->action == DO_LABEL) {
        rebuild->fenced = false;
        rebuild->reserved = op->action == DO_LOAD && op->link != 0;
    }
}

/* Nothing can go between the halves of one instruction. A store-conditional is ordered after its
 * load already, and a fence between them could make it fail for ever. */
static void add_fenced_instruction(Rebuild *rebuild, const Line *line)
{
    const Op *access = first_access(line);
    bool closes_pair = access && access->action == DO_STORE && access->link && rebuild->reserved;
    if (access != NULL && !rebuild->fenced && !closes_pair)
        add_barrier(rebuild, barrier_full(rebuild->isa->barriers), line->statement->line);
    for (int i = 0; i < line->count; i++) {
        const Op *op = &line->ops[i];
        if (op->action != DO_LABEL || line->count == 1)
            note_passed(rebuild, op);
        add_op(rebuild, *op);
    }
}

/* A statement may have several accesses. Only the fence before the first gets a line. */
static void add_fenced_c(Rebuild *rebuild, const Line *line)
{
    ThreadCode *code = rebuild->code;
    const Barrier *full = barrier_full(written_barriers(rebuild->test));
    const Op *access = first_access(line);
    int first = code->op_count;
    int listed = NONE;
    for (int i = 0; i < line->count; i++) {
        const Op *op = &line->ops[i];
        bool needs_fence = op_accesses(op) && !rebuild->fenced && !(op->tags & TAG(LOCK_WRITE));
        if (needs_fence && op == access) {
            listed = code->op_count;
            add_barrier(rebuild, full, line->statement->line);
        } else if (needs_fence) {
            add_op(rebuild, c_fence(rebuild, full));
        }
        note_passed(rebuild, op);
        add_op(rebuild, *op);
    }
    for (int i = first; i < listed; i++)
        code->ops[i].statement = code->statement_count;
}

static void keep_line(Rebuild *rebuild, const Line *line)
{
    for (int i = 0; i < line->count; i++)
        add_op(rebuild, line->ops[i]);
    code_add_statement(rebuild->code, *line->statement);
}

static void refence_line(Rebuild *rebuild, const Line *line)
{
    Fence fence = rebuild->options->fence;
    if (fence == FENCE_NONE && line->count == 1 && line->ops->action == DO_FENCE &&
        line->ops->order != ORDER_PLAIN) {
        g_free(line->statement->text);
        g_free(line->statement->instruction);
    } else if (fence == FENCE_FULL) {
        (rebuild->isa != NULL ? add_fenced_instruction : add_fenced_c)(rebuild, line);
        code_add_statement(rebuild->code, *line->statement);
    } else {
        change_orders(line, fence);
        keep_line(rebuild, line);
    }
}

static void add_listed_barriers(Rebuild *rebuild, const Line *line)
{
    const LoadOptions *options = rebuild->options;
    for (int i = 0; i < options->added_count; i++) {
        const AddedBarrier *added = &options->added[i];
        if (added->thread == rebuild->thread && added->statement == line->index)
            add_barrier(rebuild, added->barrier, line->statement->line);
    }
    keep_line(rebuild, line);
}

static void rebuild_lines(Rebuild *rebuild, void (*put_back)(Rebuild *, const Line *))
{
    ThreadCode *code = rebuild->code;
    g_autofree Statement *statements = g_steal_pointer(&code->statements);
    g_autofree Op *ops = g_steal_pointer(&code->ops);
    int statement_count = code->statement_count;
    int op_count = code->op_count;
    code->statement_count = code->op_count = 0;
    for (int index = 0, first = 0, end = 0; index < statement_count; index++, first = end) {
        while (end < op_count && ops[end].statement <= index)
            end++;
        put_back(rebuild,
                 &(Line){index, &statements[index], ops ? ops + first : NULL, end - first});
    }
}

void thread_refence(Test *test, int thread, const LoadOptions *options)
{
    Rebuild rebuild = {test,   &test->threads[thread], DIALECTS[test->dialect].isa, options,
                       thread, .fenced = true};
    if (options->fence != FENCE_AS_WRITTEN)
        rebuild_lines(&rebuild, refence_line);
    rebuild.isa = isa_of_added(test);
    if (options->added_count > 0)
        rebuild_lines(&rebuild, add_listed_barriers);
}
