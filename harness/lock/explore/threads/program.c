#include "lock/explore/threads/program.h"

#include "base/components.h"

typedef struct {
    ThreadTables *program;
    const Quotient *quotient;
    int *slot_of; /* by variable */
    int *example; /* a node of each class */
} Builder;

int slot_find(const Slot *slot, uint64_t value)
{
    int index = slot->usage.frozen ? 0 : variable_find(slot->variable, value);
    return index < slot->value_count ? index : VALUE_UNKNOWN;
}

static void add_slots(Builder *builder, bool shared)
{
    const GPtrArray *variables = builder->quotient->automaton->variables;
    ThreadTables *program = builder->program;

    for (guint i = 0; i < variables->len; i++) {
        Usage usage = builder->quotient->usages[i];
        SharedVariable *variable = variables->pdata[i];
        if ((usage.written && __builtin_popcount(usage.threads) > 1) != shared)
            continue;
        builder->slot_of[i] = program->slot_count;
        program->slots[program->slot_count] = (Slot){variable, usage, variable->value_count};
        program->slot_count += usage.written;
    }
}

static uint16_t write_of(ThreadTables *program, const Instruction *store)
{
    const Slot *slot = &program->slots[store->slot];
    const Event *event = &store->event;
    Write write = {store->slot, variable_mask(slot->variable, event),
                   variable_merge(slot->variable, event, 0, event->operand), VALUE_UNKNOWN};

    if (slot->usage.frozen)
        write.bits = 0;
    if (event->size == slot->variable->size || slot->usage.frozen)
        write.value = slot_find(slot, write.bits);
    for (guint i = WRITE_OF_DATA + 1; i < program->writes->len; i++) {
        const Write *known = program_write(program, i);
        if (known->slot == write.slot && known->mask == write.mask && known->bits == write.bits)
            return (uint16_t)i;
    }
    g_array_append_val(program->writes, write);
    return (uint16_t)(program->writes->len - 1);
}

static uint8_t written_by(const Slot *slot, const Event *event, int value)
{
    uint64_t after = 0;
    if (!variable_update(slot->variable, event, slot->variable->values[value], &after))
        return VALUE_KEPT;
    return (uint8_t)slot_find(slot, after);
}

static void describe_access(Builder *builder, const Node *node, Instruction *instruction)
{
    ThreadTables *program = builder->program;

    instruction->slot = builder->slot_of[node->variable];
    g_assert(instruction->slot >= 0 && instruction->slot < program->slot_count);
    instruction->shared = instruction->slot < program->shared_count;
    if (instruction->shared && node->event.size != program->slots[instruction->slot].variable->size)
        program->mixes_sizes = true;
    if (node->event.kind == EVENT_STORE)
        instruction->write = write_of(program, instruction);
}

static void add_instruction(Builder *builder, uint32_t index)
{
    ThreadTables *program = builder->program;
    const Quotient *quotient = builder->quotient;
    Node *node = automaton_node(quotient->automaton, builder->example[index]);
    Instruction *instruction = &program->instructions[index];
    Event *event = &instruction->event;

    *event = quotient->events[builder->example[index]];
    instruction->line = event->kind == EVENT_FENCE_POINT ? (int)event->operand : node->site->line;
    instruction->reached = &node->reached;
    instruction->depth = node->site->depth;
    instruction->thread = node->thread;
    instruction->phase = node->phase;
    if ((event->kind == EVENT_LOAD && !quotient->usages[node->variable].written) ||
        (event->kind == EVENT_LONG_RUN && node->reached))
        *event = (Event){.kind = EVENT_FENCE}; /* kept only to show that a loop was folded */
    if (event_accesses(event))
        describe_access(builder, node, instruction);
    if (node->spurious != NO_NODE)
        instruction->spurious = (uint16_t)quotient_class(quotient, node->spurious);

    uint32_t edge = program->first_edge[index];
    for (int value = 0; value < node->edge_count; value++, edge++) {
        program->targets[edge] = quotient_class(quotient, node->next[value]);
        if (event->kind == EVENT_UPDATE)
            program->written[edge] = written_by(&program->slots[instruction->slot], event, value);
    }
}

static void lay_out_edges(Builder *builder)
{
    ThreadTables *program = builder->program;
    const Automaton *automaton = builder->quotient->automaton;

    for (int i = (int)automaton->nodes->len; i-- > 0;) {
        if (builder->quotient->stands_for[i] != i)
            continue;
        uint32_t class = quotient_class(builder->quotient, i);
        builder->example[class] = i;
        program->instructions[class].folded |= automaton_node(automaton, i)->folded;
    }
    for (uint32_t i = 0; i < program->count; i++)
        program->first_edge[i + 1] =
            program->first_edge[i] +
            (uint32_t)automaton_node(automaton, builder->example[i])->edge_count;
    program->targets = g_new(uint32_t, program->first_edge[program->count]);
    program->written = g_new0(uint8_t, program->first_edge[program->count]);
}

static void mark_waits(ThreadTables *program)
{
    g_autofree bool *trying = g_new(bool, program->count);
    for (uint32_t i = 0; i < program->count; i++)
        trying[i] = program->instructions[i].phase == PHASE_TRYING;
    Graph graph = {program->count, program->first_edge, program->targets};
    g_auto(Components) loops = components_of(&graph, trying);

    for (uint32_t i = 0; i < program->count; i++) {
        Instruction *instruction = &program->instructions[i];
        bool loops_back = false;
        for (uint32_t edge = graph.first_edge[i]; edge < graph.first_edge[i + 1]; edge++)
            loops_back |= loops.of[graph.targets[edge]] == loops.of[i];
        instruction->waits = trying[i] && ((loops_back && event_reads(&instruction->event)) ||
                                           instruction->event.kind == EVENT_ENTER ||
                                           instruction->event.kind == EVENT_IDLE);
    }
}

ThreadTables *program_new(const Automaton *automaton, const Variant *variant, int value_bound)
{
    g_auto(Quotient) quotient = quotient_of(automaton, variant, value_bound);
    if (quotient.class_count > INSTRUCTION_LIMIT)
        return NULL;

    ThreadTables *program = g_new(ThreadTables, 1);
    *program = (ThreadTables){.threads = automaton->threads,
                              .count = quotient.class_count,
                              .instructions = g_new0(Instruction, quotient.class_count),
                              .first_edge = g_new0(uint32_t, quotient.class_count + 1),
                              .slots = g_new(Slot, automaton->variables->len + 1),
                              .writes = g_array_new(FALSE, TRUE, sizeof(Write))};
    g_array_set_size(program->writes, WRITE_OF_DATA + 1);
    g_array_index(program->writes, Write, WRITE_OF_DATA).slot = -1;
    g_autofree int *slot_of = g_new0(int, automaton->variables->len);
    g_autofree int *example = g_new0(int, program->count);
    Builder builder = {program, &quotient, slot_of, example};

    add_slots(&builder, true);
    program->shared_count = program->slot_count;
    add_slots(&builder, false);
    lay_out_edges(&builder);
    for (uint32_t i = 0; i < program->count; i++)
        add_instruction(&builder, i);
    for (int thread = 0; thread < program->threads; thread++)
        program->starts[thread] = (uint16_t)quotient_class(&quotient, automaton->roots[thread]);
    mark_waits(program);
    return program;
}

void program_free(ThreadTables *program)
{
    if (program == NULL)
        return;
    g_free(program->instructions);
    g_free(program->first_edge);
    g_free(program->targets);
    g_free(program->written);
    g_free(program->slots);
    g_array_unref(program->writes);
    g_free(program);
}
