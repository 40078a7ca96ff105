/* Flattens the quotient into arrays, with an instruction for each class.
 * Invariant: a read has an edge for each of its slot's values, in the order of their indices. */
#include "lock/explore/threads/tables.h"

#include "base/components.h"

typedef struct {
    ThreadTables *tables;
    const Quotient *quotient;
    int *slot_of; /* by variable */
    int *example; /* a node of each class */
} Builder;

int slot_find(const Slot *slot, WideValue value)
{
    int index = slot->usage.frozen ? 0 : variable_find(slot->variable, value);
    return index < slot->value_count ? index : VALUE_UNKNOWN;
}

static void add_slots(Builder *builder, bool shared)
{
    const GPtrArray *variables = builder->quotient->automaton->variables;
    ThreadTables *tables = builder->tables;

    for (guint i = 0; i < variables->len; i++) {
        Usage usage = builder->quotient->usages[i];
        SharedVariable *variable = variables->pdata[i];
        if ((usage.written && __builtin_popcount(usage.threads) > 1) != shared)
            continue;
        builder->slot_of[i] = tables->slot_count;
        tables->slots[tables->slot_count] = (Slot){variable, usage, variable->value_count};
        tables->slot_count += usage.written;
    }
}

static uint16_t write_of(ThreadTables *tables, const Instruction *store)
{
    const Slot *slot = &tables->slots[store->slot];
    const Event *event = &store->event;
    Write write = {
        variable_mask(slot->variable, event),
        variable_merge(slot->variable, event, 0, wide_value(event->operand, event->operand_high)),
        store->slot, VALUE_UNKNOWN};

    if (slot->usage.frozen)
        write.bits = 0;
    if (event->size == slot->variable->size || slot->usage.frozen)
        write.value = slot_find(slot, write.bits);
    for (guint i = WRITE_OF_DATA + 1; i < tables->writes->len; i++) {
        const Write *known = tables_write(tables, i);
        if (known->slot == write.slot && known->mask == write.mask && known->bits == write.bits)
            return (uint16_t)i;
    }
    g_array_append_val(tables->writes, write);
    return (uint16_t)(tables->writes->len - 1);
}

static uint8_t written_by(const Slot *slot, const Event *event, int value)
{
    WideValue after = 0;
    if (!variable_update(slot->variable, event, slot->variable->values[value], &after))
        return VALUE_KEPT;
    return (uint8_t)slot_find(slot, after);
}

static void note_foreign_stack(Instruction *access)
{
    const Region *region = probe_region(access->event.address, access->event.size);

    if (region == NULL || region->kind != REGION_STACK || region->owner == access->thread)
        return;
    access->stack_owner = region->owner;
    access->dangling = g_memdup2(access, sizeof *access);
    access->dangling->event = (Event){.kind = EVENT_CRASH,
                                      .operand = CRASH_MEMORY,
                                      .text = "uses a variable of a function that has returned"};
}

static void describe_access(Builder *builder, const Node *node, Instruction *instruction)
{
    ThreadTables *tables = builder->tables;

    instruction->slot = builder->slot_of[node->variable];
    g_assert(instruction->slot >= 0 && instruction->slot < tables->slot_count);
    instruction->shared = instruction->slot < tables->shared_count;
    if (instruction->shared && node->event.size != tables->slots[instruction->slot].variable->size)
        tables->mixes_sizes = true;
    g_assert(!event_reads(&node->event) ||
             node->edge_count == tables->slots[instruction->slot].value_count);
    if (node->event.kind == EVENT_STORE)
        instruction->write = write_of(tables, instruction);
    note_foreign_stack(instruction);
}

static void add_instruction(Builder *builder, uint32_t index)
{
    ThreadTables *tables = builder->tables;
    const Quotient *quotient = builder->quotient;
    Node *node = automaton_node(quotient->automaton, builder->example[index]);
    Instruction *instruction = &tables->instructions[index];
    Event *event = &instruction->event;

    *event = quotient->events[builder->example[index]];
    instruction->line = event->kind == EVENT_FENCE_POINT ? (int)event->operand : node->site->line;
    instruction->site = node->site;
    instruction->reached = &node->reached;
    instruction->depth = node->site->depth;
    instruction->thread = node->thread;
    instruction->phase = node->progress.phase;
    instruction->way = node->progress.way;
    tables->has_readers |= instruction->way == WAY_READ_LOCK;
    if ((event->kind == EVENT_LOAD && !quotient->usages[node->variable].written) ||
        (event->kind == EVENT_LONG_RUN && node->reached))
        *event = (Event){.kind = EVENT_FENCE}; /* kept only to show that a loop was folded */
    if (event_accesses(event))
        describe_access(builder, node, instruction);
    if (node->spurious != NO_NODE)
        instruction->spurious = (uint16_t)quotient_class(quotient, node->spurious);

    uint32_t edge = tables->first_edge[index];
    for (int value = 0; value < node->edge_count; value++, edge++) {
        tables->targets[edge] = quotient_class(quotient, node->next[value]);
        if (event->kind == EVENT_UPDATE)
            tables->written[edge] = written_by(&tables->slots[instruction->slot], event, value);
    }
}

static void lay_out_edges(Builder *builder)
{
    ThreadTables *tables = builder->tables;
    const Automaton *automaton = builder->quotient->automaton;

    for (int i = (int)automaton->nodes->len; i-- > 0;) {
        if (builder->quotient->stands_for[i] != i)
            continue;
        uint32_t class = quotient_class(builder->quotient, i);
        builder->example[class] = i;
        tables->instructions[class].folded |= automaton_node(automaton, i)->folded;
    }
    for (uint32_t i = 0; i < tables->count; i++)
        tables->first_edge[i + 1] =
            tables->first_edge[i] +
            (uint32_t)automaton_node(automaton, builder->example[i])->edge_count;
    tables->targets = g_new(uint32_t, tables->first_edge[tables->count]);
    tables->written = g_new0(uint8_t, tables->first_edge[tables->count]);
}

static void mark_waits(ThreadTables *tables)
{
    g_autofree bool *trying = g_new(bool, tables->count);
    for (uint32_t i = 0; i < tables->count; i++)
        trying[i] = tables->instructions[i].phase == PHASE_TRYING;
    Digraph graph = {tables->count, tables->first_edge, .targets = tables->targets};
    g_auto(Components) loops = components_of(&graph, trying);

    for (uint32_t i = 0; i < tables->count; i++) {
        Instruction *instruction = &tables->instructions[i];
        bool loops_back = false;
        for (uint32_t edge = graph.first_edge[i]; edge < graph.first_edge[i + 1]; edge++)
            loops_back |= loops.of[graph.targets[edge]] == loops.of[i];
        instruction->waits =
            trying[i] && instruction->way != WAY_TRYLOCK &&
            ((loops_back && event_reads(&instruction->event)) ||
             instruction->event.kind == EVENT_ENTER || instruction->event.kind == EVENT_IDLE);
    }
}

ThreadTables *tables_new(const Automaton *automaton, const Variant *variant, int value_bound)
{
    g_auto(Quotient) quotient = quotient_of(automaton, variant, value_bound);
    if (quotient.class_count > INSTRUCTION_LIMIT)
        return NULL;

    ThreadTables *tables = g_new(ThreadTables, 1);
    *tables = (ThreadTables){.threads = automaton->threads,
                             .count = quotient.class_count,
                             .instructions = g_new0(Instruction, quotient.class_count),
                             .first_edge = g_new0(uint32_t, quotient.class_count + 1),
                             .slots = g_new(Slot, automaton->variables->len + 1),
                             .writes = g_array_new(FALSE, TRUE, sizeof(Write))};
    g_array_set_size(tables->writes, WRITE_OF_DATA + 1);
    g_array_index(tables->writes, Write, WRITE_OF_DATA).slot = -1;
    g_autofree int *slot_of = g_new0(int, automaton->variables->len);
    g_autofree int *example = g_new0(int, tables->count);
    Builder builder = {tables, &quotient, slot_of, example};

    add_slots(&builder, true);
    tables->shared_count = tables->slot_count;
    add_slots(&builder, false);
    lay_out_edges(&builder);
    for (uint32_t i = 0; i < tables->count; i++)
        add_instruction(&builder, i);
    for (int thread = 0; thread < tables->threads; thread++)
        tables->starts[thread] = (uint16_t)quotient_class(&quotient, automaton->roots[thread]);
    mark_waits(tables);
    return tables;
}

void tables_end_after_one_entry(ThreadTables *tables)
{
    uint32_t first_end = tables->count;

    for (uint32_t edge = 0; edge < tables->first_edge[first_end]; edge++) {
        const Instruction *next = &tables->instructions[tables->targets[edge]];
        if (next->event.kind == EVENT_REQUEST)
            tables->targets[edge] = first_end + (uint32_t)next->thread;
    }
    tables->count += (uint32_t)tables->threads;
    tables->instructions = g_renew(Instruction, tables->instructions, tables->count);
    tables->first_edge = g_renew(uint32_t, tables->first_edge, tables->count + 1);
    for (uint32_t end = first_end; end < tables->count; end++) {
        tables->instructions[end] = tables->instructions[tables->starts[end - first_end]];
        tables->instructions[end].event = (Event){.kind = EVENT_FINISH};
        tables->first_edge[end + 1] = tables->first_edge[end];
    }
}

void tables_free(ThreadTables *tables)
{
    if (tables == NULL)
        return;
    for (uint32_t i = 0; i < tables->count; i++)
        g_free(tables->instructions[i].dangling);
    g_free(tables->instructions);
    g_free(tables->first_edge);
    g_free(tables->targets);
    g_free(tables->written);
    g_free(tables->slots);
    g_array_unref(tables->writes);
    g_free(tables);
}
