/* Interval arithmetic on relations. While an execution is partial, each input that varies lies
 * between the edges decided so far and those still possible. Every operation but difference is
 * monotone, so a bound of its result is the same operation on bounds of its operands. An axiom
 * that the lower bound breaks is broken by every completion. */
#include "memory/cat/circuit.h"

static Gate *remember(Gate *gate, bool upper, Gate *bound)
{
    gate->bounds_known[upper] = true;
    return gate->bounds[upper] = bound;
}

/* An unknown under a difference asks for its other bound, which is NULL while this one is made. */
static void bound_recursion(Circuit *circuit, const Recursion *recursion, bool upper)
{
    Recursion *copy = recursion_open(circuit, recursion->place, recursion->count);
    for (int i = 0; i < recursion->count; i++) {
        Gate *unknown = recursion->unknowns[i];
        remember(unknown, upper, recursion_unknown(circuit, copy, i, unknown->shape));
        remember(unknown, !upper, NULL);
    }
    for (guint i = 0; i < recursion->dependents->len; i++) {
        Gate *gate = recursion->dependents->pdata[i];
        gate->bounds_known[false] = gate->bounds_known[true] = false;
    }
    bool is_monotone = true;
    for (int i = 0; i < recursion->count && is_monotone; i++) {
        copy->bodies[i] = circuit_bound(circuit, recursion->bodies[i], upper);
        is_monotone = copy->bodies[i] != NULL;
    }
    if (is_monotone)
        recursion_close(circuit, copy);
    for (int i = 0; i < recursion->count; i++)
        if (recursion->solutions[i]->detail == recursion)
            remember(recursion->solutions[i], upper, is_monotone ? copy->solutions[i] : NULL);
}

Gate *circuit_bound(Circuit *circuit, Gate *gate, bool upper)
{
    if (!gate->varies)
        return gate;
    if (gate->bounds_known[upper])
        return gate->bounds[upper];
    if (circuit->gates->len > 2 * GATE_LIMIT)
        return NULL;
    if (gate->kind == GATE_INPUT)
        return circuit_gate(circuit, (Gate){GATE_INPUT, gate->shape, gate->index, .upper = upper});
    if (gate->kind == GATE_SOLUTION) {
        bound_recursion(circuit, gate->detail, upper);
        return gate->bounds[upper];
    }
    if (gate->a == NULL)
        return NULL;
    Gate *a = circuit_bound(circuit, gate->a, upper);
    Gate *b =
        gate->b ? circuit_bound(circuit, gate->b, upper != (gate->kind == GATE_DIFFERENCE)) : NULL;
    bool is_bounded = a != NULL && (b != NULL || gate->b == NULL);
    return remember(gate, upper, is_bounded ? circuit_apply(circuit, gate->kind, a, b) : NULL);
}
