#include "litmus/explore/buffers/buffer_machine.h"

#include "litmus/explore/buffers/buffer_state.h"
#include "litmus/explore/evaluate.h"

#include <string.h>

BufferMachine buffer_machine_new(const Test *test, Model model, Verdict *verdict)
{
    BufferMachine machine = {test, model, .words = test->words, .verdict = verdict};
    for (int thread = 0; thread < test->thread_count; thread++) {
        const ThreadCode *program = &test->threads[thread];
        int capacity = program->loops ? LOOP_BUFFER_ROOM : 0;
        for (int i = 0; i < program->op_count; i++)
            capacity += program->ops[i].action == DO_STORE;
        machine.capacities[thread] = model == MODEL_SC ? 0 : capacity;
        machine.starts[thread] = machine.words;
        machine.words += 2 + program->variable_count + 2 * machine.capacities[thread];
        machine.move_limit += MOVE_FLUSH + machine.capacities[thread];
    }
    return machine;
}

MachineStep buffer_machine_entry(const BufferMachine *machine, const uint64_t *state, int thread,
                                 int index)
{
    Entry entry = buffer_of(machine, state, thread)[index];
    return (MachineStep){thread, &machine->test->threads[thread].ops[entry.tag >> TAG_OP_SHIFT],
                         entry_address(entry), .written = entry.value, .flushed = true};
}

static void flush(const BufferMachine *machine, uint64_t *state, int thread, int index)
{
    Entry *buffer = buffer_of(machine, state, thread);
    MachineStep step = buffer_machine_entry(machine, state, thread, index);
    memory_write(machine->test, state, step.address, step.op->type.size, step.written);
    if (index > 0)
        buffer[index - 1].tag |= buffer[index].tag & TAG_BARRIER;
    int pending = (int)--core_of(machine, state, thread)->pending;
    for (int i = index; i < pending; i++)
        buffer[i] = buffer[i + 1];
    buffer[pending] = (Entry){0, 0};
    if (machine->observe != NULL)
        machine->observe(machine, state, &step);
}

/* Memory as the thread sees it: with its own buffered stores laid over it. */
static void read_through_buffer(const BufferMachine *machine, uint64_t *state, MachineStep *step)
{
    const Test *test = machine->test;
    uint64_t word_address = step->address / 8 * 8;
    uint64_t word = memory_read(test, state, word_address, TYPE_WORD);
    for (int i = 0; i < pending_of(machine, state, step->thread); i++) {
        MachineStep store = buffer_machine_entry(machine, state, step->thread, i);
        if (store.address / 8 == step->address / 8) {
            memory_write(test, state, store.address, store.op->type.size, store.written);
            step->forwarded |= store.address < step->address + (uint64_t)step->op->type.size &&
                               step->address < store.address + (uint64_t)store.op->type.size;
        }
    }
    step->read = memory_read(test, state, step->address, step->op->type);
    memory_write(test, state, word_address, 8, word);
}

static void access_memory(const BufferMachine *machine, uint64_t *state, MachineStep *step,
                          bool fails_spuriously)
{
    const Op *op = step->op;
    Core *core = core_of(machine, state, step->thread);
    if (op_reads(op))
        read_through_buffer(machine, state, step);
    step->writes = op_writes(op) && !fails_spuriously &&
                   op_stores(op, core->variables, step->read, &step->written);
    step->buffered = is_buffered(machine, op);
    if (step->buffered)
        buffer_of(machine, state, step->thread)[core->pending++] =
            entry_for(core->position, step->address, step->written);
    else if (step->writes)
        memory_write(machine->test, state, step->address, op->type.size, step->written);
    if (op_reads(op))
        op_deliver(op, core->variables, step->read, step->writes);
}

static void stop_at_fault(const BufferMachine *machine, Core *core, int thread, const Op *op)
{
    verdict_give_up(machine->verdict, describe_fault(machine->test, thread, op));
    core->position = (uint64_t)machine->test->threads[thread].op_count;
}

static void run(const BufferMachine *machine, uint64_t *state, int thread, bool fails_spuriously)
{
    Core *core = core_of(machine, state, thread);
    const ThreadCode *program = &machine->test->threads[thread];
    const Op *op = &program->ops[core->position];
    if (op_is_local(op)) {
        int next = run_local_op(program, (int)core->position, core->variables);
        core->position = (uint64_t)next;
        if (next == NONE)
            stop_at_fault(machine, core, thread, op);
        return;
    }
    MachineStep step = {thread, op, .address = value_of(op->address, core->variables)};
    if (op->action != DO_FENCE && !test_can_access(machine->test, step.address, op->type.size)) {
        stop_at_fault(machine, core, thread, op);
        return;
    }
    if (machine->model == MODEL_PSO && op->action != DO_LOAD && order_releases(op->order) &&
        core->pending > 0)
        buffer_of(machine, state, thread)[core->pending - 1].tag |= TAG_BARRIER;
    if (op->action != DO_FENCE)
        access_memory(machine, state, &step, fails_spuriously);
    core->position++;
    if (machine->observe != NULL)
        machine->observe(machine, state, &step);
}

void buffer_machine_start(const BufferMachine *machine, uint64_t *state)
{
    const Test *test = machine->test;
    memset(state, 0, 8 * (size_t)machine->words);
    memcpy(state, test->memory, 8 * (size_t)test->words);
    for (int thread = 0; thread < test->thread_count; thread++)
        for (int i = 0; i < test->threads[thread].variable_count; i++)
            core_of(machine, state, thread)->variables[i] =
                test->threads[thread].variables[i].initial;
}

void buffer_machine_step(const BufferMachine *machine, uint64_t *state, Move move)
{
    if (move.choice >= MOVE_FLUSH)
        flush(machine, state, move.thread, move.choice - MOVE_FLUSH);
    else
        run(machine, state, move.thread, move.choice == MOVE_FAIL_SPURIOUSLY);
}

void buffer_machine_final_row(const BufferMachine *machine, const uint64_t *state, uint64_t *row)
{
    const Test *test = machine->test;
    for (int i = 0; i < test->column_count; i++) {
        const Column *column = &test->columns[i];
        row[i] =
            column->thread == NONE
                ? memory_read(test, state, column_address(column), column->type)
                : int_convert(core_of(machine, state, column->thread)->variables[column->index],
                              column->type);
    }
}
