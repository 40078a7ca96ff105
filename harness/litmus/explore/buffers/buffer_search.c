#include "litmus/explore/buffers/buffer_search.h"

#include "litmus/explore/buffers/buffer_moves.h"
#include "litmus/explore/buffers/buffer_state.h"
#include "litmus/explore/witness/steps.h"
#include "litmus/load/state.h"

#include <string.h>

typedef struct {
    uint32_t parent;
    Move move;
} Origin;

typedef struct {
    BufferMachine machine;
    RowSet visited; /* packed states; their order is the queue */
    uint64_t *packed;
    GArray *origins; /* of each visited state, when a goal is sought */
} Search;

/* Most words are small, so seven bits a byte makes a state about a sixth of its size. */
static int pack(const uint64_t *state, int words, uint64_t *packed)
{
    uint8_t *bytes = (uint8_t *)packed;
    for (int i = 0; i < words; i++) {
        uint64_t word = state[i];
        for (; word >= 0x80; word >>= 7)
            *bytes++ = (uint8_t)(word | 0x80);
        *bytes++ = (uint8_t)word;
    }
    memset(bytes, 0, 8);
    return (int)(bytes - (uint8_t *)packed + 7) / 8;
}

static void unpack(const uint64_t *packed, int words, uint64_t *state)
{
    const uint8_t *bytes = (const uint8_t *)packed;
    for (int i = 0; i < words; i++) {
        uint64_t word = *bytes & 0x7fU;
        for (int shift = 7; *bytes++ & 0x80; shift += 7)
            word |= (uint64_t)(*bytes & 0x7f) << shift;
        state[i] = word;
    }
}

static void visit(Search *search, const uint64_t *state, Origin origin)
{
    RowSet *visited = &search->visited;
    uint32_t known = visited->count;
    int length = pack(state, search->machine.words, search->packed);
    if (row_set_add(visited, search->packed, length) < known)
        return;
    if (search->origins != NULL)
        g_array_append_val(search->origins, origin);
    if (known == SEARCH_STATE_LIMIT || row_set_bytes(visited) >> 20 >= SEARCH_MEGABYTE_LIMIT)
        verdict_give_up(search->machine.verdict,
                        g_strdup_printf("the search passed its limit of %d states or %d MB",
                                        SEARCH_STATE_LIMIT, SEARCH_MEGABYTE_LIMIT));
}

/* Returns the number of the first state that ends in `goal`, or NONE. */
static int explore(Search *search, const uint64_t *goal)
{
    const BufferMachine *machine = &search->machine;
    const Test *test = machine->test;
    size_t words = (size_t)machine->words;
    g_autofree uint64_t *state = g_new(uint64_t, 4 * words + 1);
    g_autofree Move *moves = g_new(Move, (size_t)machine->move_limit);
    uint64_t *next = state + words;
    search->packed = next + words;
    start_and_settle(machine, state);
    visit(search, state, (Origin){0});
    for (uint32_t index = 0; index < search->visited.count && !machine->verdict->undecided;
         index++) {
        unpack(row_set_at(&search->visited, index), machine->words, state);
        int count = moves_to_try(machine, state, moves);
        for (int i = 0; i < count; i++) {
            memcpy(next, state, 8 * words);
            move_and_settle(machine, next, moves[i]);
            visit(search, next, (Origin){index, moves[i]});
        }
        if (count > 0)
            continue;
        uint64_t row[COLUMN_LIMIT];
        buffer_machine_final_row(machine, state, row);
        if (!state_passes_filter(test, row))
            continue;
        if (goal != NULL && state_compare(test, row, goal) == 0)
            return (int)index;
        verdict_add(machine->verdict, test, row);
    }
    return NONE;
}

bool buffers_can_run(const Test *test, Model model)
{
    const ModelRow *row = model_row(model);
    if (row->stores == STORES_BY_AXIOMS_ONLY || row->stores == STORES_BY_HAPPENS_BEFORE)
        return false;
    for (const ThreadCode *code = test->threads; code < test->threads + test->thread_count; code++)
        for (const Op *op = code->ops; op < code->ops + code->op_count; op++)
            if (op->action == DO_CHOOSE || op->action == DO_ASSUME || op->action == DO_MARK ||
                op->link != 0 || op->yields || op->same_instruction)
                return false;
    return true;
}

Verdict buffers_decide(const Test *test, Model model)
{
    Verdict verdict = {0};
    Search search = {.machine = buffer_machine_new(test, model, &verdict)};
    explore(&search, NULL);
    row_set_clear(&search.visited);
    return verdict;
}

static char *describe_fence(const BufferMachine *machine, const Op *op)
{
    if (machine->model != MODEL_SC && op->order == ORDER_SEQ_CST)
        return g_strdup("goes on, as the store buffer is empty");
    if (machine->model == MODEL_PSO && order_releases(op->order))
        return g_strdup("keeps earlier stores ahead of later ones");
    return g_strdup("changes nothing under this model");
}

static char *describe_effect(const BufferMachine *machine, const MachineStep *step)
{
    const Op *op = step->op;
    if (op->action == DO_FENCE)
        return describe_fence(machine, op);
    const Test *test = machine->test;
    g_autofree char *read = spell_access(test, step->address, " = ", step->read, op->type);
    g_autofree char *written = spell_access(test, step->address, " = ", step->written, op->type);
    if (step->flushed)
        return g_strdup_printf("%s leaves the store buffer for memory", written);
    if (step->buffered)
        return g_strdup_printf("%s enters the store buffer", written);
    if (!op_reads(op))
        return g_strdup_printf("writes %s to memory", written);
    if (step->writes)
        return g_strdup_printf("reads %s and writes %s in one step", read, written);
    return g_strdup_printf("reads %s from %s%s", read,
                           step->forwarded ? "its own store buffer" : "memory",
                           op_writes(op) ? ", and does not swap" : "");
}

static json_t *describe_buffers(const BufferMachine *machine, const uint64_t *state)
{
    json_t *buffers = json_array();
    for (int thread = 0; thread < machine->test->thread_count; thread++) {
        json_t *buffer = json_array();
        for (int i = 0; i < pending_of(machine, state, thread); i++) {
            MachineStep store = buffer_machine_entry(machine, state, thread, i);
            g_autofree char *text =
                spell_access(machine->test, store.address, "=", store.written, store.op->type);
            json_array_append_new(buffer, json_text(text));
        }
        json_array_append_new(buffers, buffer);
    }
    return buffers;
}

static void record_step(const BufferMachine *machine, const uint64_t *state,
                        const MachineStep *step)
{
    g_autofree char *effect = describe_effect(machine, step);
    json_t *record = step_new(machine->test, step->thread, step->op, effect, state);
    if (step->flushed)
        json_object_set_new(record, "index", json_null());
    if (machine->model != MODEL_SC)
        json_object_set_new(record, "buffers", describe_buffers(machine, state));
    json_array_append_new(machine->context, record);
}

json_t *buffers_steps_to(const Test *test, Model model, const uint64_t *goal)
{
    g_auto(Verdict) verdict = {0};
    g_autoptr(GArray) origins = g_array_new(FALSE, FALSE, sizeof(Origin));
    g_autoptr(GArray) path = g_array_new(FALSE, FALSE, sizeof(Move));
    Search search = {.machine = buffer_machine_new(test, model, &verdict), .origins = origins};
    for (int at = explore(&search, goal); at > 0;
         at = (int)g_array_index(origins, Origin, at).parent)
        g_array_append_val(path, g_array_index(origins, Origin, at).move);
    row_set_clear(&search.visited);

    BufferMachine *machine = &search.machine;
    g_autofree uint64_t *state = g_new(uint64_t, (size_t)machine->words);
    machine->observe = record_step;
    machine->context = json_array();
    start_and_settle(machine, state);
    for (guint i = path->len; i > 0; i--)
        move_and_settle(machine, state, g_array_index(path, Move, i - 1));
    return machine->context;
}
