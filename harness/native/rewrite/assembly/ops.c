/* Writes the ops of one instruction as C, with an __atomic builtin for each access.
 * x86's loads acquire and its stores release, and a locked instruction stands between two full
 * fences: that makes them as strong under rc11 as they are on x86. A store-conditional is a weak
 * compare-and-swap with the value that was loaded, which allows all that it does. It may meet a
 * later write of that value, so it acquires again if the load did. */
#include "native/rewrite/assembly/translation.h"
#include "native/rewrite/marks.h"

#include <inttypes.h>

typedef struct {
    Translation *translation;
    const int *cells;
    int target;
    int failed; /* the label at which a store-conditional has failed */
    GString *out;
} Writer;

typedef struct {
    char text[40];
} Name;

static Name name_of(const Writer *writer, Value value)
{
    Name name;
    if (!value.is_variable)
        g_snprintf(name.text, sizeof name.text, "%#" PRIx64 "UL", value.number);
    else if (writer->cells[value.number] == NONE)
        g_snprintf(name.text, sizeof name.text, "fenceline_t%d", (int)value.number);
    else
        g_snprintf(name.text, sizeof name.text, "fenceline_%d", writer->cells[value.number]);
    return name;
}

static int c_order(Order order)
{
    static const int CONSTANTS[ORDER_COUNT] = {[ORDER_ACQUIRE] = __ATOMIC_ACQUIRE,
                                               [ORDER_RELEASE] = __ATOMIC_RELEASE,
                                               [ORDER_ACQ_REL] = __ATOMIC_ACQ_REL,
                                               [ORDER_SEQ_CST] = __ATOMIC_SEQ_CST};
    return CONSTANTS[order];
}

/* The strongest order whose standard mapping the instruction is. */
static Order order_of(const Writer *writer, const Op *op)
{
    bool updates = op_reads(op) && op_writes(op);
    Tags tags = op->tags | op->write_tags;
    bool acquires = tags & (TAG(A) | TAG(Q) | TAG(ACQ) | TAG(ACQ_REL));
    bool releases = tags & (TAG(L) | TAG(REL) | TAG(ACQ_REL));

    if (syntax_is_x86(writer->translation->syntax))
        return updates ? ORDER_SEQ_CST : op_reads(op) ? ORDER_ACQUIRE : ORDER_RELEASE;
    if ((acquires && releases) || (!updates && (tags & (TAG(A) | TAG(L)))))
        return ORDER_SEQ_CST;
    if (acquires && op_reads(op))
        return ORDER_ACQUIRE;
    return releases && op_writes(op) ? ORDER_RELEASE : ORDER_RELAXED;
}

static void write_computation(Writer *writer, const Op *op, const char *left)
{
    static const char *const SYMBOLS[OPERATOR_COUNT] = {[OPERATOR_ADD] = "+",
                                                        [OPERATOR_SUBTRACT] = "-",
                                                        [OPERATOR_AND] = "&",
                                                        [OPERATOR_OR] = "|",
                                                        [OPERATOR_XOR] = "^"};
    Name right = name_of(writer, op->right);
    bool of_flags = op->action == DO_FLAGS;

    if (!of_flags && op->operation == OPERATOR_RIGHT)
        g_string_append_printf(writer->out, "(%s)%s", int_type_name(op->type), right.text);
    else if (!of_flags && SYMBOLS[op->operation] != NULL)
        g_string_append_printf(writer->out, "(%s)(%s %s %s)", int_type_name(op->type), left,
                               SYMBOLS[op->operation], right.text);
    else
        g_string_append_printf(writer->out, "fenceline_%s(%d, %s, %s, %d, %d)",
                               of_flags ? "flags" : "compute", op->operation, left, right.text,
                               op->type.size, op->type.is_signed);
}

static void write_result(Writer *writer, const Op *op)
{
    g_string_append_printf(writer->out, "%s = ", name_of(writer, variable(op->result)).text);
}

/* DO_CHOOSE has no operand, and so gives 0: a store-conditional goes on to try. */
static void write_pure(Writer *writer, const Op *op)
{
    write_result(writer, op);
    write_computation(writer, op, name_of(writer, op->left).text);
    if (op->action == DO_CHOOSE)
        writer->failed = op[1].target;
}

static void write_goto(Writer *writer, int label)
{
    if (label == 0)
        g_string_append_printf(writer->out, "goto fenceline_at_%d", writer->target);
    else
        g_string_append_printf(writer->out, "goto fenceline_step_%d", label);
}

static void write_branch(Writer *writer, const Op *op)
{
    g_string_append_printf(writer->out, "if (%s) ", name_of(writer, op->left).text);
    write_goto(writer, op->target);
}

static void write_label(Writer *writer, const Op *op)
{
    g_string_append_printf(writer->out, "fenceline_step_%d:", op->target);
}

static void write_fence(Writer *writer, const Op *op)
{
    Order order = op->keeps != 0 ? order_keeping(op->keeps) : op->order;
    static const uint8_t KEPT[ORDER_COUNT] = {[ORDER_ACQUIRE] = KEEPS_RR | KEEPS_RW,
                                              [ORDER_RELEASE] = KEEPS_RW | KEEPS_WW,
                                              [ORDER_ACQ_REL] = KEEPS_ALL & ~KEEPS_WR,
                                              [ORDER_SEQ_CST] = KEEPS_ALL};
    unsigned added = op->keeps != 0 ? KEPT[order] & ~(unsigned)op->keeps : 0;

    writer->translation->marks |= (added != 0 ? MARK_WIDENED_UNDER_RC11 : 0U) |
                                  (added & KEEPS_WW ? MARK_WIDENED_UNDER_PSO : 0U);
    if (order_synchronises(order))
        g_string_append_printf(writer->out, "__atomic_thread_fence(%d)", c_order(order));
}

static void write_call(Writer *writer, const Op *op, const char *builtin)
{
    g_string_append_printf(writer->out, "__atomic_%s((%s *)%s, ", builtin, int_type_name(op->type),
                           name_of(writer, op->address).text);
}

static void write_load(Writer *writer, const Op *op)
{
    if (op->link != 0)
        g_string_append_printf(writer->out,
                               "fenceline_%d = %d; fenceline_%d = ", CELL_RESERVED_WITH_ACQUIRE,
                               order_acquires(order_of(writer, op)), CELL_RESERVED_VALUE);
    write_result(writer, op);
    write_call(writer, op, "load_n");
    g_string_append_printf(writer->out, "%d)", c_order(order_of(writer, op)));
}

static void write_conditional_store(Writer *writer, const Op *op, Order order)
{
    write_call(writer, op, "compare_exchange_n");
    g_string_append_printf(writer->out, "&fenceline_old, %s, 1, %d, 0)",
                           name_of(writer, op->right).text, c_order(order));
}

static void write_store(Writer *writer, const Op *op)
{
    Name value = name_of(writer, op->right);
    if (op->link == 0) {
        write_call(writer, op, "store_n");
        g_string_append_printf(writer->out, "%s, %d)", value.text, c_order(order_of(writer, op)));
        return;
    }
    Order order = order_of(writer, op);
    Order acquiring = order == ORDER_RELEASE ? ORDER_ACQ_REL : ORDER_ACQUIRE;
    g_string_append_printf(writer->out, "{ %s fenceline_old = fenceline_%d; if (!(fenceline_%d ? ",
                           int_type_name(op->type), CELL_RESERVED_VALUE,
                           CELL_RESERVED_WITH_ACQUIRE);
    write_conditional_store(writer, op, order_acquires(order) ? order : acquiring);
    g_string_append(writer->out, " : ");
    write_conditional_store(writer, op, order);
    g_string_append(writer->out, ")) ");
    write_goto(writer, writer->failed);
    g_string_append(writer->out, "; } ");
    if (op->yields) {
        write_result(writer, op);
        g_string_append(writer->out, name_of(writer, op->left).text);
    }
}

/* An update that has no builtin tries until it has read the latest value. */
static void write_compare_swap(Writer *writer, const Op *op)
{
    bool retries = op->action == DO_UPDATE;
    Order order = order_of(writer, op);
    g_string_append_printf(writer->out, "{ %s fenceline_old = %s; %s (!", int_type_name(op->type),
                           name_of(writer, op->left).text, retries ? "while" : "if");
    write_call(writer, op, "compare_exchange_n");
    g_string_append(writer->out, "&fenceline_old, ");
    if (retries)
        write_computation(writer, op, "fenceline_old");
    else
        g_string_append(writer->out, name_of(writer, op->right).text);
    g_string_append_printf(writer->out, ", 0, %d, %d)); ", c_order(order),
                           c_order(order == ORDER_RELEASE ? ORDER_RELAXED : order));
    write_result(writer, op);
    g_string_append(writer->out, "fenceline_old; }");
}

static void write_update(Writer *writer, const Op *op)
{
    static const char *const BUILTINS[OPERATOR_COUNT] = {
        [OPERATOR_RIGHT] = "exchange_n",   [OPERATOR_ADD] = "fetch_add",
        [OPERATOR_SUBTRACT] = "fetch_sub", [OPERATOR_AND] = "fetch_and",
        [OPERATOR_OR] = "fetch_or",        [OPERATOR_XOR] = "fetch_xor"};
    const char *fence =
        syntax_is_x86(writer->translation->syntax) ? "; __atomic_thread_fence(5); " : "";

    g_string_append(writer->out, fence);
    if (op->action == DO_COMPARE_SWAP || BUILTINS[op->operation] == NULL) {
        write_compare_swap(writer, op);
    } else {
        write_result(writer, op);
        write_call(writer, op, BUILTINS[op->operation]);
        g_string_append_printf(writer->out, "%s, %d)", name_of(writer, op->right).text,
                               c_order(order_of(writer, op)));
    }
    g_string_append(writer->out, fence);
}

static void (*const WRITE[])(Writer *, const Op *) = {
    [DO_COMPUTE] = write_pure,  [DO_FLAGS] = write_pure,          [DO_PICK] = write_pure,
    [DO_CHOOSE] = write_pure,   [DO_LABEL] = write_label,         [DO_BRANCH] = write_branch,
    [DO_FENCE] = write_fence,   [DO_LOAD] = write_load,           [DO_STORE] = write_store,
    [DO_UPDATE] = write_update, [DO_COMPARE_SWAP] = write_update, [DO_MARK] = NULL,
};

/* C has no store that a later one may pass on x86, no pair of reservations, and no way to return
 * from the middle of a statement. */
static bool has_c_form(const Writer *writer, const Op *op)
{
    if (op->action == DO_BRANCH)
        return op->target != LABEL_END && (op->target != 0 || writer->target != NONE);
    return WRITE[op->action] != NULL && !op->weak && op->link < 2;
}

bool write_ops(Translation *translation, const ThreadCode *code, const int *cells, int target,
               GString *out)
{
    Writer writer = {translation, cells, target, NONE, out};

    g_string_append(out, "{ ");
    for (int label = 1; label < code->label_count; label++)
        g_string_append_printf(out, "__label__ fenceline_step_%d; ", label);
    for (int i = 0; i < code->variable_count; i++) {
        if (cells[i] == NONE)
            g_string_append_printf(out, "unsigned long fenceline_t%d; ", i);
        else
            translation->uses[cells[i]] = true;
    }
    for (int i = 0; i < code->op_count; i++) {
        const Op *op = &code->ops[i];
        if (!has_c_form(&writer, op))
            return false;
        if (syntax_is_x86(translation->syntax) &&
            (op_reads(op) || op_writes(op) || op->action == DO_FENCE))
            translation->marks |= MARK_X86_ORDERING;
        if (op->link != 0)
            translation->uses[CELL_RESERVED_VALUE] = translation->uses[CELL_RESERVED_WITH_ACQUIRE] =
                true;
        WRITE[op->action](&writer, op);
        g_string_append(out, "; ");
    }
    g_string_append(out, "} ");
    return true;
}
