#include "isa/thread_code.h"

#include <glib.h>
#include <string.h>

void code_clear(ThreadCode *code)
{
    for (int i = 0; i < code->variable_count; i++)
        g_free(code->variables[i].name);
    for (int i = 0; i < code->statement_count; i++) {
        g_free(code->statements[i].text);
        g_free(code->statements[i].instruction);
    }
    g_free(code->variables);
    g_free(code->statements);
    g_free(code->ops);
}

/* Makes room for one more item, doubling whenever the count reaches a power of two. */
static void *grow(void *items, int count, size_t item_size)
{
    if (count > 0 && (count < 4 || (count & (count - 1)) != 0))
        return items;
    return g_realloc_n(items, (size_t)MAX(2 * count, 4), item_size);
}

int code_find_variable(const ThreadCode *code, const char *name)
{
    for (int i = 0; i < code->variable_count; i++)
        if (code->variables[i].name[0] == name[0] && strcmp(code->variables[i].name, name) == 0)
            return i;
    return NONE;
}

int code_variable(ThreadCode *code, const char *name)
{
    int found = code_find_variable(code, name);
    if (found != NONE || code->variable_count == VARIABLE_LIMIT)
        return found;
    code->variables = grow(code->variables, code->variable_count, sizeof(Register));
    code->variables[code->variable_count] = (Register){g_strdup(name), .number = NONE};
    return code->variable_count++;
}

void code_add_statement(ThreadCode *code, Statement statement)
{
    code->statements = grow(code->statements, code->statement_count, sizeof(Statement));
    code->statements[code->statement_count++] = statement;
}

void code_add_op(ThreadCode *code, Op op)
{
    code->ops = grow(code->ops, code->op_count, sizeof(Op));
    code->ops[code->op_count++] = op;
}

static void resolve_labels(ThreadCode *code)
{
    g_autofree int *position = g_new0(int, (size_t)code->label_count + 1);
    for (int i = 0; i < code->op_count; i++)
        if (code->ops[i].action == DO_LABEL)
            position[code->ops[i].target] = i;
    for (int i = 0; i < code->op_count; i++) {
        Op *op = &code->ops[i];
        if (op->action == DO_BRANCH) {
            op->target = op->target == LABEL_END ? code->op_count : position[op->target];
            if (op->control == CONTROL_TO_JOIN)
                op->join = position[op->join];
            code->loops |= op->target < i;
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
    bool is_used = op_has_result(op) && (live & bit(op->result)) != 0;
    if (op_has_result(op))
        live &= ~bit(op->result);
    if (op->action == DO_COMPARE_SWAP)
        live &= ~bit(op->swapped);
    if (is_used || !op_is_pure(op))
        live |= variable_bit(op->address) | variable_bit(op->left) | variable_bit(op->right);
    may_read |= op_reads(op) && (is_used || op_writes(op)) ? locations_touched(op) : 0;
    may_write |= op_writes(op) ? locations_touched(op) : 0;
    bool changed = live != op->live || may_read != op->may_read || may_write != op->may_write;
    op->live = live;
    op->may_read = may_read;
    op->may_write = may_write;
    return changed;
}

void code_seal(ThreadCode *code)
{
    resolve_labels(code);
    code_add_op(code, (Op){.action = DO_LABEL, .live = code->observed});
    code->op_count--;
    bool changed = false;
    do {
        changed = false;
        for (int i = code->op_count - 1; i >= 0; i--) {
            Op *op = &code->ops[i];
            const Op *jump = op->action == DO_BRANCH ? &code->ops[op->target] : op + 1;
            changed |= flow_into(op, op + 1, jump);
        }
    } while (changed && code->loops);
}
