/* RC11 forbids cycles of program order and reads-from, so a read can always be added after the
 * write that it reads. The lowest thread that can move does: its read takes a write that is already
 * there, or else waits for one that is not. */
#include "litmus/explore/rc11_search.h"

#include "litmus/explore/evaluate.h"
#include "litmus/explore/rc11_graph.h"
#include "litmus/explore/rc11_steps.h"
#include "litmus/load/state.h"

#include <string.h>

/* How often a thread may jump back. The second is tried when the first passes a limit. */
static const int LOOP_BOUNDS[] = {8, 2};

typedef struct {
    int position;
    int waits_from; /* its read takes no event older than this */
    int jumps_back;
    int last_jump; /* the position of the latest, if nothing was written since; or NONE */
    uint64_t *variables, *variables_at_jump;
} Thread;

typedef struct {
    const Test *test;
    Graph graph;
    Thread threads[TEST_THREAD_LIMIT];
    Verdict verdict;
    int loop_bound;
    long steps;
    const uint64_t *goal;
    json_t *witness;
} Search;

static void extend(Search *search);

static bool is_over(const Search *search)
{
    return search->verdict.undecided != NULL || search->witness != NULL;
}

static bool same_live_variables(const Thread *thread, uint64_t live)
{
    for (; live != 0; live &= live - 1)
        if (thread->variables[__builtin_ctzll(live)] !=
            thread->variables_at_jump[__builtin_ctzll(live)])
            return false;
    return true;
}

/* A pass through a loop that writes nothing and changes nothing adds no behaviour. */
static bool may_jump_back(Search *search, Thread *thread, const ThreadCode *program, int from)
{
    if (thread->last_jump == from &&
        same_live_variables(thread, program->ops[thread->position].live))
        return false;
    thread->last_jump = from;
    memcpy(thread->variables_at_jump, thread->variables, 8 * (size_t)program->variable_count);
    search->verdict.bounded |= thread->jumps_back == search->loop_bound;
    return thread->jumps_back++ < search->loop_bound;
}

/* Runs a thread up to its next event. False if this execution is not to be continued. */
static bool advance(Search *search, int index)
{
    const ThreadCode *program = &search->test->threads[index];
    Thread *thread = &search->threads[index];
    while (thread->position < program->op_count && op_is_local(&program->ops[thread->position])) {
        int from = thread->position;
        thread->position = run_local_op(program, from, thread->variables);
        if (thread->position == NONE) {
            verdict_give_up(&search->verdict,
                            describe_fault(search->test, index, &program->ops[from]));
            return false;
        }
        if (thread->position <= from && !may_jump_back(search, thread, program, from))
            return false;
    }
    return true;
}

static void try_event(Search *search, GraphEvent event)
{
    if (search->graph.count == EVENT_LIMIT) {
        verdict_give_up(
            &search->verdict,
            g_strdup_printf("an execution has more events than the limit of %d", EVENT_LIMIT));
        return;
    }
    Thread *thread = &search->threads[event.thread];
    Thread saved = *thread;
    size_t size = 8 * (size_t)search->test->threads[event.thread].variable_count;
    uint64_t variables[2][VARIABLE_LIMIT];
    thread->variables = memcpy(variables[0], saved.variables, size);
    thread->variables_at_jump = memcpy(variables[1], saved.variables_at_jump, size);
    if (event.reads)
        op_deliver(event.op, thread->variables,
                   int_convert(search->graph.events[event.source].value, event.op->type),
                   event.writes);
    thread->position++;
    thread->waits_from = 0;
    thread->last_jump = event.writes ? NONE : thread->last_jump;
    graph_push(&search->graph, event);
    if (advance(search, event.thread))
        extend(search);
    graph_pop(&search->graph);
    *thread = saved;
}

/* Tries the access as one that reads `source`, or as a store that follows it. */
static void try_source(Search *search, GraphEvent event, int source)
{
    const Op *op = event.op;
    uint64_t old = int_convert(search->graph.events[source].value, op->type);
    event.source = source;
    event.writes =
        op_writes(op) && op_stores(op, search->threads[event.thread].variables, old, &event.value);
    if (event.writes && graph_can_follow(&search->graph, source))
        try_event(search, event);
    if (event.writes && !(op->action == DO_COMPARE_SWAP && op->weak))
        return;
    event.writes = false;
    event.order = op->action == DO_COMPARE_SWAP ? op->failure_order : op->order;
    try_event(search, event);
}

static bool may_be_written_by_others(const Search *search, int index, uint64_t address)
{
    for (int other = 0; other < search->test->thread_count; other++) {
        const Op *op = &search->test->threads[other].ops[search->threads[other].position];
        if (other != index && (op->may_write & bit(address_location(address))))
            return true;
    }
    return false;
}

/* Tries all that the thread can do now. Returns whether its read may also wait for more. */
static bool try_thread(Search *search, int index)
{
    const Thread *thread = &search->threads[index];
    const Op *op = &search->test->threads[index].ops[thread->position];
    GraphEvent event = {index, op,           op->order,
                        NONE,  op_reads(op), .address = value_of(op->address, thread->variables)};
    if (op->action == DO_FENCE) {
        try_event(search, event);
        return false;
    }
    const Graph *graph = &search->graph;
    event.cell = graph_cell(graph, search->test, event.address, op->type.size);
    if (event.cell == NONE) {
        verdict_give_up(&search->verdict, describe_fault(search->test, index, op));
        return false;
    }
    for (int source = graph_oldest_visible(graph, index, event.cell);
         source != NONE && !is_over(search); source = graph->events[source].next)
        if (source >= thread->waits_from)
            try_source(search, event, source);
    return event.reads && may_be_written_by_others(search, index, event.address);
}

static void conclude(Search *search)
{
    const Test *test = search->test;
    const Graph *graph = &search->graph;
    uint64_t row[COLUMN_LIMIT] = {0};
    for (int i = 0; i < test->column_count; i++) {
        const Column *column = &test->columns[i];
        if (column->thread != NONE) {
            row[i] = search->threads[column->thread].variables[column->index];
        } else {
            int cell = graph_cell(graph, test, column_address(column), column->type.size);
            row[i] = graph_final_write(graph, cell, graph->count)->value;
        }
        row[i] = int_convert(row[i], column->type);
    }
    bool racy = graph->count > 0 && graph->events[graph->count - 1].racy;
    bool is_news = !verdict_allows(&search->verdict, test, row) || (racy && !search->verdict.racy);
    if (!is_news || !state_passes_filter(test, row))
        return;
    search->steps += graph->count;
    if (!graph_orders_seq_cst(graph))
        return;
    search->verdict.racy |= racy;
    verdict_add(&search->verdict, test, row);
    if (search->goal != NULL && state_compare(test, row, search->goal) == 0)
        search->witness = graph_steps(graph, test);
}

static void extend(Search *search)
{
    if (++search->steps > RC11_STEP_LIMIT)
        verdict_give_up(&search->verdict, g_strdup_printf("the search passed its limit of %d steps",
                                                          RC11_STEP_LIMIT));
    int waited_from[TEST_THREAD_LIMIT];
    bool finished = true;
    int index = 0;
    for (; index < search->test->thread_count && !is_over(search); index++) {
        Thread *thread = &search->threads[index];
        waited_from[index] = thread->waits_from;
        if (thread->position == search->test->threads[index].op_count)
            continue;
        finished = false;
        if (!try_thread(search, index))
            break;
        thread->waits_from = search->graph.count;
    }
    while (index-- > 0)
        search->threads[index].waits_from = waited_from[index];
    if (finished && !is_over(search))
        conclude(search);
}

static void search_within(Search *search, int loop_bound)
{
    const Test *test = search->test;
    uint64_t variables[TEST_THREAD_LIMIT][2][VARIABLE_LIMIT];
    verdict_clear(&search->verdict);
    search->steps = 0;
    search->loop_bound = loop_bound;
    if (!graph_start(&search->graph, test))
        verdict_give_up(&search->verdict,
                        g_strdup_printf("it has more values than the limit of %d", EVENT_LIMIT));
    bool alive = true;
    for (int i = 0; i < test->thread_count && alive; i++) {
        search->threads[i] = (Thread){0, 0, 0, NONE, variables[i][0], variables[i][1]};
        for (int k = 0; k < test->threads[i].variable_count; k++)
            variables[i][0][k] = variables[i][1][k] = test->threads[i].variables[k].initial;
        alive = advance(search, i);
    }
    if (alive)
        extend(search);
    memset(search->threads, 0, sizeof search->threads);
}

static void search_all(Search *search)
{
    search_within(search, LOOP_BOUNDS[0]);
    bool loops = false;
    for (int i = 0; i < search->test->thread_count; i++)
        loops |= search->test->threads[i].loops;
    if (loops && search->verdict.undecided != NULL)
        search_within(search, LOOP_BOUNDS[1]);
}

Verdict rc11_decide(const Test *test)
{
    Search search = {.test = test};
    search_all(&search);
    return search.verdict;
}

json_t *rc11_steps_to(const Test *test, const uint64_t *goal)
{
    Search search = {.test = test, .goal = goal};
    search_all(&search);
    verdict_clear(&search.verdict);
    return search.witness;
}
