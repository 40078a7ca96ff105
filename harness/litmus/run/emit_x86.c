#include "isa/x86/x86.h"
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
        if (program->variables[i].number == wanted)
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

static bool leaves_registers(const ThreadCode *program)
{
    return spare_register(program, 1) != NULL;
}

static Emitter emitter_new(const Test *test, int thread, GString *out)
{
    const ThreadCode *program = &test->threads[thread];
    return (Emitter){test, program, thread, spare_register(program, 0), spare_register(program, 1),
                     ".L", out};
}

/* Only what the thread reads before writing it, and the flags first: `test` would not keep rax. */
static void emit_initial_values(const Emitter *emitter)
{
    const ThreadCode *program = emitter->program;
    uint64_t live = program->ops[0].live;
    int flags = code_find_variable(program, FLAGS_VARIABLE);
    if (flags != NONE && (live & bit(flags)))
        g_string_append(emitter->out, "\tmovl $1, %eax\n\ttestl %eax, %eax\n");
    for (int i = 0; i < program->variable_count; i++) {
        const Register *variable = &program->variables[i];
        int number = variable->number;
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
        int number = emitter->program->variables[column->index].number;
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

static void emit_thread(const Test *test, int thread, const char *name, GString *out)
{
    Emitter emitter = emitter_new(test, thread, out);
    Spelling spelling = {.memory_register = x86_register_named(emitter.memory).number};
    if (name == NULL) {
        emit_statements(test, thread, spelling, out);
        return;
    }
    g_snprintf(emitter.prefix, sizeof emitter.prefix, ".L%s_", name);
    spelling.label_prefix = emitter.prefix;
    emit_entry(&emitter, name);
    emit_initial_values(&emitter);
    emit_statements(test, thread, spelling, out);
    emit_results(&emitter);
    emit_exit(&emitter);
}

const LoopWriter LOOP_X86 = {"x86_64", "two registers other than rax and rsp", leaves_registers,
                             emit_thread};
