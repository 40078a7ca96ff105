/* Why an execution is forbidden: a shortest cycle of the first axiom that it breaks, with each edge
 * traced back through the model's definitions to the relations that make it. */
#include "memory/cat/run.h"

enum { TRACE_DEPTH_LIMIT = 400, TRACE_EDGE_LIMIT = 500, TRACE_ROUND_LIMIT = 32 };

typedef struct {
    CatRun *run;
    Universe universe;
    GArray *edges;
    int depth;
    const char *rule;           /* the innermost name round the edge, for a part that has none */
    const Recursion *recursion; /* the one being traced, or NULL; and how far it is solved */
    int updates;
} Tracer;

static void trace(Tracer *tracer, const Gate *gate, CatEdge edge);

static bool relates(Tracer *tracer, const Gate *gate, int from, int to)
{
    const Bits *bits = cat_gate_bits(tracer->run, gate);
    return bits != NULL && relation_has(tracer->universe, bits, from, to);
}

static void trace_path(Tracer *tracer, const Gate *gate, CatEdge edge)
{
    int path[CAT_EVENT_LIMIT + 1];
    int length =
        relation_path(tracer->universe, cat_gate_bits(tracer->run, gate), edge.from, edge.to, path);
    for (int i = 1; i < length; i++)
        trace(tracer, gate, (CatEdge){path[i - 1], path[i], edge.relation});
}

/* An end of the edge is the best event to go by, as then one half needs no edge. */
static void trace_sequence(Tracer *tracer, const Gate *gate, CatEdge edge)
{
    for (int i = -2; i < tracer->universe.events; i++) {
        int via = i == -2 ? edge.from : i == -1 ? edge.to : i;
        if (relates(tracer, gate->a, edge.from, via) && relates(tracer, gate->b, via, edge.to)) {
            /* A name for the whole is wrong for a part of it. */
            const char *name = via == edge.from || via == edge.to ? edge.relation : NULL;
            trace(tracer, gate->a, (CatEdge){edge.from, via, name});
            trace(tracer, gate->b, (CatEdge){via, edge.to, name});
            return;
        }
    }
}

static void replay(Tracer *tracer, const Recursion *recursion, int updates)
{
    tracer->recursion = recursion;
    tracer->updates = updates;
    if (recursion != NULL)
        cat_replay_recursion(tracer->run, recursion, updates);
}

/* An edge of a `let rec` is traced in the round that first gave it, so that its parts are older
 * than itself and the tracing ends. False if that round was not found. */
static bool trace_recursion(Tracer *tracer, const Gate *gate, CatEdge edge)
{
    const Recursion *recursion = gate->detail;
    const Recursion *outer = tracer->recursion;
    int outer_updates = tracer->updates;
    const Gate *body = recursion->bodies[gate->index];
    bool is_found = false;
    if (outer != NULL && outer != recursion)
        return false;
    for (int round = 0; round < TRACE_ROUND_LIMIT && !is_found; round++) {
        replay(tracer, recursion, round * recursion->count + gate->index);
        is_found = relates(tracer, body, edge.from, edge.to);
    }
    if (is_found)
        trace(tracer, body, edge);
    replay(tracer, outer, outer_updates);
    if (outer == NULL) { /* The solutions share the unknowns' bits, so solve it again. */
        tracer->run->results[gate->number].time = 0;
        cat_gate_bits(tracer->run, gate);
    }
    return is_found;
}

static bool is_communication(const char *name)
{
    static const char *const NAMES[] = {"rf",  "co",  "fr",  "rfe", "coe",
                                        "fre", "rfi", "coi", "fri", NULL};
    return name != NULL && g_strv_contains(NAMES, name);
}

/* Whether the edge is better shown by its parts. One that does not vary keeps the name of the rule
 * that gives it, which says more than the program order that it is made of. */
static bool has_parts(const Gate *gate, const CatEdge *edge)
{
    if (gate->kind == GATE_UNION || gate->kind == GATE_CLOSURE)
        return true;
    if (gate->kind == GATE_SOLUTION || gate->kind == GATE_UNKNOWN)
        return gate->varies;
    if (gate->kind == GATE_SEQUENCE)
        return gate->varies || edge->relation == NULL || edge->from == edge->to;
    return (gate->kind == GATE_INTERSECTION || gate->kind == GATE_DIFFERENCE) &&
           (gate->varies || edge->relation == NULL);
}

static bool trace_parts(Tracer *tracer, const Gate *gate, CatEdge edge)
{
    if (gate->a == NULL)
        return trace_recursion(tracer, gate, edge);
    if (gate->kind == GATE_CLOSURE) {
        trace_path(tracer, gate->a, edge);
    } else if (gate->kind == GATE_SEQUENCE) {
        trace_sequence(tracer, gate, edge);
    } else {
        bool by_right = gate->kind == GATE_UNION ? !relates(tracer, gate->a, edge.from, edge.to)
                                                 : gate->kind == GATE_INTERSECTION &&
                                                       !gate->a->varies && gate->b->varies;
        trace(tracer, by_right ? gate->b : gate->a, edge);
    }
    return true;
}

static void add_edge(Tracer *tracer, CatEdge edge)
{
    if (edge.relation == NULL)
        edge.relation = tracer->rule;
    if (is_communication(edge.relation))
        edge.relation = edge.relation[0] == 'r' ? "rf" : edge.relation[0] == 'c' ? "co" : "fr";
    g_array_append_val(tracer->edges, edge);
}

static void trace(Tracer *tracer, const Gate *gate, CatEdge edge)
{
    if (edge.from == edge.to && !gate->varies)
        return;
    const char *outer_rule = tracer->rule;
    if (gate->name != NULL)
        tracer->rule = edge.relation = gate->name;
    bool is_whole = is_communication(gate->name) || !has_parts(gate, &edge) ||
                    tracer->depth == TRACE_DEPTH_LIMIT || tracer->edges->len > TRACE_EDGE_LIMIT;
    tracer->depth++;
    if (is_whole || !trace_parts(tracer, gate, edge))
        add_edge(tracer, edge);
    tracer->depth--;
    tracer->rule = outer_rule;
}

/* The edge to trace: of a cycle, the one from an event on a shortest one to itself. */
static CatEdge offending_edge(const Tracer *tracer, const CatCheck *axiom, const Bits *bits)
{
    Universe universe = tracer->universe;
    if (axiom->kind == CHECK_EMPTY) {
        int place = bits_next(bits, (int)shape_words(universe, SHAPE_RELATION), 0);
        return (CatEdge){place / (64 * universe.words), place % (64 * universe.words), NULL};
    }
    int path[CAT_EVENT_LIMIT + 1];
    int best = 0;
    for (int event = 0, shortest = INT_MAX; event < universe.events; event++) {
        int length = relation_path(universe, bits, event, event, path);
        if (length > 0 && length < shortest) {
            shortest = length;
            best = event;
        }
    }
    return (CatEdge){best, best, NULL};
}

static void find_edges(Tracer *tracer, const CatCheck *axiom)
{
    const Bits *bits = cat_gate_bits(tracer->run, axiom->gate);
    if (axiom->negated || axiom->gate->shape == SHAPE_SET || bits == NULL)
        return;
    (axiom->kind == CHECK_ACYCLIC ? trace_path : trace)(tracer, axiom->gate,
                                                        offending_edge(tracer, axiom, bits));
}

GArray *cat_flagged_edges(CatRun *run, uint64_t flags)
{
    const GArray *checks = run->model->flag_checks;
    Tracer tracer = {run, run->execution.universe,
                     .edges = g_array_new(FALSE, FALSE, sizeof(CatEdge))};
    for (guint i = 0; i < checks->len; i++) {
        const CatCheck *check = &g_array_index(checks, CatCheck, i);
        if ((flags >> check->flag & 1) == 0 || !check->negated ||
            !cat_check_passes(run, check, check->gate))
            continue;
        const Bits *bits = cat_gate_bits(run, check->gate);
        int first = bits_next(bits, tracer.universe.words, 0);
        CatEdge edge = check->gate->shape == SHAPE_SET ? (CatEdge){first, first, NULL}
                                                       : offending_edge(&tracer, check, bits);
        edge.relation = strcmp(check->name, "data-race") == 0 ? "race" : check->name;
        g_array_append_val(tracer.edges, edge);
    }
    return tracer.edges;
}

bool cat_violation(CatRun *run, CatViolation *violation)
{
    const GArray *axioms = run->model->axioms;
    if (!cat_choose(run, true, true))
        return false;
    for (guint i = 0; i < axioms->len; i++) {
        const CatCheck *axiom = &g_array_index(axioms, CatCheck, i);
        if (cat_check_passes(run, axiom, axiom->gate))
            continue;
        Tracer tracer = {run, run->execution.universe, g_array_new(FALSE, FALSE, sizeof(CatEdge)),
                         .rule = axiom->name};
        find_edges(&tracer, axiom);
        *violation =
            (CatViolation){axiom->name, CHECK_KIND_NAMES[axiom->kind], (int)i, tracer.edges};
        return true;
    }
    return false;
}
