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

bool test_can_run(const Test *test, GError **error)
{
    return test_can_run_on(test, ARCH_NAME, error);
}

static void add_c_source(CompileJob *job, const char *source)
{
    for (const char *const *flag = C_THREAD_FLAGS; *flag; flag++)
        compile_job_flags(job, *flag, NULL);
    compile_job_flags(job, "-fPIC", NULL);
    compile_job_source(job, "tests.c", source);
}

static char *compile_tests(const Test *const *tests, int count, GError **error)
{
    g_autoptr(GString) assembly = g_string_new(NULL);
    g_autoptr(GString) source = g_string_new(NULL);
    emit_tests(tests, count, source, assembly);
    g_autoptr(CompileJob) job = compile_job_new(".so");
    if (source->len > 0 || count == 0)
        add_c_source(job, source->str);
    if (assembly->len > 0)
        compile_job_source(job, "threads.s", assembly->str);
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
    return assembly_test_listing(test, error);
}
