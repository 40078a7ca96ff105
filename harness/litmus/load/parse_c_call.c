/* The functions of <stdatomic.h>. They alone are atomic: `*x` is plain, whatever x points to. */
#include "litmus/load/kernel.h"

#include <string.h>

typedef struct {
    const char *name; /* without "_explicit" */
    Action action;
    Operator operation;
    bool weak;
} Function;

static const Function FUNCTIONS[] = {
    {"atomic_load", .action = DO_LOAD},
    {"atomic_store", .action = DO_STORE},
    {"atomic_exchange", DO_UPDATE, .operation = OPERATOR_RIGHT},
    {"atomic_fetch_add", DO_UPDATE, .operation = OPERATOR_ADD},
    {"atomic_fetch_sub", DO_UPDATE, .operation = OPERATOR_SUBTRACT},
    {"atomic_fetch_and", DO_UPDATE, .operation = OPERATOR_AND},
    {"atomic_fetch_or", DO_UPDATE, .operation = OPERATOR_OR},
    {"atomic_fetch_xor", DO_UPDATE, .operation = OPERATOR_XOR},
    {"atomic_compare_exchange_strong", .action = DO_COMPARE_SWAP},
    {"atomic_compare_exchange_weak", DO_COMPARE_SWAP, .weak = true},
    {"SCAS", .action = DO_COMPARE_SWAP},
    {"WCAS", DO_COMPARE_SWAP, .weak = true},
    {"atomic_thread_fence", .action = DO_FENCE},
};

static const Function *function_named(const char *name, bool *is_explicit)
{
    for (const Function *at = FUNCTIONS; at < FUNCTIONS + G_N_ELEMENTS(FUNCTIONS); at++) {
        if (!g_str_has_prefix(name, at->name))
            continue;
        const char *ending = name + strlen(at->name);
        *is_explicit = strcmp(ending, "_explicit") == 0;
        if (*is_explicit || *ending == '\0')
            return at;
    }
    return NULL;
}

static Order parse_order(Scanner *scanner)
{
    for (Order order = ORDER_RELAXED; order < ORDER_COUNT; order++)
        if (scan_accept(scanner, ORDER_NAMES[order]))
            return order;
    scan_expected(scanner, "a memory order, such as memory_order_relaxed");
    return ORDER_SEQ_CST;
}

static Order parse_order_argument(Scanner *scanner, bool is_explicit)
{
    if (!is_explicit)
        return ORDER_SEQ_CST;
    scan_expect(scanner, ",");
    return parse_order(scanner);
}

/* A shared location, as herd7 has it, or the address of a local variable. */
static COperand parse_expected(CThread *thread)
{
    Scanner *scanner = thread->scanner;
    if (scan_at(scanner, "&") &&
        code_find_variable(thread->code, scan_peek(scanner).text) != NONE) {
        scan_next(scanner);
        return c_parse_expression(thread);
    }
    return c_pointee(thread, c_parse_expression(thread));
}

static COperand finish_compare_swap(CThread *thread, Op op, COperand expected, COperand old)
{
    COperand swapped = c_temporary(thread, (Type){TYPE_INT, 0});
    op.left = c_value(thread, expected);
    op.swapped = (int)swapped.value.number;
    c_add(thread, op);
    int done = c_new_label(thread);
    c_jump_if(thread, swapped.value, done, done);
    c_assign(thread, expected, old);
    c_place_label(thread, done);
    return swapped;
}

static COperand parse_access(CThread *thread, const Function *function, bool is_explicit)
{
    Scanner *scanner = thread->scanner;
    COperand object = c_pointee(thread, c_parse_expression(thread));
    Op op = {function->action, function->operation, type_stored(object.type),
             .weak = function->weak, .address = object.value};
    COperand expected = {0};
    if (op.action == DO_COMPARE_SWAP) {
        scan_expect(scanner, ",");
        expected = parse_expected(thread);
    }
    if (op_writes(&op)) {
        scan_expect(scanner, ",");
        op.right = c_value(thread, c_parse_expression(thread));
    }
    op.order = parse_order_argument(scanner, is_explicit);
    COperand result = op_reads(&op) ? c_temporary(thread, object.type) : c_number(0);
    op.result = (int)result.value.number;
    if (op.action == DO_COMPARE_SWAP) {
        op.failure_order = parse_order_argument(scanner, is_explicit);
        return finish_compare_swap(thread, op, expected, result);
    }
    c_add(thread, op);
    return result;
}

/* The kernel has an atomic_fetch_add too, which takes the number before the pointer. */
static bool number_comes_first(const CThread *thread)
{
    Token first = scan_peek(thread->scanner);
    int index = code_find_variable(thread->code, first.text);
    if (index == NONE)
        return first.kind == TOKEN_NUMBER || first.text[0] == '-' || first.text[0] == '~';
    const Register *known = &thread->code->variables[index];
    return known->type.stars == 0 &&
           (thread->parser->test->is_kernel || thread->parser->test->macros);
}

COperand c_parse_call(CThread *thread, const Token *name)
{
    Scanner *scanner = thread->scanner;
    bool is_explicit = false;
    const Function *function = function_named(name->text, &is_explicit);
    COperand result = c_number(0);
    if (function == NULL ||
        (function->action == DO_UPDATE && !is_explicit && number_comes_first(thread))) {
        if (!kernel_parse_macro(thread, name, &result) &&
            !kernel_parse_primitive(thread, name, &result))
            scan_fail(scanner, name->line,
                      "'%s' is not supported; a test may call only C11's atomics and %s",
                      name->text,
                      thread->parser->test->macros ? "the macros of the model's .def file"
                                                   : "the kernel's");
        return result;
    }
    scan_expect(scanner, "(");
    if (function->action == DO_FENCE)
        c_add(thread, (Op){DO_FENCE, .order = parse_order(scanner)});
    else
        result = parse_access(thread, function, is_explicit);
    scan_expect(scanner, ")");
    return result;
}
