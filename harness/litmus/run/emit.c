#include "litmus/run/emit.h"

#include <string.h>

static const LoopWriter *const WRITERS[DIALECT_COUNT] = {
    [DIALECT_X86_64] = &LOOP_X86,
    [DIALECT_X86] = &LOOP_X86,
    [DIALECT_AARCH64] = &LOOP_AARCH64,
    [DIALECT_RISCV] = &LOOP_RISCV,
};

bool test_can_run_on(const Test *test, const char *architecture, GError **error)
{
    const LoopWriter *writer = WRITERS[test->dialect];
    if (writer == NULL)
        return true;
    if (g_strcmp0(writer->architecture, architecture) != 0)
        return fail(error,
                    "%s: this %s test can be checked but not run on %s; `export --arch %s` makes "
                    "a program for a machine that can",
                    test->label, DIALECTS[test->dialect].name,
                    architecture ? architecture : "every CPU", writer->architecture);
    for (int i = 0; i < test->thread_count; i++)
        if (!writer->leaves_registers(&test->threads[i]))
            return fail(error, "%s: P%d can be checked but not run: it must leave %s unused",
                        test->label, i, writer->needed);
    return true;
}

void emit_tests(const Test *const *tests, int count, GString *source, GString *assembly)
{
    for (int i = 0; i < count; i++) {
        const LoopWriter *writer = WRITERS[tests[i]->dialect];
        if (writer == NULL)
            emit_c_test(tests[i], i, source);
        for (int thread = 0; writer && thread < tests[i]->thread_count; thread++) {
            g_autofree char *name = g_strdup_printf(THREAD_SYMBOL, i, thread);
            writer->emit_thread(tests[i], thread, name, assembly);
        }
    }
    if (assembly->len > 0)
        g_string_append(assembly, "\t.section .note.GNU-stack, \"\", %progbits\n");
}

static bool accesses_memory(const ThreadCode *code, int statement)
{
    for (const Op *op = code->ops; op < code->ops + code->op_count; op++)
        if (op->statement == statement && (op_reads(op) || op_writes(op)))
            return true;
    return false;
}

void emit_statements(const Test *test, int thread, Spelling spelling, GString *out)
{
    enum { COMMENT_COLUMN = 34 };
    const ThreadCode *code = &test->threads[thread];
    bool is_listing = spelling.label_prefix == NULL;
    int64_t offsets[LOCATION_LIMIT];
    for (int i = 0; i < LOCATION_LIMIT; i++)
        offsets[i] = lane_offset(location_address(i));
    spelling.location_offsets = offsets;
    spelling.label_prefix = is_listing ? ".L" : spelling.label_prefix;
    for (int i = 0; i < code->statement_count; i++) {
        size_t start = out->len;
        g_string_append(out, code->statements[i].instruction ? "\t" : "");
        isa_spell(DIALECTS[test->dialect].isa, code, i, &spelling, out);
        if (is_listing && accesses_memory(code, i))
            g_string_append_printf(out, "%*s # %s",
                                   MAX(COMMENT_COLUMN - (int)(out->len - start), 0), "",
                                   code->statements[i].text);
        g_string_append_c(out, '\n');
    }
    if (!is_listing)
        g_string_append_printf(out, "%send:\n", spelling.label_prefix);
}

char *assembly_test_listing(const Test *test, GError **error)
{
    const LoopWriter *writer = WRITERS[test->dialect];
    if (!test_can_run_on(test, writer->architecture, error))
        return NULL;
    GString *listing = g_string_new(NULL);
    for (int thread = 0; thread < test->thread_count; thread++) {
        g_string_append_printf(listing, "P%d:\n", thread);
        writer->emit_thread(test, thread, NULL, listing);
    }
    return g_string_free(listing, FALSE);
}
