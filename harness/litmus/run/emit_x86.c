#include "litmus/load/x86.h"
#include "litmus/run/emit.h"

#include <inttypes.h>

typedef struct {
    const Test *test;
    const ThreadCode *program;
    int thread;
    const char *memory, *results; /* the registers that the loop keeps these in */
    char prefix[32];              /* of labels */
    GString *out;
} Emitter;

/* Those that a function must restore come last. The loop uses rax between iterations. */
static const char *const SPARE_ORDER[] = {"r11", "r10", "r9",  "r8",  "rdi", "rsi", "rdx",
                                          "rcx", "rbx", "rbp", "r12", "r13", "r14", "r15"};
enum { FIRST_PRESERVED = 8, SPARES = G_N_ELEMENTS(SPARE_ORDER) };

static bool uses_register(const ThreadCode *program, const char *name)
{
    int wanted = x86_register_named(name).number;
    for (int i = 0; i < program->variable_count; i++)
        if (x86_register_named(program->variables[i].name).number == wanted)
            return true;
    return false;
}

static const char *spare_register(const ThreadCode *program, int skipped)
{
    for (int i = 0; i < SPARES; i++)
        if (!uses_register(program, SPARE_ORDER[i]) && skipped-- == 0)
            return SPARE_ORDER[i];
    return NULL;
}

bool x86_leaves_registers(const ThreadCode *program)
{
    return spare_register(program, 1) != NULL;
}

static Emitter emitter_new(const Test *test, int thread, GString *out)
{
    const ThreadCode *program = &test->threads[thread];
    return (Emitter){test, program, thread, spare_register(program, 0), spare_register(program, 1),
                     ".L", out};
}

static void emit_operand(const Emitter *emitter, const X86Operand *operand, int size)
{
    GString *out = emitter->out;
    int64_t number = (int64_t)operand->number;
    if (operand->kind == OPERAND_IMMEDIATE) {
        g_string_append_printf(out, "$%" PRId64, number);
    } else if (operand->kind == OPERAND_REGISTER) {
        g_string_append_printf(out, "%%%s", x86_register_name(operand->base.number, size));
    } else if (operand->location != NONE) {
        g_string_append_printf(out, "%" PRId64 "(%%%s)",
                               lane_offset(location_address(operand->location)) + number,
                               emitter->memory);
    } else {
        g_string_append_printf(out, "%" PRId64 "(%%%s", number,
                               x86_register_name(operand->base.number, operand->base.size));
        if (operand->index.number != NONE)
            g_string_append_printf(out, ",%%%s,%d",
                                   x86_register_name(operand->index.number, operand->index.size),
                                   operand->scale);
        g_string_append_c(out, ')');
    }
}

static void emit_mnemonic(const Emitter *emitter, const X86Instruction *instruction)
{
    X86Form form = instruction->mnemonic->form;
    bool conditional = form == FORM_MOVE_IF || form == FORM_SET_IF || form == FORM_JUMP_IF;
    g_string_append_printf(emitter->out, "\t%s%s%s", instruction->locked ? "lock " : "",
                           form == FORM_MOVE ? "mov" : instruction->mnemonic->name,
                           conditional ? X86_CONDITION_NAMES[instruction->condition] : "");
    if (instruction->destination.kind != 0 && !conditional && form != FORM_FLUSH)
        g_string_append_c(emitter->out, "bwlq"[__builtin_ctz((unsigned)instruction->size)]);
}

static void emit_instruction(const Emitter *emitter, const X86Instruction *instruction)
{
    GString *out = emitter->out;
    X86Form form = instruction->mnemonic->form;
    if (form == FORM_LABEL) {
        g_string_append_printf(out, "%s%d:", emitter->prefix, instruction->label);
        return;
    }
    if (form == FORM_RETURN) {
        g_string_append_printf(out, "\tjmp %send", emitter->prefix);
        return;
    }
    emit_mnemonic(emitter, instruction);
    if (form == FORM_JUMP || form == FORM_JUMP_IF)
        g_string_append_printf(out, " %s%d", emitter->prefix, instruction->label);
    if (instruction->source.kind != 0) {
        g_string_append_c(out, ' ');
        emit_operand(emitter, &instruction->source, instruction->size);
        g_string_append_c(out, ',');
    }
    if (instruction->destination.kind != 0) {
        g_string_append_c(out, ' ');
        emit_operand(emitter, &instruction->destination, instruction->size);
    }
}

/* Only what the thread reads before writing it, and the flags first: `test` would not keep rax. */
static void emit_initial_values(const Emitter *emitter)
{
    const ThreadCode *program = emitter->program;
    uint64_t live = program->ops[0].live;
    int flags = program_find_variable(program, X86_FLAGS);
    if (flags != NONE && (live & bit(flags)))
        g_string_append(emitter->out, "\tmovl $1, %eax\n\ttestl %eax, %eax\n");
    for (int i = 0; i < program->variable_count; i++) {
        const Register *variable = &program->variables[i];
        int number = x86_register_named(variable->name).number;
        if (number == NONE || !(live & bit(i)))
            continue;
        if (test_pointee(emitter->test, variable->initial) != NONE)
            g_string_append_printf(emitter->out, "\tleaq %" PRId64 "(%%%s), %%%s\n",
                                   lane_offset(variable->initial), emitter->memory,
                                   x86_register_name(number, 8));
        else
            g_string_append_printf(emitter->out, "\tmovq $%" PRId64 ", %%%s\n",
                                   (int64_t)variable->initial, x86_register_name(number, 8));
    }
}

static void emit_results(const Emitter *emitter)
{
    int offset = 0;
    for (int i = 0; i < emitter->test->column_count; i++) {
        const Column *column = &emitter->test->columns[i];
        if (column->thread != emitter->thread)
            continue;
        int number = x86_register_named(emitter->program->variables[column->index].name).number;
        const char *name = x86_register_name(number, 8);
        g_string_append_printf(emitter->out,
                               "\ttestq %%%s, %%%s\n\tjz 1f\n\tmovq %%%s, %d(%%%s)\n1:\n", name,
                               name, name, offset, emitter->results);
        offset += 8;
    }
    g_string_append_printf(emitter->out, "\taddq $%d, %%%s\n", offset, emitter->results);
}

/* Each push takes a place in the store buffer from the test, so only what must be is saved. */
static void emit_saves(const Emitter *emitter, bool restoring)
{
    for (int i = FIRST_PRESERVED; i < SPARES; i++) {
        const char *name = SPARE_ORDER[restoring ? FIRST_PRESERVED + SPARES - 1 - i : i];
        if (name == emitter->memory || name == emitter->results ||
            uses_register(emitter->program, name))
            g_string_append_printf(emitter->out, "\t%s %%%s\n", restoring ? "popq" : "pushq", name);
    }
}

/* The stack then holds the end of the memory at 0, the spacing at 8 and the pace at 16. */
static void emit_entry(const Emitter *emitter, const char *name)
{
    g_string_append_printf(emitter->out, "\t.text\n\t.globl %s\n\t.type %s, @function\n%s:\n", name,
                           name, name);
    emit_saves(emitter, false);
    g_string_append_printf(emitter->out,
                           "\tpushq %%r8\n\tpushq %%rcx\n"
                           "\timulq %%rcx, %%rdx\n\taddq %%rdi, %%rdx\n\tpushq %%rdx\n"
                           "\tmovq %%rdi, %%rax\n\tmovq %%rsi, %%%s\n\tmovq %%rax, %%%s\n"
                           "\t.p2align 6\n%sloop:\n",
                           emitter->results, emitter->memory, emitter->prefix);
}

static void emit_exit(const Emitter *emitter)
{
    g_string_append_printf(emitter->out,
                           "\tmovq 16(%%rsp), %%rax\n1:\tsubq $1, %%rax\n\tjae 1b\n"
                           "\taddq 8(%%rsp), %%%s\n\tcmpq (%%rsp), %%%s\n\tjb %sloop\n"
                           "\taddq $24, %%rsp\n",
                           emitter->memory, emitter->memory, emitter->prefix);
    emit_saves(emitter, true);
    g_string_append(emitter->out, "\tret\n");
}

void emit_x86_test(const Test *test, int number, GString *assembly)
{
    for (int thread = 0; thread < test->thread_count; thread++) {
        Emitter emitter = emitter_new(test, thread, assembly);
        g_autofree char *name = g_strdup_printf(THREAD_SYMBOL, number, thread);
        g_snprintf(emitter.prefix, sizeof emitter.prefix, ".L%s_", name);
        emit_entry(&emitter, name);
        emit_initial_values(&emitter);
        for (int i = 0; i < emitter.program->statement_count; i++) {
            emit_instruction(&emitter, emitter.program->statements[i].instruction);
            g_string_append_c(assembly, '\n');
        }
        g_string_append_printf(assembly, "%send:\n", emitter.prefix);
        emit_results(&emitter);
        emit_exit(&emitter);
    }
}

void emit_x86_listing(const Test *test, int thread, GString *listing)
{
    enum { COMMENT_COLUMN = 34 };
    Emitter emitter = emitter_new(test, thread, listing);
    for (int i = 0; i < emitter.program->statement_count; i++) {
        const Statement *statement = &emitter.program->statements[i];
        size_t start = listing->len;
        emit_instruction(&emitter, statement->instruction);
        if (statement->instruction->source.kind == OPERAND_MEMORY ||
            statement->instruction->destination.kind == OPERAND_MEMORY)
            g_string_append_printf(listing, "%*s # %s",
                                   MAX(COMMENT_COLUMN - (int)(listing->len - start), 0), "",
                                   statement->text);
        g_string_append_c(listing, '\n');
    }
}
