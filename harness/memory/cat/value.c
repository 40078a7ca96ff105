#include "memory/cat/value.h"

const CatValue CAT_EMPTY = {.kind = VALUE_EMPTY};

const CatValue *cat_fail(Interpreter *interpreter, const Syntax *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (interpreter->error == NULL)
        fail_at(&interpreter->error, at->file, at->line, "%s", message);
    return NULL;
}

bool cat_step(Interpreter *interpreter, const Syntax *at)
{
    const Circuit *circuit = interpreter->circuit;
    if (++interpreter->depth > CAT_CALL_DEPTH_LIMIT)
        cat_fail(interpreter, at, "this recursion does not end within the limit of %d levels",
                 CAT_CALL_DEPTH_LIMIT);
    else if (++interpreter->steps > CAT_STEP_LIMIT ||
             interpreter->arena->bytes >> 20 >= CAT_MEGABYTE_LIMIT)
        cat_fail(interpreter, at, "this does not end within the limit of %d steps or %d MB",
                 CAT_STEP_LIMIT, CAT_MEGABYTE_LIMIT);
    else if (circuit != NULL && circuit->gates->len > GATE_LIMIT)
        cat_fail(interpreter, at, "the model has more operations than the limit of %d", GATE_LIMIT);
    else
        return interpreter->error == NULL;
    interpreter->is_over = true;
    return false;
}

const char *cat_describe(const CatValue *value)
{
    static const char *const KINDS[VALUE_KIND_COUNT] = {
        [VALUE_EMPTY] = "an empty set",
        [VALUE_EVENT] = "an event",
        [VALUE_TAG] = "a tag",
        [VALUE_TUPLE] = "a tuple",
        [VALUE_LIST] = "a set of values",
        [VALUE_FUNCTION] = "a function",
        [VALUE_PROCEDURE] = "a procedure",
        [VALUE_PRIMITIVE] = "a function",
        [VALUE_PUT_OFF] = "a value that depends on the events",
        [VALUE_CHOSEN] = "a value that depends on the events",
    };
    if (KINDS[value->kind] != NULL)
        return KINDS[value->kind];
    return value->shape == SHAPE_SET ? "a set of events" : "a relation";
}

const CatValue *cat_value(Interpreter *interpreter, CatValue value)
{
    CatValue *copy = ARENA_ARRAY(interpreter->arena, CatValue, 1);
    *copy = value;
    return copy;
}

const CatValue *cat_gate_value(Interpreter *interpreter, Gate *gate)
{
    return cat_value(interpreter, (CatValue){VALUE_GATE, gate->shape, .gate = gate});
}

const CatScope *cat_bind(Interpreter *interpreter, const CatScope *scope, const char *name,
                         const CatValue *value)
{
    return name ? ARENA_NEW(interpreter->arena, CatScope, name, value, scope) : scope;
}

const CatValue *cat_look_up(const CatScope *scope, const char *name)
{
    while (scope != NULL && scope->name != name)
        scope = scope->outer;
    return scope ? scope->value : NULL;
}

typedef struct {
    GPtrArray *gates;
    GHashTable *seen;
    GPtrArray *values; /* still to be searched */
} Reading;

static void note_value(Reading *reading, const CatValue *value)
{
    if (value != NULL && g_hash_table_add(reading->seen, (void *)value))
        g_ptr_array_add(reading->values, (void *)value);
}

/* A local name may be taken for an outer one that it hides, which does no harm. */
static void note_names(Reading *reading, const Syntax *root, const CatScope *scope)
{
    g_autoptr(GPtrArray) stack = g_ptr_array_new();
    g_ptr_array_add(stack, (void *)root);
    while (stack->len > 0) {
        const Syntax *syntax = g_ptr_array_steal_index_fast(stack, stack->len - 1);
        if (syntax->kind == SYNTAX_NAME)
            note_value(reading, cat_look_up(scope, syntax->name));
        Syntax *parts[] = {syntax->a, syntax->b, syntax->c, syntax == root ? NULL : syntax->next};
        for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
            if (parts[i] != NULL)
                g_ptr_array_add(stack, parts[i]);
    }
}

GPtrArray *cat_gates_read(Circuit *circuit, const CatValue *value)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) values = g_ptr_array_new();
    Reading reading = {circuit_array(circuit), seen, values};
    note_value(&reading, value);
    for (guint i = 0; i < values->len; i++) {
        value = values->pdata[i];
        if (value->kind == VALUE_GATE || value->kind == VALUE_CHOSEN) {
            g_ptr_array_add(reading.gates, value->gate);
        } else if (value->kind == VALUE_FUNCTION || value->kind == VALUE_PUT_OFF) {
            note_names(&reading, value->syntax, value->scope);
        } else if (value->kind == VALUE_TUPLE || value->kind == VALUE_LIST) {
            note_value(&reading, value->first);
            note_value(&reading, value->rest);
        }
    }
    return reading.gates;
}
