#include "litmus/load/program.h"

#include "litmus/load/test.h"

#include <string.h>

void program_clear(ThreadCode *program)
{
    for (int i = 0; i < program->variable_count; i++)
        g_free(program->variables[i].name);
    for (int i = 0; i < program->statement_count; i++) {
        g_free(program->statements[i].text);
        g_free(program->statements[i].instruction);
    }
    g_free(program->variables);
    g_free(program->statements);
    g_free(program->ops);
}

/* Makes room for one more item, doubling whenever the count reaches a power of two. */
static void *grow(void *items, int count, size_t item_size)
{
    if (count > 0 && (count < 4 || (count & (count - 1)) != 0))
        return items;
    return g_realloc_n(items, (size_t)MAX(2 * count, 4), item_size);
}

int program_find_variable(const ThreadCode *program, const char *name)
{
    for (int i = 0; i < program->variable_count; i++)
        if (strcmp(program->variables[i].name, name) == 0)
            return i;
    return NONE;
}

int program_variable(ThreadCode *program, const char *name)
{
    int found = program_find_variable(program, name);
    if (found != NONE || program->variable_count == VARIABLE_LIMIT)
        return found;
    program->variables = grow(program->variables, program->variable_count, sizeof(Register));
    program->variables[program->variable_count] = (Register){.name = g_strdup(name)};
    return program->variable_count++;
}

void program_add_statement(ThreadCode *program, Statement statement)
{
    program->statements = grow(program->statements, program->statement_count, sizeof(Statement));
    program->statements[program->statement_count++] = statement;
}

void program_add_op(ThreadCode *program, Op op)
{
    program->ops = grow(program->ops, program->op_count, sizeof(Op));
    program->ops[program->op_count++] = op;
}

static void resolve_labels(ThreadCode *program)
{
    g_autofree int *position = g_new0(int, (size_t)program->label_count + 1);
    for (int i = 0; i < program->op_count; i++)
        if (program->ops[i].action == DO_LABEL)
            position[program->ops[i].target] = i;
    for (int i = 0; i < program->op_count; i++) {
        Op *op = &program->ops[i];
        if (op->action == DO_BRANCH) {
            op->target = op->target == LABEL_END ? program->op_count : position[op->target];
            program->loops |= op->target < i;
        }
    }
}

static uint64_t variable_bit(Value value)
{
    return value.is_variable ? bit((int)value.number) : 0;
}

static uint64_t locations_touched(const Op *op)
{
    int location = op->address.is_variable ? NONE : address_location(op->address.number);
    return location == NONE ? UINT64_MAX : bit(location);
}

/* One step of the backward data-flow analysis. True if it learnt something. */
static bool flow_into(Op *op, const Op *next, const Op *jump)
{
    uint64_t live = next->live | jump->live;
    uint64_t may_read = next->may_read | jump->may_read;
    uint64_t may_write = next->may_write | jump->may_write;
    bool is_pure = op->action == DO_COMPUTE || op->action == DO_FLAGS;
    bool is_used = (is_pure || op_reads(op)) && (live & bit(op->result)) != 0;
    if (is_pure || op_reads(op))
        live &= ~bit(op->result);
    if (op->action == DO_COMPARE_SWAP)
        live &= ~bit(op->swapped);
    if (is_used || !is_pure)
        live |= variable_bit(op->address) | variable_bit(op->left) | variable_bit(op->right);
    may_read |= op_reads(op) && (is_used || op_writes(op)) ? locations_touched(op) : 0;
    may_write |= op_writes(op) ? locations_touched(op) : 0;
    bool changed = live != op->live || may_read != op->may_read || may_write != op->may_write;
    op->live = live;
    op->may_read = may_read;
    op->may_write = may_write;
    return changed;
}

void program_seal(ThreadCode *program)
{
    resolve_labels(program);
    program_add_op(program, (Op){.action = DO_LABEL, .live = program->observed});
    program->op_count--;
    bool changed = false;
    do {
        changed = false;
        for (int i = program->op_count - 1; i >= 0; i--) {
            Op *op = &program->ops[i];
            const Op *jump = op->action == DO_BRANCH ? &program->ops[op->target] : op + 1;
            changed |= flow_into(op, op + 1, jump);
        }
    } while (changed && program->loops);
}
