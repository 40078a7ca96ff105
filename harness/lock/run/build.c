#include "lock/run/build.h"

#include "compile/assembly.h"
#include "lock/load/variant.h"

const char *const LAYOUT_NAMES[] = {"packed", "padded", NULL};
const char *const SPIN_NAMES[] = {"hint", "none", "yield", NULL};

static CompileJob *assembly_job(const LockBuild *build, const LockSource *unit, const char *driver)
{
    static const char *const SPIN_FLAGS[] = {
        [SPIN_NONE] = "-DFENCELINE_SPIN_NONE", [SPIN_YIELD] = "-DFENCELINE_SPIN_YIELD"};
    CompileJob *job = compile_job_new(".s");
    for (const char *const *flag = SUBJECT_FLAGS; *flag; flag++)
        if (unit->language == LANGUAGE_C || !g_str_has_prefix(*flag, "-std="))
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
    g_autofree char *prototypes = lock_source_prototypes(unit);
    g_autofree char *before = g_strconcat(prototypes, driver, NULL);
    lock_variant_add_to(unit, build->fence, job, before, "");
    return job;
}

static char *compile_to_assembly(const LockBuild *build, const LockSource *unit, const char *driver,
                                 GError **error)
{
    if (!fence_applies_to_unit(unit, build->fence, error))
        return NULL;
    g_autoptr(CompileJob) job = assembly_job(build, unit, driver);
    g_autofree char *assembly = compile_job_text(job, error);
    if (!assembly) {
        blame_build(unit->label, error);
        return NULL;
    }
    static const LockRole REQUIRED[] = {ROLE_LOCK, ROLE_UNLOCK};
    for (size_t i = 0; i < G_N_ELEMENTS(REQUIRED) && unit == build->source; i++) {
        if (!assembly_defines(assembly, unit->entries[REQUIRED[i]])) {
            fail(error, "%s: `void %s(int id)` is missing", unit->label, ROLES[REQUIRED[i]].plain);
            return NULL;
        }
    }
    return assembly_for_fence(assembly, build->fence);
}

/* Tells the measuring loop the names of the entries: FENCELINE_READ_LOCK and so on. */
static char *loop_for(const LockSource *source)
{
    GString *text =
        g_string_new(source->adapter ? "" : "__attribute__((weak)) void lock_init(int threads);\n");
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        g_autofree char *macro = g_ascii_strup(ROLES[role].key, -1);
        if (source->entries[role])
            g_string_append_printf(text, "#define FENCELINE_%s %s\n", macro, source->entries[role]);
    }
    g_string_append(text, "#include \"lock/run/embedded/loop.h\"\n");
    return g_string_free(text, FALSE);
}

static bool add_unit(CompileJob *link, const LockBuild *build, const LockSource *unit,
                     const char *driver, GError **error)
{
    g_autofree char *assembly = compile_to_assembly(build, unit, driver, error);
    g_autofree char *aligned = assembly ? assembly_aligned(assembly) : NULL;
    if (aligned)
        compile_job_source(link, "lock.s", aligned);
    return aligned != NULL;
}

char *lock_build_library(const LockBuild *build, GError **error)
{
    const LockSource *source = build->source;
    const char *runtime = LANGUAGES[source->language].library;
    g_autoptr(CompileJob) job = compile_job_new(".so");
    g_autofree char *loop = loop_for(source);
    if (!add_unit(job, build, source, loop, error))
        return NULL;
    for (guint i = 0; i < source->with->len; i++) {
        const LockSource *unit = source->with->pdata[i];
        runtime = runtime ? runtime : LANGUAGES[unit->language].library;
        if (!add_unit(job, build, unit, "", error))
            return NULL;
    }
    /* -z now moves the table of imported functions off the lines that the lock writes. */
    compile_job_flags(job, "-shared", "-pthread", "-Wl,-z,defs,-z,now,-z,relro,--as-needed", NULL);
    build_options_apply(source->options, job);
    if (source->file)
        compile_job_flags(job, "-lm", "-latomic", runtime, NULL);
    char *library = compile_job_run(job, error);
    if (!library && error && is_machine_fault(*error))
        blame_build(source->label, error);
    else if (!library)
        g_prefix_error(error, "%s does not link:\n", source->label);
    return library;
}

char *lock_build_listing(const LockBuild *build, GError **error)
{
    const GPtrArray *with = build->source->with;
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint i = 0; i <= with->len; i++) {
        g_autofree char *assembly =
            compile_to_assembly(build, i == 0 ? build->source : with->pdata[i - 1], "", error);
        if (!assembly)
            return NULL;
        g_autofree char *listing = assembly_listing(assembly);
        g_string_append(text, listing);
    }
    return g_strdup(text->str);
}

bool lock_build_keeps_implicit_order(const LockBuild *build)
{
    if (!fence_weakens(build->fence) || !build->source->file || !compiler_is_clang())
        return false;
    g_autoptr(CompileJob) job = assembly_job(build, build->source, "");
    compile_job_flags(job, "-Werror=atomic-implicit-seq-cst", NULL);
    g_autofree char *path = compile_job_run(job, NULL);
    return !path;
}
