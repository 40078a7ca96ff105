/* The primitives in which a .def file is written, such as __load{once}(*x). For the kernel's model
 * each makes the events that herd7 makes of it. For any other it is a C11 atomic. */
#include "litmus/load/kernel.h"
#include "litmus/load/kernel_call.h"

bool call_is_annotated(const PrimitiveCall *call, const char *word)
{
    return call->annotation != NULL && g_ascii_strcasecmp(call->annotation, word) == 0;
}

static Order order_of(const PrimitiveCall *call)
{
    static const struct {
        const char *word;
        Order order;
    } ORDERS[] = {{"acquire", ORDER_ACQUIRE}, {"rmb", ORDER_ACQUIRE},
                  {"release", ORDER_RELEASE}, {"wmb", ORDER_RELEASE},
                  {"consume", ORDER_CONSUME}, {"mb", ORDER_SEQ_CST}};
    for (size_t i = 0; i < G_N_ELEMENTS(ORDERS); i++)
        if (call_is_annotated(call, ORDERS[i].word))
            return ORDERS[i].order;
    return ORDER_RELAXED;
}

static const char *parse_annotation(Scanner *scanner)
{
    if (!scan_accept(scanner, "{"))
        return NULL;
    g_autoptr(GString) text = g_string_new(NULL);
    while (scanner->token.kind == TOKEN_NAME || scan_at(scanner, "-")) {
        g_string_append(text, scanner->token.text);
        scan_advance(scanner);
    }
    scan_expect(scanner, "}");
    return g_intern_string(text->str);
}

const char *call_annotation(const PrimitiveCall *call, Order own)
{
    if (!call->for_kernel_model)
        return NULL;
    if (call->thread->assembler.relaxes && order_synchronises(call->order))
        return g_intern_static_string(call->verbatim ? "ONCE" : "once");
    bool kept = call->verbatim || own == ORDER_PLAIN || own == call->order;
    return kept ? call->annotation : g_intern_static_string("once");
}

static COperand parse_argument(const PrimitiveCall *call, const char *before)
{
    scan_expect(call->thread->scanner, before);
    return c_parse_expression(call->thread);
}

Value call_next_value(const PrimitiveCall *call)
{
    return c_value(call->thread, parse_argument(call, ","));
}

static COperand parse_object(const PrimitiveCall *call)
{
    COperand object = parse_argument(call, "(");
    if (object.kind != OPERAND_POINTEE)
        scan_fail(call->thread->scanner, call->thread->scanner->token.line,
                  "this needs shared memory, such as *x, where it has a pointer or a local value");
    return object;
}

COperand call_pointee(const PrimitiveCall *call)
{
    return c_pointee(call->thread, parse_argument(call, "("));
}

Op call_access(const PrimitiveCall *call, Action action, COperand object)
{
    return (Op){action, .type = type_stored(object.type), .order = call->order,
                .address = object.value, .annotation = call_annotation(call, ORDER_PLAIN)};
}

COperand call_add_reading(const PrimitiveCall *call, Op op, Type type)
{
    COperand result = c_temporary(call->thread, type);
    op.result = (int)result.value.number;
    c_add(call->thread, op);
    return result;
}

static COperand parse_load(const PrimitiveCall *call)
{
    COperand object = parse_object(call);
    return call_add_reading(call, call_access(call, DO_LOAD, object), object.type);
}

static COperand parse_store(const PrimitiveCall *call)
{
    Op op = call_access(call, DO_STORE, parse_object(call));
    op.right = call_next_value(call);
    c_add(call->thread, op);
    return c_number(0);
}

/* RCU's marks are fences to the model, but --fence leaves them alone. */
static COperand parse_fence(const PrimitiveCall *call)
{
    Op op = {DO_FENCE, .order = call->order};
    op.keeps = call_is_annotated(call, "rmb")   ? KEEPS_RR
               : call_is_annotated(call, "wmb") ? KEEPS_WW
                                                : 0;
    if (call->for_kernel_model && call->annotation != NULL) {
        bool is_rcu = strstr(call->annotation, "rcu") != NULL;
        op.order = is_rcu ? ORDER_PLAIN : op.order;
        op.annotation = call->thread->assembler.relaxes && !is_rcu
                            ? kernel_macros_fence(call->thread->parser->test->macros, "barrier")
                            : call->annotation;
    }
    c_add(call->thread, op);
    return c_number(0);
}

static const struct {
    const char *name;
    COperand (*parse)(const PrimitiveCall *call);
} PRIMITIVES[] = {
    {"__load", parse_load},
    {"__store", parse_store},
    {"__fence", parse_fence},
    {"__xchg", primitive_exchange},
    {"__cmpxchg", primitive_compare_exchange},
    {"__atomic_op", primitive_fetch_op},
    {"__atomic_fetch_op", primitive_fetch_op},
    {"__atomic_op_return", primitive_op_return},
    {"__atomic_add_unless", primitive_add_unless},
    {"atomic_add_unless", primitive_add_unless}, /* which older .def files leave to the tool */
    {"__lock", primitive_lock},
    {"__unlock", primitive_unlock},
    {"__trylock", primitive_trylock},
    {"__islocked", primitive_is_locked},
    {"__srcu", primitive_srcu},
};

bool kernel_parse_primitive(CThread *thread, const Token *name, COperand *result)
{
    for (size_t i = 0; i < G_N_ELEMENTS(PRIMITIVES); i++) {
        if (strcmp(PRIMITIVES[i].name, name->text) != 0)
            continue;
        Test *test = thread->parser->test;
        PrimitiveCall call = {thread, test->macros != NULL,
                              .annotation = parse_annotation(thread->scanner)};
        call.order = order_of(&call);
        call.verbatim =
            call.for_kernel_model && call.annotation && g_ascii_isupper(*call.annotation);
        test->is_kernel = true;
        *result = PRIMITIVES[i].parse(&call);
        if (PRIMITIVES[i].parse != parse_fence)
            scan_expect(thread->scanner, ")");
        return true;
    }
    return false;
}
