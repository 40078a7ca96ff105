/* The operators on sets and relations: gates while compiling, and bits while judging. */
#include "memory/cat/run.h"

static const CatValue *wrong_shape(Interpreter *interpreter, const Syntax *at,
                                   const CatValue *value, Shape shape)
{
    bool is_set = value->shape == SHAPE_SET && (value->kind == VALUE_GATE);
    return cat_fail(interpreter, at, "this needs %s, and is given %s%s",
                    cat_describe(&(CatValue){VALUE_BITS, .shape = shape}), cat_describe(value),
                    is_set ? "; [S] makes a relation of a set" : "");
}

Gate *cat_as_gate(Interpreter *interpreter, const Syntax *at, const CatValue *value, Shape shape)
{
    Circuit *circuit = interpreter->circuit;
    if (value == NULL)
        return NULL;
    if (value->kind == VALUE_EMPTY)
        return circuit_empty(circuit, shape);
    if (value->kind == VALUE_GATE && value->gate->depth > GATE_DEPTH_LIMIT)
        cat_fail(interpreter, at,
                 "this is built of more layers than the limit of %d; does a recursion never end?",
                 GATE_DEPTH_LIMIT);
    else if (value->kind == VALUE_GATE && value->shape == shape)
        return value->gate;
    else if (cat_is_late(value))
        return circuit_gate(circuit, (Gate){GATE_INTERPRETED, shape, .detail = value,
                                            .reads = cat_gates_read(circuit, value)});
    else
        wrong_shape(interpreter, at, value, shape);
    return NULL;
}

Bits *cat_new_bits(Interpreter *interpreter, Shape shape)
{
    size_t size = sizeof(Bits) * shape_words(interpreter->universe, shape);
    return memset(arena_take(interpreter->arena, size), 0, size);
}

const CatValue *cat_bits_value(Interpreter *interpreter, Shape shape, const Bits *bits)
{
    return cat_value(interpreter, (CatValue){VALUE_BITS, shape, .bits = bits});
}

const Bits *cat_as_bits(Interpreter *interpreter, const Syntax *at, const CatValue *value,
                        Shape shape)
{
    if (value == NULL)
        return NULL;
    if (value->kind == VALUE_EMPTY)
        return cat_new_bits(interpreter, shape);
    if (value->kind == VALUE_BITS && value->shape == shape)
        return value->bits;
    wrong_shape(interpreter, at, value, shape);
    return NULL;
}

static bool has_shape(const CatValue *value)
{
    return value->kind == VALUE_GATE || value->kind == VALUE_BITS;
}

static bool takes_either_shape(GateKind kind)
{
    return kind == GATE_UNION || kind == GATE_INTERSECTION || kind == GATE_DIFFERENCE;
}

static const CatValue *operate_on(Interpreter *interpreter, const Syntax *at, GateKind kind,
                                  Shape shape, const CatValue *a, const CatValue *b)
{
    if (interpreter->circuit != NULL) {
        Gate *left = cat_as_gate(interpreter, at, a, shape);
        Gate *right = cat_as_gate(interpreter, at, b, shape);
        if (interpreter->error != NULL)
            return NULL;
        return cat_gate_value(interpreter, circuit_apply(interpreter->circuit, kind, left, right));
    }
    const Bits *left = cat_as_bits(interpreter, at, a, shape);
    const Bits *right = cat_as_bits(interpreter, at, b, shape);
    if (interpreter->error != NULL)
        return NULL;
    shape = gate_result_shape(kind, shape);
    Bits *out = cat_new_bits(interpreter, shape);
    gate_compute(kind, shape, interpreter->universe, out, left, right);
    return cat_bits_value(interpreter, shape, out);
}

const CatValue *cat_operate(Interpreter *interpreter, const Syntax *at, GateKind kind,
                            const CatValue *a, const CatValue *b)
{
    if (interpreter->error != NULL)
        return NULL;
    if (!takes_either_shape(kind)) {
        bool takes_sets = kind == GATE_PRODUCT || kind == GATE_IDENTITY;
        return operate_on(interpreter, at, kind, takes_sets ? SHAPE_SET : SHAPE_RELATION, a, b);
    }
    if (has_shape(a) || has_shape(b))
        return operate_on(interpreter, at, kind, has_shape(a) ? a->shape : b->shape, a, b);
    if (cat_is_late(a) || cat_is_late(b))
        return NULL;
    return cat_combine_lists(interpreter, at, kind, a, b);
}

const CatValue *cat_all_events(Interpreter *interpreter)
{
    if (interpreter->circuit != NULL)
        return cat_gate_value(interpreter,
                              circuit_gate(interpreter->circuit, (Gate){.kind = GATE_ALL}));
    Bits *all = cat_new_bits(interpreter, SHAPE_SET);
    set_of_all(interpreter->universe, all);
    return cat_bits_value(interpreter, SHAPE_SET, all);
}

static const CatValue *complement(Interpreter *interpreter, const Syntax *at, const CatValue *a)
{
    if (cat_is_late(a))
        return NULL;
    const CatValue *all = cat_all_events(interpreter);
    if (has_shape(a) ? a->shape == SHAPE_RELATION : at->a->kind != SYNTAX_SET)
        all = cat_operate(interpreter, at, GATE_PRODUCT, all, all);
    return cat_operate(interpreter, at, GATE_DIFFERENCE, all, a);
}

const CatValue *cat_operator(Interpreter *interpreter, const Syntax *at, const CatValue *a,
                             const CatValue *b)
{
    static const GateKind GATES[SYNTAX_KIND_COUNT] = {
        [SYNTAX_UNION] = GATE_UNION,           [SYNTAX_INTERSECTION] = GATE_INTERSECTION,
        [SYNTAX_DIFFERENCE] = GATE_DIFFERENCE, [SYNTAX_SEQUENCE] = GATE_SEQUENCE,
        [SYNTAX_PRODUCT] = GATE_PRODUCT,       [SYNTAX_INVERSE] = GATE_INVERSE,
        [SYNTAX_PLUS] = GATE_CLOSURE,          [SYNTAX_STAR] = GATE_CLOSURE,
        [SYNTAX_IDENTITY] = GATE_IDENTITY,
    };
    if (at->kind == SYNTAX_COMPLEMENT)
        return complement(interpreter, at, a);
    if (at->kind != SYNTAX_OPTIONAL)
        a = cat_operate(interpreter, at, GATES[at->kind], a, b);
    if (at->kind != SYNTAX_OPTIONAL && at->kind != SYNTAX_STAR)
        return a;
    const CatValue *id =
        cat_operate(interpreter, at, GATE_IDENTITY, cat_all_events(interpreter), NULL);
    return cat_operate(interpreter, at, GATE_UNION, id, a);
}
