/* Every access is volatile and stands between compiler barriers, so only the processor reorders. */
#include "litmus/run/emit.h"

#include <inttypes.h>

typedef struct {
    const Test *test;
    const ThreadCode *program;
    GString *out;
} Emitter;

/* Returned by value, so that it can be an argument with nothing to free. */
typedef struct {
    char text[96];
} Code;

/* -O1 keeps each value in a register, at half the compile time of -O2. */
const char *const C_THREAD_FLAGS[] = {
    "-std=gnu11", "-O1", "-fwrapv", "-fno-strict-aliasing", "-fno-asynchronous-unwind-tables",
    "-w",         NULL};

static const char BARRIER[] = "\t__asm__ volatile(\"\" ::: \"memory\");\n";

static const char *const SYMBOLS[OPERATOR_COUNT] = {
    [OPERATOR_ADD] = "+",          [OPERATOR_SUBTRACT] = "-",  [OPERATOR_AND] = "&",
    [OPERATOR_OR] = "|",           [OPERATOR_XOR] = "^",       [OPERATOR_MULTIPLY] = "*",
    [OPERATOR_DIVIDE] = "/",       [OPERATOR_REMAINDER] = "%", [OPERATOR_SHIFT_LEFT] = "<<",
    [OPERATOR_SHIFT_RIGHT] = ">>", [OPERATOR_EQUAL] = "==",    [OPERATOR_UNEQUAL] = "!=",
    [OPERATOR_LESS] = "<",         [OPERATOR_AT_MOST] = "<=",  [OPERATOR_GREATER] = ">",
    [OPERATOR_AT_LEAST] = ">=",
};

static const char *const UPDATES[OPERATOR_COUNT] = {
    [OPERATOR_RIGHT] = "exchange_n",   [OPERATOR_ADD] = "fetch_add",
    [OPERATOR_SUBTRACT] = "fetch_sub", [OPERATOR_AND] = "fetch_and",
    [OPERATOR_OR] = "fetch_or",        [OPERATOR_XOR] = "fetch_xor",
};

/* A test may give a load release order, or a store acquire; those halves mean nothing. */
static const char *order_name(Order order, bool reads, bool writes)
{
    if (order == ORDER_SEQ_CST)
        return "__ATOMIC_SEQ_CST";
    bool acquires = reads && order_acquires(order);
    if (writes && order_releases(order))
        return acquires ? "__ATOMIC_ACQ_REL" : "__ATOMIC_RELEASE";
    return acquires ? "__ATOMIC_ACQUIRE" : "__ATOMIC_RELAXED";
}

static Code value_code(const Emitter *emitter, Value value, bool is_address)
{
    Code code;
    bool points = is_address ? address_location(value.number) != NONE
                             : test_pointee(emitter->test, value.number) != NONE;
    if (value.is_variable)
        g_snprintf(code.text, sizeof code.text, "v%" PRIu64, value.number);
    else if (points)
        g_snprintf(code.text, sizeof code.text, "(long)(memory + %" PRId64 ")",
                   lane_offset(value.number));
    else
        g_snprintf(code.text, sizeof code.text, "%" PRIu64 "UL", value.number);
    return code;
}

static Code typed_code(const Emitter *emitter, Value value, IntType type)
{
    Code code;
    g_snprintf(code.text, sizeof code.text, "(%s)%s", int_type_name(type),
               value_code(emitter, value, false).text);
    return code;
}

static void emit_compute(const Emitter *emitter, const Op *op)
{
    Code left = typed_code(emitter, op->left, op->type);
    Code right = typed_code(emitter, op->right, op->type);
    bool shifts = op->operation == OPERATOR_SHIFT_LEFT || op->operation == OPERATOR_SHIFT_RIGHT;
    const char *mask = op->type.size == 8 ? " & 63" : " & 31";
    if (op->operation == OPERATOR_RIGHT)
        g_string_append_printf(emitter->out, "\tv%d = %s;\n", op->result, right.text);
    else
        g_string_append_printf(emitter->out, "\tv%d = %s %s (%s%s);\n", op->result, left.text,
                               SYMBOLS[op->operation], right.text, shifts ? mask : "");
}

static void emit_compare_swap(const Emitter *emitter, const Op *op, const char *pointer)
{
    /* Compilers want success to be ordered at least as strongly as failure. */
    Order success = op->order;
    if (op->failure_order == ORDER_SEQ_CST)
        success = ORDER_SEQ_CST;
    else if (success != ORDER_SEQ_CST && order_synchronises(op->failure_order))
        success = order_releases(success) ? ORDER_ACQ_REL : ORDER_ACQUIRE;
    g_string_append_printf(
        emitter->out,
        "\t{ %s seen = %s; v%d = __atomic_compare_exchange_n(%s, &seen, %s, %d, %s, %s);"
        " v%d = seen; }\n",
        int_type_name(op->type), typed_code(emitter, op->left, op->type).text, op->swapped, pointer,
        typed_code(emitter, op->right, op->type).text, op->weak, order_name(success, true, true),
        order_name(op->failure_order, true, false), op->result);
}

static void emit_access(const Emitter *emitter, const Op *op)
{
    GString *out = emitter->out;
    g_autofree char *pointer = g_strdup_printf("(volatile %s *)%s", int_type_name(op->type),
                                               value_code(emitter, op->address, true).text);
    const char *order = order_name(op->order, op_reads(op), op_writes(op));
    Code right = typed_code(emitter, op->right, op->type);
    /* gcc's relaxed stores on RISC-V are swaps; a volatile access is the plain instruction. */
    bool plain = !order_synchronises(op->order);
    if (op->action == DO_LOAD && plain)
        g_string_append_printf(out, "\tv%d = *%s;\n", op->result, pointer);
    else if (op->action == DO_LOAD)
        g_string_append_printf(out, "\tv%d = __atomic_load_n(%s, %s);\n", op->result, pointer,
                               order);
    else if (op->action == DO_STORE && plain)
        g_string_append_printf(out, "\t*%s = %s;\n", pointer, right.text);
    else if (op->action == DO_STORE)
        g_string_append_printf(out, "\t__atomic_store_n(%s, %s, %s);\n", pointer, right.text,
                               order);
    else if (op->action == DO_UPDATE)
        g_string_append_printf(out, "\tv%d = __atomic_%s(%s, %s, %s);\n", op->result,
                               UPDATES[op->operation], pointer, right.text, order);
    else
        emit_compare_swap(emitter, op, pointer);
}

static void emit_op(const Emitter *emitter, int position)
{
    const Op *op = &emitter->program->ops[position];
    if (op->action == DO_LABEL) {
        g_string_append_printf(emitter->out, "at%d:;\n", position);
    } else if (op->action == DO_BRANCH) {
        g_string_append_printf(emitter->out, "\tif (%s) goto at%d;\n",
                               value_code(emitter, op->left, false).text, op->target);
    } else if (op->action == DO_COMPUTE) {
        emit_compute(emitter, op);
    } else {
        if (op->action == DO_FENCE)
            g_string_append_printf(emitter->out, "\t__atomic_thread_fence(%s);\n",
                                   order_name(op->order, true, true));
        else
            emit_access(emitter, op);
        g_string_append(emitter->out, BARRIER);
    }
}

static void emit_thread(const Test *test, int number, int thread, GString *out)
{
    const ThreadCode *program = &test->threads[thread];
    Emitter emitter = {test, program, out};
    g_string_append_printf(out,
                           "void " THREAD_SYMBOL "(char *memory, long *results, long count, "
                           "long spacing, long pace)\n{\ndo {\n",
                           number, thread);
    for (int i = 0; i < program->variable_count; i++)
        g_string_append_printf(
            out, "\tlong v%d = %s;\n", i,
            value_code(&emitter, constant(program->variables[i].initial), false).text);
    g_string_append(out, BARRIER);
    for (int position = 0; position <= program->op_count; position++)
        emit_op(&emitter, position);
    for (int i = 0; i < test->column_count; i++)
        if (test->columns[i].thread == thread)
            g_string_append_printf(out, "\tif (v%d) *results = v%d;\n\tresults++;\n",
                                   test->columns[i].index, test->columns[i].index);
    g_string_append(out, "\tfor (long left = pace; left > 0; left--) __asm__ volatile(\"\");\n"
                         "\tmemory += spacing;\n} while (--count > 0);\n}\n");
}

void emit_c_test(const Test *test, int number, GString *source)
{
    for (int thread = 0; thread < test->thread_count; thread++)
        emit_thread(test, number, thread, source);
}
