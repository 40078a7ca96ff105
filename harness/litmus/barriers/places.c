#include "litmus/barriers/places.h"

int accesses_before(const ThreadCode *code, int statement)
{
    int count = 0;
    int counted = NONE;
    for (const Op *op = code->ops; op < code->ops + code->op_count; op++) {
        if (op->statement < statement && op->statement != counted && op_accesses(op)) {
            counted = op->statement;
            count++;
        }
    }
    return count;
}

static bool separates(const ThreadCode *code, int statement)
{
    bool has_steps = code->statements[statement].instruction != NULL;
    for (const Op *op = code->ops; op < code->ops + code->op_count; op++) {
        bool steers = op->action == DO_BRANCH ? op->control != CONTROL_NONE
                                              : op->action == DO_LABEL && !has_steps;
        if (op->statement == statement && (op_accesses(op) || steers))
            return true;
    }
    return false;
}

/* A barrier between a load-exclusive and its store could make the store fail for ever. */
static bool splits_exclusives(const ThreadCode *code, int statement)
{
    const Op *before = NULL;
    for (const Op *op = code->ops; op < code->ops + code->op_count; op++) {
        if (op_accesses(op) && op->statement < statement)
            before = op;
        else if (op_accesses(op))
            return before && before->link && op_reads(before) && op->link && op_writes(op);
    }
    return false;
}

static bool is_place(const ThreadCode *code, int statement)
{
    int before = accesses_before(code, statement);
    bool is_between = before > 0 && before < accesses_before(code, code->statement_count);
    return (is_between || code->loops) && separates(code, statement - 1) &&
           !splits_exclusives(code, statement);
}

GArray *barrier_choices(const Test *test)
{
    GArray *choices = g_array_new(FALSE, FALSE, sizeof(AddedBarrier));
    for (int thread = 0; thread < test->thread_count; thread++) {
        const ThreadCode *code = &test->threads[thread];
        for (int statement = 1; statement < code->statement_count; statement++) {
            if (!is_place(code, statement))
                continue;
            for (const Barrier *barrier = test_barriers(test); barrier->text != NULL; barrier++)
                g_array_append_vals(choices, &(AddedBarrier){thread, statement, barrier}, 1);
        }
    }
    return choices;
}
