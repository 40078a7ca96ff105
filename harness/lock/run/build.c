#include "lock/run/build.h"

#include "compile/assembly.h"
#include "lock/load/variant.h"

const char *const LAYOUT_NAMES[] = {"packed", "padded", NULL};
const char *const SPIN_NAMES[] = {"hint", "none", "yield", NULL};

static const char PROTOTYPES[] = "#line 1 \"<the form of a lock file>\"\n"
                                 "void lock(int id);\nvoid unlock(int id);\n"
                                 "__attribute__((weak)) void lock_init(int threads);\n";

static CompileJob *assembly_job(const LockBuild *build, const char *driver)
{
    static const char *const SPIN_FLAGS[] = {
        [SPIN_NONE] = "-DFENCELINE_SPIN_NONE", [SPIN_YIELD] = "-DFENCELINE_SPIN_YIELD"};
    CompileJob *job = compile_job_new(".s");
    for (const char *const *flag = SUBJECT_FLAGS; *flag; flag++)
        compile_job_flags(job, *flag, NULL);
    compile_job_flags(job, "-S", SPIN_FLAGS[build->spin], NULL);
    /* clang would otherwise lay inline assembly out anew, and part a kept fence from its label. */
    if (compiler_is_clang())
        compile_job_flags(job, "-fno-integrated-as", NULL);
    if (build->layout == LAYOUT_PADDED)
        compile_job_flags(job, "-fdata-sections", NULL);
    /* Makes gcc follow a seq_cst store with mfence: unlike xchg, that can be told from an exchange.
     */
    if ((fence_weakens(build->fence) || build->fence == FENCE_MFENCE) && !compiler_is_clang() &&
        compiler_targets_x86())
        compile_job_flags(job, "-mtune-ctrl=^avoid_mfence", NULL);
    g_autofree char *before = g_strconcat(PROTOTYPES, driver, NULL);
    lock_variant_add_to(build->source, build->fence, job, before, "");
    return job;
}

static char *compile_to_assembly(const LockBuild *build, const char *driver, GError **error)
{
    g_autoptr(CompileJob) job = assembly_job(build, driver);
    g_autofree char *path = compile_job_run(job, error);
    g_autofree char *assembly = NULL;
    if (!path || !g_file_get_contents(path, &assembly, NULL, error)) {
        g_prefix_error(error, "%s does not compile:\n", build->source->label);
        return NULL;
    }
    static const char *const REQUIRED[] = {"lock", "unlock"};
    for (size_t i = 0; i < G_N_ELEMENTS(REQUIRED); i++) {
        if (!assembly_defines(assembly, REQUIRED[i])) {
            fail(error, "%s: `void %s(int id)` is missing", build->source->label, REQUIRED[i]);
            return NULL;
        }
    }
    return assembly_for_fence(assembly, build->fence);
}

char *lock_build_library(const LockBuild *build, GError **error)
{
    g_autofree char *assembly =
        compile_to_assembly(build, "#include \"lock/run/embedded/loop.h\"\n", error);
    if (!assembly)
        return NULL;
    g_autofree char *aligned = assembly_aligned(assembly);
    g_autoptr(CompileJob) job = compile_job_new(".so");
    compile_job_source(job, "lock.s", aligned);
    /* -z now moves the table of imported functions off the lines that the lock writes. */
    compile_job_flags(job, "-shared", "-pthread", "-Wl,-z,defs,-z,now,-z,relro,--as-needed", NULL);
    if (build->source->file)
        compile_job_flags(job, "-lm", "-latomic", NULL);
    char *library = compile_job_run(job, error);
    if (!library)
        g_prefix_error(error, "%s does not link:\n", build->source->label);
    return library;
}

char *lock_build_listing(const LockBuild *build, GError **error)
{
    g_autofree char *assembly = compile_to_assembly(build, "", error);
    return assembly ? assembly_listing(assembly) : NULL;
}

bool lock_build_keeps_implicit_order(const LockBuild *build)
{
    if (!fence_weakens(build->fence) || !build->source->file || !compiler_is_clang())
        return false;
    g_autoptr(CompileJob) job = assembly_job(build, "");
    compile_job_flags(job, "-Werror=atomic-implicit-seq-cst", NULL);
    g_autofree char *path = compile_job_run(job, NULL);
    return !path;
}
