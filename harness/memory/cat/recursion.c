/* `let rec`: functions that see each other, or the least solution of equations between sets and
 * relations, found by Kleene iteration from the empty ones. */
#include "memory/cat/value.h"

enum { EQUATION_LIMIT = 64 };

static bool bind_functions(Interpreter *interpreter, const Syntax *let, const CatScope **scope)
{
    const CatScope *outer = *scope;
    for (const Syntax *binding = let->a; binding != NULL; binding = binding->next) {
        if (binding->b->kind != SYNTAX_FUNCTION)
            return cat_fail(interpreter, binding, "a `let rec` mixes functions and other values");
        *scope = cat_bind(interpreter, *scope, binding->a->name,
                          cat_value(interpreter, (CatValue){VALUE_FUNCTION, .syntax = binding->b}));
    }
    for (const CatScope *at = *scope; at != outer; at = at->outer)
        ((CatValue *)at->value)->scope = *scope;
    return true;
}

static const CatScope *bind_all(Interpreter *interpreter, const Syntax *let, const CatScope *scope,
                                const CatValue *const *values)
{
    for (const Syntax *binding = let->a; binding != NULL; binding = binding->next)
        scope = cat_bind(interpreter, scope, binding->a->name, *values++);
    return scope;
}

/* Works out each equation in turn. Returns whether, when judging, any value changed. */
static bool iterate(Interpreter *interpreter, const Syntax *let, const CatScope *scope,
                    const CatValue **values)
{
    bool changed = false;
    const CatValue **value = values;
    for (const Syntax *binding = let->a; binding != NULL; binding = binding->next, value++) {
        const CatValue *next =
            cat_evaluate(interpreter, binding->b, bind_all(interpreter, let, scope, values));
        if (next == NULL)
            return false;
        changed |= interpreter->run != NULL && !cat_equal(interpreter, binding, next, *value);
        *value = next;
    }
    return changed;
}

static bool compile_equations(Interpreter *interpreter, const Syntax *let, const CatScope *scope,
                              const CatValue **values, int count)
{
    Circuit *circuit = interpreter->circuit;
    /* Two rounds from empty values show which unknowns are sets and which are relations. */
    iterate(interpreter, let, scope, values);
    iterate(interpreter, let, scope, values);
    Recursion *recursion = recursion_open(circuit, let, count);
    for (int i = 0; i < count; i++) {
        Shape shape = values[i]->kind == VALUE_GATE ? values[i]->shape : SHAPE_RELATION;
        values[i] = cat_gate_value(interpreter, recursion_unknown(circuit, recursion, i, shape));
    }
    scope = bind_all(interpreter, let, scope, values);
    const Syntax *binding = let->a;
    for (int i = 0; i < count; i++, binding = binding->next)
        recursion->bodies[i] = cat_as_gate(
            interpreter, binding, cat_evaluate(interpreter, binding->b, scope), values[i]->shape);
    if (interpreter->error != NULL)
        return false;
    recursion_close(circuit, recursion);
    for (int i = 0; i < count; i++)
        values[i] = cat_gate_value(interpreter, recursion->solutions[i]);
    return true;
}

bool cat_bind_recursive(Interpreter *interpreter, const Syntax *let, const CatScope **scope)
{
    const CatValue *values[EQUATION_LIMIT];
    int count = 0;
    for (const Syntax *binding = let->a; binding != NULL; binding = binding->next) {
        if (binding->a->kind != SYNTAX_NAME || count == EQUATION_LIMIT)
            return cat_fail(interpreter, binding, "a `let rec` defines single names, at most %d",
                            EQUATION_LIMIT);
        values[count++] = &CAT_EMPTY;
    }
    if (count == 0 || let->a->b->kind == SYNTAX_FUNCTION)
        return bind_functions(interpreter, let, scope);
    if (interpreter->circuit != NULL)
        compile_equations(interpreter, let, *scope, values, count);
    else
        while (iterate(interpreter, let, *scope, values))
            continue;
    *scope = bind_all(interpreter, let, *scope, values);
    return interpreter->error == NULL;
}
