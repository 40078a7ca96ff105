/* Works out a circuit's gates on demand, and remembers them (memoisation).
 *
 * Invariant: a result that read nothing which varies between executions is kept until the events
 * themselves change. An empty operand often settles a result alone, so the rules for features that
 * a test does not use are worked out once, and then cost nothing. */
#include "memory/cat/run.h"

bool gate_compute(GateKind kind, Shape shape, Universe universe, Bits *out, const Bits *a,
                  const Bits *b)
{
    switch (kind) {
    case GATE_UNION:
        return bits_union(shape_words(universe, shape), out, a, b);
    case GATE_INTERSECTION:
        return bits_intersection(shape_words(universe, shape), out, a, b);
    case GATE_DIFFERENCE:
        return bits_difference(shape_words(universe, shape), out, a, b);
    case GATE_SEQUENCE:
        return relation_sequence(universe, out, a, b);
    case GATE_PRODUCT:
        return relation_product(universe, out, a, b);
    case GATE_INVERSE:
        return relation_inverse(universe, out, a);
    case GATE_CLOSURE:
        return relation_closure(universe, out, a);
    case GATE_IDENTITY:
        return relation_identity(universe, out, a);
    case GATE_DOMAIN:
        return relation_domain(universe, out, a);
    default:
        g_assert(kind == GATE_RANGE);
        return relation_range(universe, out, a);
    }
}

static void work_out(CatRun *run, const Gate *gate, GateResult *result);

static inline const GateResult *result_of(CatRun *run, const Gate *gate)
{
    GateResult *result = &run->results[gate->number];
    if (result->time != run->events_time && result->time != run->change_time)
        work_out(run, gate, result);
    return result;
}

const Bits *cat_gate_bits(CatRun *run, const Gate *gate)
{
    return result_of(run, gate)->bits;
}

static Bits *own_bits(CatRun *run, const Gate *gate, GateResult *result)
{
    if (result->own == NULL)
        result->own = ARENA_ARRAY(&run->results_arena, Bits,
                                  gate->shape == SHAPE_SET ? ROW_WORD_LIMIT : run->capacity);
    return result->own;
}

static void set_result(GateResult *result, const Bits *bits, uint64_t time)
{
    result->bits = bits;
    result->time = time;
}

static void fill(CatRun *run, const Gate *gate, GateResult *result)
{
    const CatExecution *execution = &run->execution;
    size_t words = shape_words(execution->universe, gate->shape);
    Bits *out = memset(own_bits(run, gate, result), 0, sizeof(Bits) * words);
    if (gate->kind == GATE_INPUT) {
        execution->fill(execution->context, gate->index, gate->upper, out);
    } else if (gate->kind == GATE_ANNOTATED) {
        execution->fill_annotated(execution->context, gate->detail, out);
    } else if (gate->kind == GATE_ALL) {
        set_of_all(execution->universe, out);
    } else if (gate->kind == GATE_INTERPRETED) {
        const CatValue *value = gate->detail;
        const Syntax *at = value->kind == VALUE_CHOSEN ? value->rest->syntax : value->syntax;
        Interpreter interpreter = cat_run_interpreter(run, &run->work_arena);
        const Bits *bits =
            cat_as_bits(&interpreter, at, cat_force(&interpreter, value), gate->shape);
        if (bits != NULL)
            memcpy(out, bits, sizeof(Bits) * words);
        cat_run_fail(run, interpreter.error);
    }
    set_result(result, bits_any(out, words) ? out : NULL,
               gate->varies ? run->change_time : run->events_time);
}

static void forget_dependents(CatRun *run, const Recursion *recursion)
{
    for (guint i = 0; i < recursion->dependents->len; i++)
        run->results[((const Gate *)recursion->dependents->pdata[i])->number].time = 0;
}

/* Gives an unknown the value of its equation. Returns whether that changed it. */
static bool update_unknown(CatRun *run, const Recursion *recursion, int index, uint64_t *time)
{
    const Gate *gate = recursion->unknowns[index];
    GateResult *unknown = &run->results[gate->number];
    const GateResult *body = result_of(run, recursion->bodies[index]);
    size_t size = sizeof(Bits) * shape_words(run->execution.universe, gate->shape);
    *time = MAX(*time, body->time);
    if (body->bits == unknown->bits ||
        (body->bits && unknown->bits && memcmp(body->bits, unknown->bits, size) == 0))
        return false;
    set_result(unknown, body->bits ? memcpy(own_bits(run, gate, unknown), body->bits, size) : NULL,
               *time);
    forget_dependents(run, recursion);
    return true;
}

void cat_replay_recursion(CatRun *run, const Recursion *recursion, int updates)
{
    uint64_t time = run->events_time;
    for (int i = 0; i < recursion->count; i++)
        set_result(&run->results[recursion->unknowns[i]->number], NULL, time);
    forget_dependents(run, recursion);
    for (int i = 0; i < updates; i++)
        update_unknown(run, recursion, i % recursion->count, &time);
}

static void solve(CatRun *run, const Recursion *recursion)
{
    int events = run->execution.universe.events;
    /* A round that changes anything adds a member, unless the equations are not monotone. */
    int rounds_left = run->error ? 0 : (events * events + 2) * recursion->count;
    uint64_t time = run->events_time;
    cat_replay_recursion(run, recursion, 0);
    bool changed = true;
    for (; changed && rounds_left > 0; rounds_left--) {
        changed = false;
        for (int i = 0; i < recursion->count; i++)
            changed |= update_unknown(run, recursion, i, &time);
    }
    if (changed && run->error == NULL)
        fail_at(&run->error, recursion->place->file, recursion->place->line,
                "this recursion never settles on a value");
    for (int i = 0; i < recursion->count; i++)
        if (recursion->solutions[i]->detail == recursion)
            set_result(&run->results[recursion->solutions[i]->number],
                       run->results[recursion->unknowns[i]->number].bits, time);
}

/* `[S]; r` and `r; [S]` only pick rows or columns, so they take the set itself. */
static const Gate *picked_set(const Gate *gate, const Gate *operand)
{
    return gate->kind == GATE_SEQUENCE && operand->kind == GATE_IDENTITY ? operand->a : NULL;
}

static void combine(CatRun *run, const Gate *gate, GateResult *result)
{
    const Gate *rows = picked_set(gate, gate->a);
    const Gate *columns = rows ? NULL : picked_set(gate, gate->b);
    const Gate *left = rows ? rows : gate->a;
    const Gate *right = columns ? columns : gate->b;
    bool needs_left = gate->kind != GATE_UNION;
    bool needs_right = needs_left && gate->kind != GATE_DIFFERENCE;
    const GateResult *first = result_of(run, needs_right && !right->varies ? right : left);
    if (needs_left && first->bits == NULL) {
        set_result(result, NULL, first->time);
        return;
    }
    const GateResult *a = result_of(run, left);
    if (needs_left && a->bits == NULL) {
        set_result(result, NULL, a->time);
        return;
    }
    const GateResult *b = result_of(run, right);
    uint64_t time = MAX(a->time, b->time);
    if (needs_right && b->bits == NULL) {
        set_result(result, NULL, b->time);
        return;
    }
    if (a->bits == NULL || b->bits == NULL) {
        set_result(result, a->bits ? a->bits : b->bits, time);
        return;
    }
    Universe universe = run->execution.universe;
    Bits *out = own_bits(run, gate, result);
    bool any = rows      ? relation_from(universe, out, a->bits, b->bits)
               : columns ? relation_to(universe, out, a->bits, b->bits)
                         : gate_compute(gate->kind, gate->shape, universe, out, a->bits, b->bits);
    set_result(result, any ? out : NULL, time);
}

static void work_out(CatRun *run, const Gate *gate, GateResult *result)
{
    g_assert(gate->kind != GATE_UNKNOWN);
    if (gate->b != NULL) {
        combine(run, gate, result);
    } else if (gate->a != NULL) {
        const GateResult *a = result_of(run, gate->a);
        bool any = a->bits && gate_compute(gate->kind, gate->shape, run->execution.universe,
                                           own_bits(run, gate, result), a->bits, NULL);
        set_result(result, any ? result->own : NULL, a->time);
    } else if (gate->kind == GATE_SOLUTION) {
        solve(run, gate->detail);
    } else {
        fill(run, gate, result);
    }
}
