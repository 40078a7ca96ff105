#include "litmus/run/library.h"

#include "compile/assembly.h"
#include "compile/compiler.h"
#include "litmus/run/emit.h"
#include "machine/arch.h"

#include <dlfcn.h>
#include <string.h>

struct TestLibrary {
    void *handle;
};

static bool can_emit(const Test *test, GError **error)
{
    for (int i = 0; i < test->thread_count && test->dialect != DIALECT_C; i++)
        if (!x86_leaves_registers(&test->threads[i]))
            return fail(error,
                        "%s: P%d can be checked but not run: it must leave two registers "
                        "other than rax and rsp unused",
                        test->label, i);
    return true;
}

bool test_can_run(const Test *test, GError **error)
{
    if (test->dialect != DIALECT_C && strcmp(ARCH_NAME, "x86_64") != 0)
        return fail(error, "%s: an %s test can be checked but not run on %s", test->label,
                    DIALECT_NAMES[test->dialect], ARCH_NAME);
    return can_emit(test, error);
}

/* -O1 keeps each value in a register, at half the compile time of -O2. */
static void add_c_source(CompileJob *job, const char *source)
{
    compile_job_flags(job, "-std=gnu11", "-O1", "-fPIC", "-fwrapv", "-fno-strict-aliasing",
                      "-fno-asynchronous-unwind-tables", "-w", NULL);
    compile_job_source(job, "tests.c", source);
}

static char *compile_tests(const Test *const *tests, int count, GError **error)
{
    g_autoptr(GString) assembly = g_string_new(NULL);
    g_autoptr(GString) source = g_string_new(NULL);
    for (int i = 0; i < count; i++) {
        if (tests[i]->dialect == DIALECT_C)
            emit_c_test(tests[i], i, source);
        else
            emit_x86_test(tests[i], i, assembly);
    }
    g_autoptr(CompileJob) job = compile_job_new(".so");
    if (source->len > 0 || count == 0)
        add_c_source(job, source->str);
    if (assembly->len > 0) {
        g_string_append(assembly, "\t.section .note.GNU-stack, \"\", @progbits\n");
        compile_job_source(job, "threads.s", assembly->str);
    }
    compile_job_flags(job, "-shared", NULL);
    /* Before gcc 13, RISC-V needs it for atomics narrower than a word. */
    if (strcmp(ARCH_NAME, "riscv64") == 0)
        compile_job_flags(job, "-Wl,--as-needed", "-latomic", NULL);
    return compile_job_run(job, error);
}

TestLibrary *test_library_build(const Test *const *tests, int count, GError **error)
{
    g_autofree char *path = compile_tests(tests, count, error);
    if (path == NULL)
        return NULL;
    TestLibrary library = {dlopen(path, RTLD_NOW | RTLD_LOCAL)};
    if (library.handle == NULL) {
        fail(error, "cannot load the compiled tests: %s", dlerror());
        return NULL;
    }
    return g_memdup2(&library, sizeof library);
}

void test_library_free(TestLibrary *library)
{
    dlclose(library->handle);
    g_free(library);
}

bool test_libraries_work(GError **error)
{
    g_autoptr(TestLibrary) empty = test_library_build(NULL, 0, error);
    return empty != NULL;
}

ThreadFunction *test_library_code(const TestLibrary *library, int index, int thread)
{
    g_autofree char *symbol = g_strdup_printf(THREAD_SYMBOL, index, thread);
    return (ThreadFunction *)dlsym(library->handle, symbol);
}

static char *c_listing(const Test *test, GError **error)
{
    g_autoptr(GString) source = g_string_new(NULL);
    g_autoptr(CompileJob) job = compile_job_new(".s");
    emit_c_test(test, 0, source);
    add_c_source(job, source->str);
    compile_job_flags(job, "-S", NULL);
    g_autofree char *path = compile_job_run(job, error);
    g_autofree char *assembly = NULL;
    if (path == NULL || !g_file_get_contents(path, &assembly, NULL, error))
        return NULL;
    g_autofree char *instructions = assembly_listing(assembly);
    GString *listing = g_string_new("# Each thread with the loop that repeats it.\n");
    g_string_append(listing, instructions);
    g_string_replace(listing, "test0_P", "P", 0);
    return g_string_free(listing, FALSE);
}

char *test_listing(const Test *test, GError **error)
{
    if (test->dialect == DIALECT_C)
        return c_listing(test, error);
    if (!can_emit(test, error))
        return NULL;
    GString *listing = g_string_new(NULL);
    for (int thread = 0; thread < test->thread_count; thread++) {
        g_string_append_printf(listing, "P%d:\n", thread);
        emit_x86_listing(test, thread, listing);
    }
    return g_string_free(listing, FALSE);
}
