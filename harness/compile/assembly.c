#include "compile/assembly.h"

#include "base/strings.h"
#include "machine/arch.h"

#define FENCE_BIT(fence) (1U << (fence))
#define STRIPPED (FENCE_BIT(FENCE_NONE) | FENCE_BIT(FENCE_PLAIN))

/* An instruction starts a line or follows a semicolon. */
#define INSTRUCTION(pattern) "(?i)(?:^|;)[ \\t]*\\K(?:" pattern ")"

/* A locked instruction that changes nothing on the stack is a full fence by another name. */
#define LOCKED_FENCE "lock[;\\s]+(?:add|or)[bwlq]?\\s+\\$0(?:x0+)?\\s*,\\s*-?\\w*\\(%[er]sp\\)"

static const struct {
    unsigned fences;
    const char *pattern;
    const char *replacement;
} RULES[] = {
    {FENCE_BIT(FENCE_MFENCE), INSTRUCTION(LOCKED_FENCE), "mfence"},
    {STRIPPED | FENCE_BIT(FENCE_ACQREL), INSTRUCTION("mfence\\b|" LOCKED_FENCE), ""},
    {STRIPPED, INSTRUCTION("[ls]fence\\b"), ""},
    {STRIPPED, INSTRUCTION("d[ms]b[ \\t]+\\w+"), ""},
    {STRIPPED, INSTRUCTION("(ld|st)(?:a|ap|l)(r[bh]?)\\b"), "\\1\\2"},
    {STRIPPED, INSTRUCTION("fence(?:\\.tso|[ \\t]+[iorw]+[ \\t]*,[ \\t]*[iorw]+|(?=[ \\t]*$))"),
     ""},
};

char *assembly_for_fence(const char *assembly, Fence fence)
{
    char *edited = g_strdup(assembly);
    for (size_t i = 0; i < G_N_ELEMENTS(RULES); i++) {
        if (!(RULES[i].fences & FENCE_BIT(fence)))
            continue;
        g_autofree char *earlier = edited;
        edited = regex_replaced(earlier, RULES[i].pattern, RULES[i].replacement);
    }
    return edited;
}

char *assembly_aligned(const char *assembly)
{
#define ALIGNED "\t.balign " G_STRINGIFY(ARCH_PADDING) "\n"
    g_autofree char *sections = regex_replaced(
        assembly, "^\\s*\\.section\\s+\\.s?(?:bss|data)\\.(?!rel\\.ro).*\\n", "\\0" ALIGNED);
    return g_strconcat("\t.data\n" ALIGNED "\t.section .bss\n" ALIGNED "\t.text\n", sections, NULL);
}

char *assembly_listing(const char *assembly)
{
    g_autofree char *code =
        regex_replaced(assembly, "^[ \\t]*(?:(?:#|//|\\.(?!L(?:BB)?\\d|insn)).*)?\\n", "");
    /* What is left of the variables is a run of labels with no instruction after it. */
    return regex_replaced(code, "(?:^\\S+:.*\\n)+\\z", "");
}

bool assembly_defines(const char *assembly, const char *function)
{
    g_autofree char *label = g_strdup_printf("^(?:%s:|\\s*\\.set\\s+%s,)", function, function);
    return g_regex_match_simple(label, assembly, G_REGEX_MULTILINE | G_REGEX_RAW, 0);
}
