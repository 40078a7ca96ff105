#include "reports/format/labels.h"

#include "reports/analysis/select.h"

enum { OTHER_COLOUR = 7 };

typedef struct {
    const char *fence, *label;
    int colour;
} FenceStyle;

static const FenceStyle FENCES[] = {
    {"plain", "plain variables", 8}, {"none", "no fences", 2},     {"acqrel", "acquire/release", 4},
    {"as-written", "as written", 1}, {"seqcst", "all seq_cst", 3}, {"mfence", "mfence", 5},
    {"full", "full fences", 1},
};

static const FenceStyle *style_of(const char *fence)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FENCES); i++)
        if (g_str_equal(FENCES[i].fence, fence))
            return &FENCES[i];
    return NULL;
}

const char *fence_label(const char *fence)
{
    return style_of(fence) ? style_of(fence)->label : fence;
}

bool fence_is_default(const char *fence)
{
    return g_strv_contains((const char *const[]){"none", "as-written", "full", NULL}, fence);
}

int fence_colour(const char *fence)
{
    return style_of(fence) ? style_of(fence)->colour : OTHER_COLOUR;
}

json_t *fence_groups(const json_t *records)
{
    g_autoptr(json_t) groups = records_grouped(records, "fence");
    json_t *ordered = json_array();
    for (size_t i = 0; i <= G_N_ELEMENTS(FENCES); i++) {
        const FenceStyle *wanted = i < G_N_ELEMENTS(FENCES) ? &FENCES[i] : NULL;
        FOR_EACH (group, groups)
            if (style_of(record_text(json_array_get(group, 0), "fence")) == wanted)
                json_array_append(ordered, group);
    }
    return ordered;
}

json_t *fences_in_order(const json_t *groups)
{
    json_t *ordered = json_array();
    FOR_EACH (group, groups) {
        g_autoptr(json_t) fences = fence_groups(group);
        FOR_EACH (records, fences)
            json_array_extend(ordered, records);
    }
    return ordered;
}

const char *cpu_label(const json_t *records)
{
    return record_text(records_first(records, "kind", "machine"), "cpu");
}

const char *host_model(const json_t *records)
{
    const char *architecture =
        record_text(records_first(records, "kind", "machine"), "architecture");
    return !*architecture || g_str_equal(architecture, "x86_64") ? "tso" : "rc11";
}
