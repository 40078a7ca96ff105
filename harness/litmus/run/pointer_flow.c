/* A points-to analysis, with a bit for each location. It follows each thread's ops in their written
 * order, and repeats until what memory may hold stops growing. A flow that it misses, round a
 * branch, makes a state be reported as forbidden; it never hides one. */
#include "litmus/run/pointer_flow.h"

typedef struct {
    const Test *test;
    uint64_t held[LOCATION_LIMIT]; /* where the pointers in each location may point */
    bool grew, is_cut;
} Flow;

static uint64_t pointees_of_number(const Test *test, uint64_t number)
{
    int location = test_pointee(test, number);
    return location == NONE ? 0 : UINT64_C(1) << location;
}

static uint64_t pointees_of(const Test *test, const uint64_t *variables, Value value)
{
    return value.is_variable ? variables[value.number] : pointees_of_number(test, value.number);
}

/* Returns where what it reads may point. */
static uint64_t follow_access(Flow *flow, const Op *op, uint64_t places, uint64_t written)
{
    uint64_t found = 0;
    for (int i = 0; i < flow->test->location_count; i++) {
        if (!(places >> i & 1))
            continue;
        flow->grew |= (written & ~flow->held[i]) != 0;
        flow->held[i] |= written;
        found |= flow->held[i];
    }
    flow->is_cut |= found != 0 && op->type.size < 4;
    return found;
}

static void follow_thread(Flow *flow, const ThreadCode *code)
{
    const Test *test = flow->test;
    g_autofree uint64_t *variables = g_new0(uint64_t, (size_t)code->variable_count + 1);
    for (int i = 0; i < code->variable_count; i++)
        variables[i] = pointees_of_number(test, code->variables[i].initial);
    for (const Op *op = code->ops; op < code->ops + code->op_count; op++) {
        uint64_t right = pointees_of(test, variables, op->right);
        uint64_t result = 0;
        if (op_reads(op) || op_writes(op))
            result = follow_access(flow, op, pointees_of(test, variables, op->address),
                                   op_writes(op) ? right : 0);
        else if (op->action == DO_COMPUTE)
            result = pointees_of(test, variables, op->left) | right;
        else if (op->action == DO_PICK)
            result = right;
        if (op_has_result(op) && op->result != NONE)
            variables[op->result] = op->yields ? 0 : result;
    }
}

bool test_cuts_a_pointer_short(const Test *test)
{
    Flow flow = {test, .grew = true};
    for (int i = 0; i < test->location_count; i++) {
        const Location *location = &test->locations[i];
        for (int k = 0; k < location->length; k++)
            flow.held[i] |= pointees_of_number(test, location->initial[k]);
        flow.is_cut |= flow.held[i] != 0 && location->type.size < 4;
    }
    while (flow.grew) {
        flow.grew = false;
        for (int i = 0; i < test->thread_count; i++)
            follow_thread(&flow, &test->threads[i]);
    }
    return flow.is_cut;
}
