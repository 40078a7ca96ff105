/* The loop around an AArch64 or RISC-V thread. It keeps the iteration's memory and the results in
 * two registers that the thread leaves alone, and all else on the stack. */
#include "litmus/run/emit.h"

#include <inttypes.h>

/* The frame: a slot for each of the function's arguments, and then the saved registers. */
enum { SLOT_MEMORY, SLOT_RESULTS, SLOT_END, SLOT_SPACING, SLOT_PACE, SLOT_SPARE, SLOT_SAVED };
enum { FRAME_SIZE = 160 };

/* In the pieces of code, $1, $2 and $3 stand for registers, and $n for a number. */
typedef struct {
    const char *preamble;
    int first_argument;
    uint32_t usable, preserved; /* a bit for each register */
    const char *open_frame, *close_frame;
    const char *store_slot, *load_slot;
    const char *add, *add_number, *multiply;
    const char *store_unless_zero, *count_down, *branch_if_below;
    const char *set_flags; /* or NULL */
    const char *drop_reservation;
    void (*load_number)(int number, uint64_t value, GString *out);
} RiscCode;

static void load_aarch64_number(int number, uint64_t value, GString *out)
{
    g_string_append_printf(out, "\tmovz x%d, #%u\n", number, (uint16_t)value);
    for (int shift = 16; shift < 64; shift += 16)
        if ((uint16_t)(value >> shift) != 0)
            g_string_append_printf(out, "\tmovk x%d, #%u, lsl #%d\n", number,
                                   (uint16_t)(value >> shift), shift);
}

static void load_riscv_number(int number, uint64_t value, GString *out)
{
    g_string_append_printf(out, "\tli x%d, %" PRId64 "\n", number, (int64_t)value);
}

static const RiscCode AARCH64 = {
    .preamble = ".arch armv8.4-a",
    .first_argument = 0,
    .usable = 0x7fffffff,
    .preserved = 0x7ffc0000,
    .open_frame = "sub sp, sp, #$n",
    .close_frame = "add sp, sp, #$n; ret",
    .store_slot = "str $1, [sp, #$n]",
    .load_slot = "ldr $1, [sp, #$n]",
    .add = "add $1, $2, $3",
    .add_number = "add $1, $1, #$n",
    .multiply = "mul $1, $2, $3",
    .store_unless_zero = "cbz $1, 1f; str $1, [$2, #$n]; 1:",
    .count_down = "1: subs $1, $1, #1; b.hs 1b",
    .branch_if_below = "cmp $1, $2; b.lo 9b",
    .set_flags = "msr nzcv, $1",
    .drop_reservation = "clrex",
    .load_number = load_aarch64_number,
};

/* The stack, global and thread pointers (x2 to x4) are never the test's: it gets others for them.
 */
static const RiscCode RISCV = {
    .preamble = ".option norelax",
    .first_argument = 10,
    .usable = 0xffffffe2,
    .preserved = 0x0ffc0302,
    .open_frame = "addi sp, sp, -$n",
    .close_frame = "addi sp, sp, $n; ret",
    .store_slot = "sd $1, $n(sp)",
    .load_slot = "ld $1, $n(sp)",
    .add = "add $1, $2, $3",
    .add_number = "addi $1, $1, $n",
    .multiply = "mul $1, $2, $3",
    .store_unless_zero = "beqz $1, 1f; sd $1, $n($2); 1:",
    .count_down = "1: addi $1, $1, -1; bgez $1, 1b",
    .branch_if_below = "bltu $1, $2, 9b",
    .drop_reservation = "addi $1, sp, $n; sc.d zero, zero, ($1)",
    .load_number = load_riscv_number,
};

typedef struct {
    const RiscCode *risc;
    const Test *test;
    const ThreadCode *code;
    int thread;
    int registers[REGISTER_LIMIT]; /* what each of the test's becomes */
    uint32_t taken;
    int memory, results, scratch; /* the last is free only between iterations */
    GString *out;
} Emitter;

/* One that need not be saved, if there is one. NONE when all are taken. */
static int take_register(const RiscCode *risc, uint32_t *taken)
{
    uint32_t free = risc->usable & ~*taken;
    free = free & ~risc->preserved ? free & ~risc->preserved : free;
    if (free == 0)
        return NONE;
    *taken |= free & -free;
    return __builtin_ctz(free);
}

/* False when there are too few registers. */
static bool assign_registers(Emitter *emitter)
{
    const RiscCode *risc = emitter->risc;
    uint32_t named = 0;
    for (int i = 0; i < emitter->code->variable_count; i++)
        if (emitter->code->variables[i].number != NONE)
            named |= (uint32_t)bit(emitter->code->variables[i].number);
    emitter->taken = named & risc->usable;
    for (int i = 0; i < REGISTER_LIMIT; i++)
        emitter->registers[i] =
            named & ~risc->usable & bit(i) ? take_register(risc, &emitter->taken) : i;
    emitter->memory = take_register(risc, &emitter->taken);
    emitter->results = take_register(risc, &emitter->taken);
    if (emitter->results == NONE)
        return false;
    emitter->scratch =
        take_register(risc, &(uint32_t){(uint32_t)(bit(emitter->memory) | bit(emitter->results))});
    return true;
}

static void put(const Emitter *emitter, const char *code, int number, const int registers[3])
{
    g_string_append_c(emitter->out, '\t');
    for (; *code; code++) {
        if (*code != '$')
            g_string_append_c(emitter->out, *code);
        else if (*++code == 'n')
            g_string_append_printf(emitter->out, "%d", number);
        else
            g_string_append_printf(emitter->out, "x%d", registers[*code - '1']);
    }
    g_string_append_c(emitter->out, '\n');
}

static void put_slot(const Emitter *emitter, const char *code, int slot, int number)
{
    put(emitter, code, 8 * slot, (int[3]){number});
}

static void put_saved_registers(const Emitter *emitter, const char *code)
{
    int slot = SLOT_SAVED;
    for (int i = 0; i < REGISTER_LIMIT; i++)
        if (emitter->taken & emitter->risc->preserved & bit(i))
            put_slot(emitter, code, slot++, i);
    g_assert(8 * slot <= FRAME_SIZE);
}

static void emit_entry(const Emitter *emitter, const char *name)
{
    const RiscCode *risc = emitter->risc;
    int first = risc->first_argument;
    int end = first + SLOT_END;
    g_string_append_printf(
        emitter->out, "\t%s\n\t.text\n\t.globl %s\n\t.type %s, %%function\n\t.p2align 4\n%s:\n",
        risc->preamble, name, name, name);
    put(emitter, risc->open_frame, FRAME_SIZE, (int[3]){0});
    put_saved_registers(emitter, risc->store_slot);
    put(emitter, risc->multiply, 0, (int[3]){end, end, first + SLOT_SPACING});
    put(emitter, risc->add, 0, (int[3]){end, end, first + SLOT_MEMORY});
    for (int slot = SLOT_MEMORY; slot < SLOT_SPARE; slot++)
        put_slot(emitter, risc->store_slot, slot, first + slot);
    put_slot(emitter, risc->load_slot, SLOT_MEMORY, emitter->memory);
    put_slot(emitter, risc->load_slot, SLOT_RESULTS, emitter->results);
    g_string_append(emitter->out, "9:\n");
}

/* The models keep Arm's carry inverted, as a borrow. */
static uint64_t as_nzcv(uint64_t flags)
{
    uint64_t nzcv = (flags & FLAG_SIGN ? 8U : 0) | (flags & FLAG_ZERO ? 4U : 0) |
                    (flags & FLAG_CARRY ? 0 : 2U) | (flags & FLAG_OVERFLOW ? 1U : 0);
    return nzcv << 28;
}

/* Only what the thread reads before writing it. */
static void emit_initial_values(const Emitter *emitter)
{
    const RiscCode *risc = emitter->risc;
    const ThreadCode *code = emitter->code;
    int flags = code_find_variable(code, FLAGS_VARIABLE);
    if (risc->set_flags && flags != NONE && (code->ops[0].live & bit(flags))) {
        risc->load_number(emitter->scratch, as_nzcv(code->variables[flags].initial), emitter->out);
        put(emitter, risc->set_flags, 0, (int[3]){emitter->scratch});
    }
    for (int i = 0; i < code->variable_count; i++) {
        uint64_t initial = code->variables[i].initial;
        if (code->variables[i].number == NONE || !(code->ops[0].live & bit(i)))
            continue;
        int number = emitter->registers[code->variables[i].number];
        int location = address_location(initial);
        bool points = location != NONE && location < emitter->test->location_count;
        risc->load_number(number, points ? (uint64_t)lane_offset(initial) : initial, emitter->out);
        if (points)
            put(emitter, risc->add, 0, (int[3]){number, number, emitter->memory});
    }
}

static void emit_results(const Emitter *emitter)
{
    int offset = 0;
    for (int i = 0; i < emitter->test->column_count; i++) {
        const Column *column = &emitter->test->columns[i];
        if (column->thread != emitter->thread)
            continue;
        int number = emitter->code->variables[column->index].number;
        if (number != NONE)
            put(emitter, emitter->risc->store_unless_zero, offset,
                (int[3]){emitter->registers[number], emitter->results});
        offset += 8;
    }
    put(emitter, emitter->risc->add_number, offset, (int[3]){emitter->results});
}

static bool takes_a_reservation(const ThreadCode *code)
{
    for (const Op *op = code->ops; op < code->ops + code->op_count; op++)
        if (op->action == DO_LOAD && op->link != 0)
            return true;
    return false;
}

static void emit_exit(const Emitter *emitter)
{
    const RiscCode *risc = emitter->risc;
    int memory = emitter->memory;
    int scratch = emitter->scratch;
    /* One that is left over could let the next iteration's store succeed without its own. */
    if (takes_a_reservation(emitter->code))
        put_slot(emitter, risc->drop_reservation, SLOT_SPARE, scratch);
    put_slot(emitter, risc->load_slot, SLOT_PACE, scratch);
    put(emitter, risc->count_down, 0, (int[3]){scratch});
    put_slot(emitter, risc->load_slot, SLOT_SPACING, scratch);
    put(emitter, risc->add, 0, (int[3]){memory, memory, scratch});
    put_slot(emitter, risc->load_slot, SLOT_END, scratch);
    put(emitter, risc->branch_if_below, 0, (int[3]){memory, scratch});
    put_saved_registers(emitter, risc->load_slot);
    put(emitter, risc->close_frame, FRAME_SIZE, (int[3]){0});
}

static void emit_thread(const Test *test, int thread, const char *name, GString *out)
{
    Emitter emitter = {.risc = test->dialect == DIALECT_RISCV ? &RISCV : &AARCH64,
                       .test = test,
                       .code = &test->threads[thread],
                       .thread = thread,
                       .out = out};
    bool assigned = assign_registers(&emitter);
    g_assert(assigned);
    g_autofree char *prefix = name ? g_strdup_printf(".L%s_", name) : NULL;
    Spelling spelling = {
        .registers = emitter.registers, .label_prefix = prefix, .memory_register = emitter.memory};
    if (name == NULL) {
        emit_statements(test, thread, spelling, out);
        return;
    }
    emit_entry(&emitter, name);
    emit_initial_values(&emitter);
    emit_statements(test, thread, spelling, out);
    emit_results(&emitter);
    emit_exit(&emitter);
}

static bool leaves_aarch64_registers(const ThreadCode *code)
{
    return assign_registers(&(Emitter){.risc = &AARCH64, .code = code});
}

static bool leaves_riscv_registers(const ThreadCode *code)
{
    return assign_registers(&(Emitter){.risc = &RISCV, .code = code});
}

const LoopWriter LOOP_AARCH64 = {"aarch64", "two registers", leaves_aarch64_registers, emit_thread};
const LoopWriter LOOP_RISCV = {"riscv64", "five registers", leaves_riscv_registers, emit_thread};
