/* Why an execution is forbidden: a shortest cycle of the first axiom that it breaks, with each edge
 * traced back through the model's definitions to the relations that make it. */
#include "memory/cat/run.h"

enum { TRACE_DEPTH_LIMIT = 100, TRACE_EDGE_LIMIT = 500 };

typedef struct {
    CatRun *run;
    Universe universe;
    GArray *edges;
    int depth;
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
            trace(tracer, gate->a, (CatEdge){edge.from, via, edge.relation});
            trace(tracer, gate->b, (CatEdge){via, edge.to, edge.relation});
            return;
        }
    }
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
    if (gate->kind == GATE_SEQUENCE)
        return gate->varies || edge->relation == NULL || edge->from == edge->to;
    return (gate->kind == GATE_INTERSECTION || gate->kind == GATE_DIFFERENCE) &&
           (gate->varies || edge->relation == NULL);
}

static void trace(Tracer *tracer, const Gate *gate, CatEdge edge)
{
    if (gate->name != NULL)
        edge.relation = gate->name;
    if (edge.from == edge.to && !gate->varies)
        return;
    if (is_communication(gate->name) || !has_parts(gate, &edge) ||
        tracer->depth == TRACE_DEPTH_LIMIT || tracer->edges->len > TRACE_EDGE_LIMIT) {
        if (is_communication(edge.relation))
            edge.relation = edge.relation[0] == 'r' ? "rf" : edge.relation[0] == 'c' ? "co" : "fr";
        g_array_append_val(tracer->edges, edge);
        return;
    }
    tracer->depth++;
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
    tracer->depth--;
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
    for (guint i = 0; i < tracer->edges->len; i++) {
        CatEdge *edge = &g_array_index(tracer->edges, CatEdge, i);
        edge->relation = edge->relation ? edge->relation : axiom->name;
    }
}

GArray *cat_flagged_edges(CatRun *run, uint64_t flags)
{
    const GArray *checks = run->model->flag_checks;
    Tracer tracer = {run, run->execution.universe, g_array_new(FALSE, FALSE, sizeof(CatEdge)), 0};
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
                         0};
        find_edges(&tracer, axiom);
        *violation =
            (CatViolation){axiom->name, CHECK_KIND_NAMES[axiom->kind], (int)i, tracer.edges};
        return true;
    }
    return false;
}
