#include "memory/cat/circuit.h"

#include "base/hash.h"

static guint hash_gate(const void *key)
{
    const Gate *gate = key;
    uint64_t hash = hash_mix(gate->kind, (uint64_t)gate->index);
    hash = hash_mix(hash_mix(hash, (uintptr_t)gate->a), (uintptr_t)gate->b);
    return (guint)hash_mix(hash, (uintptr_t)gate->detail);
}

static gboolean same_gate(const void *left, const void *right)
{
    const Gate *one = left;
    const Gate *other = right;
    return one->kind == other->kind && one->shape == other->shape && one->index == other->index &&
           one->upper == other->upper && one->a == other->a && one->b == other->b &&
           one->detail == other->detail;
}

void circuit_init(Circuit *circuit, const CatInput *inputs, bool as_written)
{
    *circuit = (Circuit){
        .gates = g_ptr_array_new(),
        .arrays = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref),
        .shared = g_hash_table_new(hash_gate, same_gate),
        .inputs = inputs,
        .as_written = as_written,
    };
}

void circuit_clear(Circuit *circuit)
{
    g_hash_table_unref(circuit->shared);
    g_ptr_array_unref(circuit->gates);
    g_ptr_array_unref(circuit->arrays);
    arena_clear(&circuit->arena);
}

GPtrArray *circuit_array(Circuit *circuit)
{
    GPtrArray *array = g_ptr_array_new();
    g_ptr_array_add(circuit->arrays, array);
    return array;
}

static guint operand_count(const Gate *gate)
{
    return gate->reads ? gate->reads->len : (guint)(gate->a != NULL) + (gate->b != NULL);
}

static const Gate *operand(const Gate *gate, guint index)
{
    if (gate->reads)
        return gate->reads->pdata[index];
    return index == 0 ? gate->a : gate->b;
}

Gate *circuit_gate(Circuit *circuit, Gate wanted)
{
    Gate *gate = g_hash_table_lookup(circuit->shared, &wanted);
    if (gate != NULL)
        return gate;
    gate = ARENA_ARRAY(&circuit->arena, Gate, 1);
    *gate = wanted;
    gate->number = (int)circuit->gates->len;
    gate->varies = gate->kind == GATE_INPUT && circuit->inputs[gate->index].varies;
    for (guint i = 0; i < operand_count(gate); i++) {
        gate->varies |= operand(gate, i)->varies;
        gate->depth = MAX(gate->depth, operand(gate, i)->depth + 1);
    }
    g_ptr_array_add(circuit->gates, gate);
    g_hash_table_add(circuit->shared, gate);
    return gate;
}

Gate *circuit_empty(Circuit *circuit, Shape shape)
{
    return circuit_gate(circuit, (Gate){GATE_EMPTY, .shape = shape});
}

Gate *circuit_input(Circuit *circuit, const char *name)
{
    for (int i = 0; circuit->inputs[i].name != NULL; i++)
        if (strcmp(circuit->inputs[i].name, name) == 0)
            return circuit_gate(circuit, (Gate){GATE_INPUT, circuit->inputs[i].shape, .index = i});
    return NULL;
}

bool gate_is_input(const Circuit *circuit, const Gate *gate, const char *name)
{
    return gate != NULL && gate->kind == GATE_INPUT &&
           strcmp(circuit->inputs[gate->index].name, name) == 0;
}

Shape gate_result_shape(GateKind kind, Shape operands)
{
    if (kind == GATE_DOMAIN || kind == GATE_RANGE)
        return SHAPE_SET;
    return kind == GATE_PRODUCT || kind == GATE_IDENTITY ? SHAPE_RELATION : operands;
}

static bool has_fixed_part(const Gate *gate, GateKind kind)
{
    return gate->kind == kind && gate->varies && !(gate->a->varies && gate->b->varies);
}

/* Gathers the operands that do not vary, so that they are combined once for all executions.
 * A union that has such a part has it first. */
static Gate *regroup_union(Circuit *circuit, Gate *a, Gate *b)
{
    if (a->varies && !b->varies)
        return circuit_apply(circuit, GATE_UNION, b, a);
    if (has_fixed_part(b, GATE_UNION) && !a->varies)
        return circuit_apply(circuit, GATE_UNION, circuit_apply(circuit, GATE_UNION, a, b->a),
                             b->b);
    if (has_fixed_part(a, GATE_UNION) && !a->a->varies)
        return circuit_apply(circuit, GATE_UNION, a->a,
                             circuit_apply(circuit, GATE_UNION, a->b, b));
    if (has_fixed_part(b, GATE_UNION) && !b->a->varies)
        return circuit_apply(circuit, GATE_UNION, b->a,
                             circuit_apply(circuit, GATE_UNION, a, b->b));
    return NULL;
}

static Gate *regroup_sequence(Circuit *circuit, Gate *a, Gate *b)
{
    if (has_fixed_part(a, GATE_SEQUENCE) && !a->b->varies && !b->varies)
        return circuit_apply(circuit, GATE_SEQUENCE, a->a,
                             circuit_apply(circuit, GATE_SEQUENCE, a->b, b));
    if (a->kind == GATE_IDENTITY && b->kind == GATE_IDENTITY)
        return circuit_apply(circuit, GATE_IDENTITY,
                             circuit_apply(circuit, GATE_INTERSECTION, a->a, b->a), NULL);
    return NULL;
}

static Gate *simplify(Circuit *circuit, GateKind kind, Gate *a, Gate *b)
{
    bool a_is_empty = a->kind == GATE_EMPTY;
    bool b_is_empty = b != NULL && b->kind == GATE_EMPTY;
    if (kind == GATE_UNION && (a_is_empty || a == b))
        return b;
    if ((kind == GATE_UNION || kind == GATE_DIFFERENCE) && b_is_empty)
        return a;
    if (a_is_empty || b_is_empty)
        return circuit_empty(circuit, gate_result_shape(kind, a->shape));
    if (kind == GATE_CLOSURE && a->kind == GATE_CLOSURE)
        return a;
    if (b == NULL)
        return NULL;
    /* `co \ (co & int)` only grows with co, which is plain once it is written `co \ int`. */
    if (kind == GATE_DIFFERENCE && b->kind == GATE_INTERSECTION && b->a == a)
        return circuit_apply(circuit, kind, a, b->b);
    if (circuit->as_written || MAX(a->depth, b->depth) > GATE_DEPTH_LIMIT)
        return NULL;
    if (kind == GATE_UNION)
        return regroup_union(circuit, a, b);
    return kind == GATE_SEQUENCE ? regroup_sequence(circuit, a, b) : NULL;
}

Gate *circuit_apply(Circuit *circuit, GateKind kind, Gate *a, Gate *b)
{
    Gate *simpler = simplify(circuit, kind, a, b);
    if (simpler != NULL)
        return simpler;
    return circuit_gate(circuit, (Gate){kind, gate_result_shape(kind, a->shape), .a = a, .b = b});
}

Recursion *recursion_open(Circuit *circuit, const Syntax *place, int count)
{
    Arena *arena = &circuit->arena;
    Gate **gates = arena_take(arena, 3 * sizeof(void *) * (size_t)count);
    return ARENA_NEW(arena, Recursion, place, count, gates, gates + count,
                     gates + 2 * (ptrdiff_t)count, circuit_array(circuit));
}

Gate *recursion_unknown(Circuit *circuit, Recursion *recursion, int index, Shape shape)
{
    Gate unknown = {GATE_UNKNOWN, shape, index, .detail = recursion};
    return recursion->unknowns[index] = circuit_gate(circuit, unknown);
}

/* `body` without its terms `self; self`. */
static Gate *without_squares(Circuit *circuit, Gate *body, const Gate *self)
{
    if (body->kind == GATE_SEQUENCE && body->a == self && body->b == self)
        return circuit_empty(circuit, SHAPE_RELATION);
    if (body->kind != GATE_UNION || body->number < self->number)
        return body;
    Gate *a = without_squares(circuit, body->a, self);
    Gate *b = without_squares(circuit, body->b, self);
    return a == body->a && b == body->b ? body : circuit_apply(circuit, GATE_UNION, a, b);
}

static GHashTable *find_dependents(const Circuit *circuit, Recursion *recursion)
{
    GHashTable *found = g_hash_table_new(NULL, NULL);
    for (int i = 0; i < recursion->count; i++)
        g_hash_table_add(found, recursion->unknowns[i]);
    for (guint at = (guint)recursion->unknowns[0]->number; at < circuit->gates->len; at++) {
        Gate *gate = circuit->gates->pdata[at];
        bool depends = false;
        for (guint i = 0; i < operand_count(gate); i++)
            depends |= g_hash_table_contains(found, operand(gate, i));
        if (gate->kind == GATE_SOLUTION && depends) {
            const Recursion *inner = gate->detail;
            for (guint i = 0; i < inner->dependents->len; i++)
                g_ptr_array_add(recursion->dependents, inner->dependents->pdata[i]);
        }
        if (depends && g_hash_table_add(found, gate))
            g_ptr_array_add(recursion->dependents, gate);
    }
    return found;
}

static void mark_varying(const Recursion *recursion)
{
    for (int i = 0; i < recursion->count; i++)
        recursion->unknowns[i]->varies = true;
    for (guint i = 0; i < recursion->dependents->len; i++) {
        Gate *gate = recursion->dependents->pdata[i];
        if (gate->kind == GATE_SOLUTION && !gate->varies)
            mark_varying(gate->detail);
        gate->varies = true;
    }
}

void recursion_close(Circuit *circuit, Recursion *recursion)
{
    GPtrArray *bodies = circuit_array(circuit);
    bool varies = false;
    for (int i = 0; i < recursion->count; i++) {
        Gate **body = &recursion->bodies[i];
        Gate *rest = without_squares(circuit, *body, recursion->unknowns[i]);
        if (rest != *body)
            *body = circuit_apply(circuit, GATE_CLOSURE, rest, NULL);
        varies |= (*body)->varies;
        g_ptr_array_add(bodies, *body);
    }
    g_autoptr(GHashTable) dependents = find_dependents(circuit, recursion);
    if (varies)
        mark_varying(recursion);
    for (int i = 0; i < recursion->count; i++) {
        Gate *body = recursion->bodies[i];
        Gate solution = {GATE_SOLUTION, body->shape, i, .detail = recursion, .reads = bodies};
        bool recurs = g_hash_table_contains(dependents, body);
        recursion->solutions[i] = recurs ? circuit_gate(circuit, solution) : body;
    }
}
