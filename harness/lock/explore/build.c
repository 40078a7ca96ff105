#include "lock/explore/build.h"

#include "lock/load/variant.h"
#include "native/rewrite/rewrite.h"

static char *preprocess(const LockSource *source, Fence fence, GError **error)
{
    g_autoptr(CompileJob) job = compile_job_new(".i");
    g_autofree char *prototypes = lock_source_prototypes(source);
    compile_job_flags(job, "-E", "-fPIC", "-pthread", "-U_FORTIFY_SOURCE", NULL);
    lock_variant_add_to(source, fence, job, prototypes, "");
    return compile_job_text(job, error);
}

static CompileJob *instrumenting_job(const char *suffix, const char *text)
{
    CompileJob *job = compile_job_new(suffix);
    compile_job_source(job, "lock.i", text);
    compile_job_flags(job, "-std=gnu11", "-w", "-gdwarf-4", "-fPIC", "-fvisibility=hidden",
                      "-fno-builtin", "-fno-stack-protector", "-ftls-model=initial-exec",
                      "-fsanitize=thread", "-fsanitize-coverage=trace-pc", NULL);
    return job;
}

static char *link_library(CompileJob *job, GError **error)
{
    compile_job_flags(job, "-pipe", "-shared", "-nostdlib", "-lgcc", NULL);
    return compile_job_run(job, error);
}

/* Accesses must stay as written, but -O0 would leave every value ever read lying on the stack, and
 * make equal threads look different. So both compilers optimise everything but the accesses. */
static char *compile_with_gcc(const char *text, bool plain, GError **error)
{
    g_autoptr(CompileJob) job = instrumenting_job(".so", text);
    compile_job_flags(job, plain ? "-O2" : "-Og", "--param=tsan-distinguish-volatile=1",
                      "-fsanitize=bounds", "-fno-ipa-reference", NULL);
    if (!plain)
        compile_job_flags(job, "-fno-tree-fre", "-fno-inline", "-fno-ipa-pure-const",
                          "-fno-ipa-modref", NULL);
    return link_library(job, error);
}

static char *compile_with_clang(const char *text, bool plain, GError **error)
{
    g_autoptr(CompileJob) first = instrumenting_job(".ll", text);
    compile_job_flags(first, plain ? "-O2" : "-O0", "-S", "-emit-llvm", "-Xclang",
                      "-disable-O0-optnone", "-fsanitize-coverage=no-prune",
                      "-fsanitize=array-bounds", "-mllvm", "-tsan-distinguish-volatile", "-mllvm",
                      "-tsan-instrument-read-before-write", NULL);
    g_autofree char *instrumented = compile_job_text(first, error);
    if (instrumented == NULL)
        return NULL;
    g_autoptr(CompileJob) second = compile_job_new(".so");
    compile_job_source(second, "lock.ll", instrumented);
    compile_job_flags(second, "-O1", "-w", "-fPIC", "-fno-optimize-sibling-calls", "-mllvm",
                      "-enable-tail-merge=false", "-mllvm", "-simplifycfg-sink-common=false",
                      "-mllvm", "-simplifycfg-hoist-common=false", NULL);
    return link_library(second, error);
}

char *build_for_checking(const LockSource *source, Fence fence, GError **error)
{
    bool plain = fence == FENCE_PLAIN;
    g_autofree char *preprocessed =
        preprocess(source, plain ? FENCE_PLAIN : FENCE_AS_WRITTEN, error);
    if (preprocessed && !refuse_bit_fields(preprocessed, error))
        return NULL;
    g_autofree char *rewritten = preprocessed ? rewrite_for_checking(preprocessed) : NULL;
    char *library = NULL;
    if (rewritten != NULL)
        library =
            (compiler_is_clang() ? compile_with_clang : compile_with_gcc)(rewritten, plain, error);
    if (!library)
        blame_build(source->label, error);
    return library;
}
