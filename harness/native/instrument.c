/* The hooks are those of -fsanitize=thread and -fsanitize-coverage, whose libraries are not used.
 * Accesses must stay as written, but -O0 would leave every value ever read lying on the stack, and
 * make equal threads look different. So both compilers optimise everything but the accesses. */
#include "native/instrument.h"

#include "base/strings.h"
#include "machine/arch.h"
#include "native/rewrite/rewrite.h"
#include "native/unhooked/unhooked.h"

static void unit_clear(void *unit)
{
    g_free(((Unit *)unit)->text);
}

GArray *units_new(void)
{
    GArray *units = g_array_new(FALSE, FALSE, sizeof(Unit));
    g_array_set_clear_func(units, unit_clear);
    return units;
}

CompileJob *unit_job_new(Language language)
{
    CompileJob *job = compile_job_new(".i");
    compile_job_flags(job, "-E", LANGUAGES[language].standard, "-fPIC", "-pthread",
                      "-U_FORTIFY_SOURCE", NULL);
    /* pthread_cleanup_push then relies on unwinding, as in C++, and not on setjmp. */
    if (language == LANGUAGE_C)
        compile_job_flags(job, "-fexceptions", NULL);
    if (language == LANGUAGE_CXX)
        compile_job_flags(job, "-include", "native/embedded/whole_templates.hpp", NULL);
    return job;
}

bool units_add(GArray *units, Language language, const CompileJob *job, GError **error)
{
    Unit unit = {language, compile_job_text(job, error)};
    if (unit.text != NULL)
        g_array_append_val(units, unit);
    return unit.text != NULL;
}

/* The user's other flags could take hooks away, or let the compiler move accesses. */
static void add_dialect_flags(CompileJob *job, const BuildOptions *options)
{
    static const char *const KEPT[] = {
        "-std=*",       "-m*",       "-f*char",        "-f*exceptions",
        "-f*rtti",      "-f*common", "-f*wrapv",       "-f*extensions",
        "-fpermissive", "-fshort-*", "-fpack-struct*", "-f*gnu89-inline"};

    for (guint i = 0; options != NULL && i < options->flags->len; i++)
        for (size_t k = 0; k < G_N_ELEMENTS(KEPT); k++)
            if (g_pattern_match_simple(KEPT[k], options->flags->pdata[i]))
                compile_job_flags(job, options->flags->pdata[i], NULL);
}

static void add_unit(CompileJob *job, const Unit *unit)
{
    /* The C library's start-up files would define it, for the destructors of static objects. */
    const char *handle = "\n__attribute__((weak)) void *__dso_handle;\n";
    g_autofree char *rewritten = rewrite_for_checking(unit->text);
    g_autofree char *text =
        g_strconcat(rewritten, unit->language == LANGUAGE_CXX ? handle : "", NULL);
    compile_job_source(job, LANGUAGES[unit->language].preprocessed, text);
}

static CompileJob *instrumenting_job(const char *suffix, const Unit *unit,
                                     const BuildOptions *options)
{
    CompileJob *job = compile_job_new(suffix);
    compile_job_flags(job, LANGUAGES[unit->language].standard, "-S", "-w", "-gdwarf-4", "-fPIC",
                      "-fvisibility=hidden", "-fno-builtin", "-fno-stack-protector",
                      "-fsanitize=thread,unreachable", "-fsanitize-coverage=trace-pc", NULL);
    if (strstr(unit->text, "__clframe") != NULL) /* the variable of a pthread_cleanup_push */
        compile_job_flags(job, "-fexceptions", NULL);
    add_dialect_flags(job, options);
#if defined(__aarch64__)
    /* Elsewhere, thread-local variables are found through a hook by default. */
    compile_job_flags(job, compiler_is_clang() ? "-ftls-model=initial-exec" : "-mtls-dialect=trad",
                      NULL);
#endif
    add_unit(job, unit);
    return job;
}

/* gcc puts no hook in an empty loop, and the probe could not get control back. */
static char *with_idle_loops_hooked(const char *assembly)
{
    return regex_replaced(
        assembly, "^((\\.L\\d+):\\n(?:\\.L.*\\n|\\t\\..*\\n|\\tnop\\n)*+)\\t(?:jmp|b|j)\\t\\2$",
        strcmp(ARCH_NAME, "aarch64") == 0 ? "\\1\tbl fenceline_idle"
                                          : "\\1\tcall fenceline_idle@plt");
}

static char *assembly_by_gcc(const Unit *unit, const BuildOptions *options, bool optimised,
                             GError **error)
{
    g_autoptr(CompileJob) job = instrumenting_job(".s", unit, options);

    compile_job_flags(job, optimised ? "-O2" : "-Og", "--param=tsan-distinguish-volatile=1",
                      "-fsanitize=bounds", "-fno-ipa-reference", "-fno-var-tracking", NULL);
    if (!optimised)
        compile_job_flags(job, "-fno-tree-fre", "-fno-tree-dce", "-fno-tree-dse", "-fno-inline",
                          "-fno-ipa-pure-const", "-fno-ipa-modref", NULL);
    if (HOOKS_EVERY_ACCESS)
        compile_job_flags(job, "-masm=att", "-mstringop-strategy=libcall", NULL);
    else if (unit->language == LANGUAGE_C && !refuse_bit_fields(unit->text, error))
        return NULL;
    g_autofree char *assembly = compile_job_text(job, error);
    return assembly != NULL ? with_idle_loops_hooked(assembly) : NULL;
}

/* clang's hook for a compare-and-swap is not told that it is weak. */
static char *with_weakness_marked(const char *code)
{
    g_autofree char *marked =
        regex_replaced(code, "^  %\\S+ = cmpxchg weak ", "  call void @fenceline_weak()\n\\0");
    return g_strconcat(marked, "\ndeclare void @fenceline_weak() nounwind\n", NULL);
}

/* Nor is it asked whether it wrote. And clang 14 leaves each atomic load in place after its hook,
 * where it would look like a plain one. */
static char *with_atomic_hooks_mended(const char *code)
{
    g_autofree char *asking = regex_replaced(code, "(_compare_exchange_val\\(.*\\n.* = )icmp eq .*",
                                             "\\1call zeroext i1 @fenceline_swapped()");
    g_autofree char *mended = regex_replaced(
        asking,
        "(@__tsan_atomic\\d+_load\\(.*\\n(?:.* = (?:bitcast|inttoptr) .*\\n)?.* = )load atomic .*",
        "\\1add i8 0, 0");
    return g_strconcat(mended, "\ndeclare zeroext i1 @fenceline_swapped() nounwind\n", NULL);
}

static void add_clang_hook_flags(CompileJob *job, bool optimised)
{
    compile_job_flags(job, optimised ? "-O2" : "-O0", "-emit-llvm", "-fsanitize=thread",
                      "-fsanitize-coverage=trace-pc,no-prune", "-mllvm",
                      "-tsan-distinguish-volatile", "-mllvm", "-tsan-instrument-read-before-write",
                      NULL);
}

static char *hooked_code_by_clang(const Unit *unit, const BuildOptions *options, bool optimised,
                                  GError **error)
{
    g_autoptr(CompileJob) translate = instrumenting_job(".ll", unit, options);
    g_autoptr(CompileJob) hook = compile_job_new(".ll");

    add_clang_hook_flags(translate, optimised);
    compile_job_flags(translate, "-fsanitize=array-bounds", "-Xclang", "-disable-O0-optnone",
                      "-Xclang", "-disable-llvm-passes", NULL);
    g_autofree char *code = compile_job_text(translate, error);
    if (code == NULL)
        return NULL;
    g_autofree char *marked = with_weakness_marked(code);
    compile_job_source(hook, "fenceline-unit.ll", marked);
    compile_job_flags(hook, "-S", "-w", "-fPIC", "-fno-builtin", NULL);
    add_clang_hook_flags(hook, optimised);
    return compile_job_text(hook, error);
}

static char *assembly_by_clang(const Unit *unit, const BuildOptions *options, bool optimised,
                               GError **error)
{
    g_autoptr(CompileJob) job = compile_job_new(".s");
    g_autofree char *instrumented = hooked_code_by_clang(unit, options, optimised, error);

    if (instrumented == NULL)
        return NULL;
    g_autofree char *code = with_atomic_hooks_mended(instrumented);
    compile_job_source(job, "fenceline-unit.ll", code);
    compile_job_flags(job, "-S", "-O1", "-w", "-fPIC", "-fno-verbose-asm",
                      "-fno-optimize-sibling-calls", "-mllvm", "-enable-tail-merge=false", "-mllvm",
                      "-simplifycfg-sink-common=false", "-mllvm", "-simplifycfg-hoist-common=false",
                      NULL);
    return compile_job_text(job, error);
}

char *instrument_units(const GArray *units, const BuildOptions *options, bool optimised,
                       GError **error)
{
    g_autoptr(CompileJob) job = compile_job_new(".so");
    bool unwinds = false;

    for (guint i = 0; i < units->len; i++) {
        g_autofree char *assembly = (compiler_is_clang() ? assembly_by_clang : assembly_by_gcc)(
            &g_array_index(units, Unit, i), options, optimised, error);
        if (assembly == NULL)
            return NULL;
        g_autofree char *hooked = HOOKS_EVERY_ACCESS ? hook_remaining_accesses(assembly) : NULL;
        compile_job_source(job, "fenceline-unit.s", hooked != NULL ? hooked : assembly);
        unwinds |= strstr(assembly, "_personality_v0") != NULL;
    }
    compile_job_flags(job, "-w", "-shared", "-nostdlib", "-Wl,-z,relro", "-lgcc", NULL);
    /* The unwinder needs an end to its tables, which the C library's start-up files would add. */
    if (unwinds)
        compile_job_source(job, "fenceline-end.s",
                           "\t.section .eh_frame,\"a\"\n\t.long 0\n"
                           "\t.section .note.GNU-stack,\"\"\n");
    return compile_job_run(job, error);
}
