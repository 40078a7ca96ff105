#include "program/run/build.h"

#include "base/assets.h"
#include "base/text.h"
#include "compile/assembly.h"
#include "program/run/asm_hooks.h"

#define RUNTIME_FOLDER "harness/program/run/embedded"

/* Accesses that the compiler leaves to the C library, and so gives no hook. */
static const char BLOCK_FUNCTIONS[] =
    "-Wl,--wrap=memcpy,--wrap=memmove,--wrap=memset,--wrap=memcmp,"
    "--wrap=strcpy,--wrap=strcmp,--wrap=strlen";

bool fence_applies_to_programs(Fence fence, GError **error)
{
    if (fence == FENCE_PLAIN || fence == FENCE_FULL)
        return fail(error, "--fence %s does not apply to a program", FENCE_NAMES[fence]);
    if (fence == FENCE_MFENCE && !compiler_targets_x86())
        return fail(error, "--fence mfence applies only to x86");
    return true;
}

/* A library of its own, so that its variables are not among those that each run resets. */
static char *build_runtime(GError **error)
{
    g_auto(GStrv) names = asset_names(RUNTIME_FOLDER, ".c");
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(CompileJob) job = compile_job_new(".so");
    for (char **name = names; *name; name++)
        g_string_append_printf(text, "#include \"" RUNTIME_FOLDER "/%s.c\"\n", *name);
    compile_job_source(job, "runtime.c", text->str);
    compile_job_flags(job, "-std=gnu11", "-D_GNU_SOURCE", "-U_FORTIFY_SOURCE", "-O1", "-w", "-pipe",
                      "-fPIC", "-fexceptions", "-fno-builtin", "-fvisibility=hidden",
                      "-ftls-model=initial-exec", "-shared", "-pthread", "-latomic", NULL);
    return compile_job_run(job, error);
}

static CompileJob *unit_job(const char *suffix, const char *step, Language language)
{
    CompileJob *job = compile_job_new(suffix);
    compile_job_flags(job, LANGUAGES[language].standard, step, "-w", "-fPIC", "-pthread",
                      "-U_FORTIFY_SOURCE", NULL);
    return job;
}

/* Without -fsanitize=thread, lest the program see that and take another path than it ships with. */
static char *preprocess(const ProgramSource *source, const char *path, const char *text,
                        GPtrArray *files, GError **error)
{
    g_autoptr(CompileJob) job = unit_job(".i", "-E", language_of(path));
    g_autofree char *preprocessed = NULL;
    build_options_apply(source->options, job);
    compile_job_user_unit(job, language_of(path), path, text, "", "");
    g_autofree char *output = compile_job_run_listing(job, files, error);
    if (!output || !g_file_get_contents(output, &preprocessed, NULL, error))
        return NULL;
    return with_asm_hooks(preprocessed);
}

/* Accesses stay as written, as they do for the checker, so that only the CPU reorders them. */
static char *compile(const ProgramSource *source, Language language, const char *text,
                     GError **error)
{
    g_autoptr(CompileJob) job = unit_job(".s", "-S", language);
    compile_job_flags(job, "-gdwarf-4", "-fsanitize=thread", NULL);
    if (compiler_is_clang())
        compile_job_flags(job, "-O0", "-fno-integrated-as", "-mllvm",
                          "-tsan-instrument-read-before-write", NULL);
    else
        compile_job_flags(job, "-Og", "-g1", "-fno-tree-fre", "-fno-ipa-reference",
                          "-fno-ipa-pure-const", "-fno-ipa-modref", "-fno-builtin-malloc",
                          "-fno-builtin-free", NULL);
    build_options_apply(source->options, job);
    compile_job_source(job, LANGUAGES[language].preprocessed, text);
    return compile_job_text(job, error);
}

static bool add_unit(CompileJob *link, const ProgramSource *source, const char *path,
                     const char *text, Fence fence, GPtrArray *files, GError **error)
{
    g_autofree char *hooked = preprocess(source, path, text, files, error);
    g_autofree char *assembly = hooked ? compile(source, language_of(path), hooked, error) : NULL;
    if (!assembly)
        return blame_build(path, error);
    g_autofree char *refenced = assembly_for_fence(assembly, fence);
    compile_job_source(link, "unit.s", refenced);
    return true;
}

char *stress_build(const ProgramSource *source, Fence fence, GPtrArray *files, GError **error)
{
    g_autoptr(CompileJob) link = compile_job_new(".run");
    const char *library = LANGUAGES[language_of(source->file)].library;
    if (!add_unit(link, source, source->file, source->text, fence, files, error))
        return NULL;
    for (guint i = 0; i < source->options->with->len; i++) {
        const char *path = source->options->with->pdata[i];
        g_autofree char *text = text_read(path, error);
        if (!text || !add_unit(link, source, path, text, fence, files, error))
            return NULL;
        g_ptr_array_add(files, g_strdup(path));
        library = library ? library : LANGUAGES[language_of(path)].library;
    }
    g_autofree char *runtime = build_runtime(error);
    if (!runtime) {
        blame_machine(error);
        return NULL;
    }
    /* The runtime comes before the C library, whose functions it stands in for. */
    compile_job_flags(link, "-w", "-pie", "-pthread", "-Wl,-z,now,-z,relro", BLOCK_FUNCTIONS,
                      runtime, NULL);
    if (compiler_is_clang())
        compile_job_flags(link, "-fno-integrated-as", NULL);
    build_options_apply(source->options, link);
    compile_job_flags(link, "-Wl,--as-needed", "-lm", "-latomic", library, NULL);
    char *executable = compile_job_run(link, error);
    if (!executable)
        blame_build(source->file, error);
    return executable;
}
