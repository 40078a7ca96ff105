#include "lock/load/variant.h"

#define REWRITTEN_BY(header)                                                                       \
    "#include \"compile/embedded/" header "\"\n#include \"compile/embedded/sync_as_atomic.h\"\n"

static const char *const PRELUDES[FENCE_COUNT] = {
    [FENCE_NONE] = "#define FENCELINE_NONE\n" REWRITTEN_BY("variant.h"),
    [FENCE_ACQREL] = "#define FENCELINE_ACQREL\n" REWRITTEN_BY("variant.h"),
    [FENCE_SEQCST] = "#define FENCELINE_SEQCST\n" REWRITTEN_BY("variant.h"),
    [FENCE_PLAIN] = REWRITTEN_BY("plain.h"),
};

/* One macro cannot stand for both `_Atomic(int)` and `_Atomic int`. */
static char *without_atomic_qualifiers(const char *text)
{
    g_autoptr(GRegex) qualifier = g_regex_new("\\b_Atomic\\b(?!\\s*\\()", 0, 0, NULL);
    return g_regex_replace_literal(qualifier, text, -1, 0, "       ", 0, NULL);
}

void lock_variant_add_to(const LockSource *source, Fence fence, CompileJob *job, const char *before,
                         const char *after)
{
    g_autofree char *prelude = g_strconcat(before, "\n", PRELUDES[fence], NULL);
    g_autofree char *plain = fence == FENCE_PLAIN ? without_atomic_qualifiers(source->text) : NULL;
    LockSource variant = *source;
    variant.text = plain ? plain : source->text;
    lock_source_add_to(&variant, job, prelude, after);
}

bool fence_applies_to_locks(Fence fence, GError **error)
{
    if (fence == FENCE_MFENCE && !compiler_targets_x86())
        return fail(error, "--fence mfence applies only to x86");
    return fence_applies(fence, FENCED_LOCK, error);
}

bool fence_applies_to_unit(const LockSource *unit, Fence fence, GError **error)
{
    return fence != FENCE_PLAIN || unit->language == LANGUAGE_C ||
           fail(error, "%s: --fence plain applies only to C", unit->label);
}
