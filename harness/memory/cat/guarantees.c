/* Finds whether a model's axioms imply coherence and atomicity, by abstract interpretation: each
 * gate gets the well-known relations that it is sure to contain. A model that says the same in
 * other words is judged just as exactly, only more slowly. */
#include "memory/cat/compiled.h"

enum {
    HAS_PO_LOC = 1 << 0,
    HAS_RFE = 1 << 1,
    HAS_RFI = 1 << 2,
    HAS_COE = 1 << 3,
    HAS_COI = 1 << 4,
    HAS_FRE = 1 << 5,
    HAS_FRI = 1 << 6,
    HAS_RF_INVERSE = 1 << 7,
    HAS_ID = 1 << 8,
    HAS_RMW = 1 << 9,
    HAS_UPDATES = 1 << 10, /* the events that both read and write, or the identity on them */
    HAS_FRE_COE = 1 << 11,
    HAS_BROKEN_RMW = 1 << 12, /* rmw & (fre; coe) */
    HAS_ECO = 1 << 13,        /* (rf | co | fr)+ */
    HAS_PO_LOC_ECO = 1 << 14,
    HAS_UPDATE_ECO = 1 << 15,

    HAS_RF = HAS_RFE | HAS_RFI,
    HAS_CO = HAS_COE | HAS_COI,
    HAS_FR = HAS_FRE | HAS_FRI,
    HAS_COM = HAS_RF | HAS_CO | HAS_FR,
    HAS_EXTERNAL = HAS_RFE | HAS_COE | HAS_FRE,
};

static const struct {
    const char *name;
    int has;
} INPUTS[] = {
    {"po", HAS_PO_LOC},    {"loc", HAS_PO_LOC | HAS_COM},        {"rf", HAS_RF}, {"co", HAS_CO},
    {"ext", HAS_EXTERNAL}, {"int", HAS_RFI | HAS_COI | HAS_FRI}, {"si", HAS_ID}, {"rmw", HAS_RMW},
    {"RMW", HAS_UPDATES},
};

static const struct {
    GateKind kind;
    int a, b, result;
} RULES[] = {
    {GATE_INVERSE, HAS_RF, 0, HAS_RF_INVERSE},
    {GATE_CLOSURE, HAS_COM, 0, HAS_ECO},
    {GATE_SEQUENCE, HAS_RF_INVERSE, HAS_CO, HAS_FR},
    {GATE_SEQUENCE, HAS_FRE, HAS_COE, HAS_FRE_COE},
    {GATE_SEQUENCE, HAS_PO_LOC, HAS_ECO, HAS_PO_LOC_ECO},
    {GATE_SEQUENCE, HAS_UPDATES, HAS_ECO, HAS_UPDATE_ECO},
    {GATE_INTERSECTION, HAS_RMW, HAS_FRE_COE, HAS_BROKEN_RMW},
    {GATE_INTERSECTION, HAS_FRE_COE, HAS_RMW, HAS_BROKEN_RMW},
};

static bool has(int found, int wanted)
{
    return (found & wanted) == wanted;
}

static int left_after(const Circuit *circuit, const Gate *taken)
{
    if (taken->kind == GATE_IDENTITY)
        return HAS_PO_LOC | HAS_COM;
    return gate_is_input(circuit, taken, "int") ? HAS_EXTERNAL : 0;
}

static int contents_of(const Circuit *circuit, const Gate *gate, const int *known)
{
    int a = gate->a ? known[gate->a->number] : 0;
    int b = gate->b ? known[gate->b->number] : 0;
    const int kept[GATE_KIND_COUNT] = {
        [GATE_ALL] = HAS_ID | HAS_UPDATES,
        [GATE_UNION] = a | b,
        [GATE_INTERSECTION] = a & b,
        [GATE_DIFFERENCE] = gate->b ? a & left_after(circuit, gate->b) : 0,
        [GATE_SEQUENCE] = (has(a, HAS_ID) ? b : 0) | (has(b, HAS_ID) ? a : 0),
        [GATE_CLOSURE] = a,
        [GATE_IDENTITY] = a,
    };
    int found = kept[gate->kind];
    for (size_t i = 0; i < G_N_ELEMENTS(INPUTS); i++)
        found |= gate_is_input(circuit, gate, INPUTS[i].name) ? INPUTS[i].has : 0;
    for (size_t i = 0; i < G_N_ELEMENTS(RULES); i++)
        if (RULES[i].kind == gate->kind && has(a, RULES[i].a) && has(b, RULES[i].b))
            found |= RULES[i].result;
    return found;
}

CatGuarantees cat_find_guarantees(const CatModel *model)
{
    const GPtrArray *gates = model->circuit.gates;
    g_autofree int *known = g_new0(int, gates->len);
    for (guint i = 0; i < gates->len; i++)
        known[i] = contents_of(&model->circuit, gates->pdata[i], known);

    int without_loops = 0;
    bool atomicity = false;
    for (guint i = 0; i < model->axioms->len; i++) {
        const CatCheck *axiom = &g_array_index(model->axioms, CatCheck, i);
        int found = axiom->negated ? 0 : known[axiom->gate->number];
        without_loops |= found;
        if (axiom->kind == CHECK_ACYCLIC && has(found, HAS_PO_LOC | HAS_COM))
            without_loops |= HAS_PO_LOC_ECO | HAS_UPDATE_ECO;
        atomicity |= axiom->kind == CHECK_EMPTY && has(found, HAS_BROKEN_RMW);
    }
    return (CatGuarantees){has(without_loops, HAS_PO_LOC_ECO | HAS_UPDATE_ECO), atomicity};
}
